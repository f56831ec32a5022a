"""Offers and releases. MW on offer are pinned to particular TCCs, and cannot be sold or offered again (19.9.1)."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from domain.auctions.actions import Offer, Release, Sell
from domain.auctions.auction import Auction, percent_of
from domain.auctions.events import RoundCleared, RoundPlan, TccOffered, TccReleased
from domain.auctions.orders import new_bid_name, order_term, require_on_sale
from domain.auctions.selling import owned, take_for_sale
from domain.auctions.state import Auctions
from domain.core.api import (
    CLASSES,
    ZERO,
    Books,
    Event,
    Movement,
    Refused,
    Term,
    decides,
    require,
    round_down,
    share_hours,
)
from domain.holdings.lots import net, opposites
from domain.network.state import Points
from domain.participants.state import Participants


@decides(Offer)
def offer_tccs(action: Offer, books: Books) -> Iterator[Event]:
    yield _order(action, books, action.round, action.mw, reserve_price=action.price)


@decides(Release)
def release_tccs(action: Release, books: Books) -> Iterator[Event]:
    if action.round:
        mw_by_round = {action.round: action.mw}
    else:
        step_mw = books[Auctions].named(action.auction).opened.mw_step
        mw_by_round = spread_by_percent(action.mw, _rounds_covered(action, books), step_mw)
    for round, mw in mw_by_round.items():
        if mw:
            yield _order(action, books, round, mw, reserve_price=None)


def spread_by_percent(mw: Decimal, rounds: Sequence[RoundPlan], step_mw: Decimal) -> dict[str, Decimal]:
    """Each round's part is rounded down to the step, and the last round takes the rest (2000 edition, 9.1)."""
    mw_by_round: dict[str, Decimal] = {}
    for hours in CLASSES["all"]:
        plans = [plan for plan in rounds if share_hours(plan.hours, hours)]
        total_percent = percent_of(plans)
        left_mw = mw
        for plan in plans:
            part_mw = left_mw if plan is plans[-1] else round_down(mw * (plan.percent or ZERO) / total_percent, step_mw)
            # A round for all hours has one quantity, which the first class of hour decides.
            left_mw -= mw_by_round.setdefault(plan.round, part_mw)
    return mw_by_round


def lots_to_sell(
    books: Books,
    auction: Auction,
    plan: RoundPlan,
    seller: str,
    path: tuple[str, str],
    mw: Decimal,
    term: Term,
    tcc: str | None = None,
    less: Iterable[Movement] = (),
) -> tuple[Movement, ...]:
    """Capacity that the round releases by itself is not the seller's to offer."""
    free = net([*owned(books, seller, path, tcc), *opposites(less)])
    held = [lot for lot in free if lot.kind not in auction.released_kinds(plan)]
    return tuple(take_for_sale(books, seller, held, mw, term, plan.hours, "auction"))


def _order(action: Sell, books: Books, round: str, mw: Decimal, reserve_price: Decimal | None) -> TccOffered:
    """An offer with no reserve price is a release."""
    auction = books[Auctions].named(action.auction)
    has_cleared = auction.round(round).result is not None
    plan = _cleared_round(action, books, auction, round) if has_cleared else auction.open_round(round)
    poi, pow = books[Points].path(action.poi, action.pow)
    books[Participants].named(action.holder)
    term = order_term(plan, action.start, action.end)
    require_on_sale(books, auction, auction.rounds[round], (poi, pow), term)
    kind = TccReleased if reserve_price is None else TccOffered
    return kind(
        auction=action.auction,
        round=round,
        bid=new_bid_name(books, action.auction, round, action.bid),
        participant=action.holder,
        poi=poi,
        pow=pow,
        mw=mw,
        price=reserve_price,
        start=term.start,
        end=term.end,
        lots=lots_to_sell(books, auction, plan, action.holder, (poi, pow), mw, term, action.tcc),
        any_tcc=action.tcc is None,
        after_clearing=has_cleared,
        reason=action.reason,
    )


def _cleared_round(action: Sell, books: Books, auction: Auction, name: str) -> RoundPlan:
    """An order that was left out takes effect when its round is rerun."""
    auction.require_not_final()
    round, problem = auction.rounds[name], f"in {auction.name}, round {name} has already cleared"
    was_cleared_here = round.cleared and isinstance(books.record(round.cleared).event, RoundCleared)
    require(was_cleared_here, f"{problem} elsewhere: correct_recorded_round adds a sale", "too_late")
    require(action.reason, f"{problem}; if this was left out, the ISO gives {action.action} a `reason`", "too_late")
    return round.plan


def _rounds_covered(action: Release, books: Books) -> list[RoundPlan]:
    """Give the open Stage 1 rounds into which the whole release could go, or else the last one's refusal.

    One that was left out goes into the cleared rounds too.
    """
    auction = books[Auctions].named(action.auction)
    covered = []
    problem = f"{action.auction} has no Stage 1 round left to release into"
    refusal = Refused(f"{problem}; if this was left out, the ISO gives release a `reason`", code="too_late")
    for round in auction.rounds.values():
        # A sub-auction that starts later takes only a release that names its term.
        is_meant = action.start == round.plan.start or not auction.starts_later(round.plan)
        if round.plan.percent and is_meant and (not round.closed_because() or (action.reason and round.result)):
            try:
                _order(action, books, round.plan.round, action.mw, reserve_price=None)
            except Refused as error:
                refusal = error
            else:
                covered.append(round.plan)
    if not covered:
        raise refusal
    return covered
