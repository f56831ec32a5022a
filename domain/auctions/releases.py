"""Orders that take any price: holders' releases, and the counterflows that a round would otherwise just remove."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from domain.auctions.auction import Auction
from domain.auctions.events import BidWithdrawn, Order, RoundPlan, TccOffered, TccReleased
from domain.auctions.orders import Standing
from domain.auctions.released_capacity import CapacityShare
from domain.core.api import ZERO, Books, Term, round_down, share_hours, tidy
from domain.network.state import Points


def loading_scale(scale: Decimal, unsold_mw: Decimal, round_mw: Decimal) -> Decimal:
    """Scaling must not invent congestion, so a release loads a limit by no more than the MW that are still unsold."""
    return min(scale, tidy(round(unsold_mw / round_mw, 12)))


def loading_scales(
    books: Books, auction: Auction, plan: RoundPlan, orders: Sequence[Standing], scale: Decimal
) -> dict[str, Decimal]:
    """Give, by release, how many times it counts on a limit that its removal loads, if that is less than the scale."""
    if scale == 1:
        return {}
    points = books[Points]
    alike: defaultdict[tuple[tuple[str, str], Term], list[Order]] = defaultdict(list)
    for each in orders:
        if each.order.price is None:
            alike[points.current_path(each.order.poi, each.order.pow), each.order.term].append(each.order)
    later = _released_into_later_rounds(books, auction, plan) if alike else []
    scales: dict[str, Decimal] = {}
    for (path, term), releases in alike.items():
        round_mw = sum((each.mw for each in releases), ZERO)
        on_the_path = (each for each in later if points.current_path(each.poi, each.pow) == path)
        later_mw = sum((each.mw for each in on_the_path if each.term.overlap(term)), ZERO)
        factor = loading_scale(scale, round_mw + later_mw, round_mw)
        if factor < scale:
            scales |= {each.bid: factor for each in releases}
    return scales


def as_releases(books: Books, auction: Auction, plan: RoundPlan, shares: Sequence[CapacityShare]) -> list[Standing]:
    """State each share as its owner's release. No participant can give a bid such a name, or such a position."""
    standings = []
    for number, share in enumerate(shares, 1):
        mw = round_down(share.mw, auction.opened.mw_step)
        lot = share.used[0]._replace(start=share.period.start, end=share.period.end, hours=plan.hours, mw=mw)
        release = TccReleased.based_on(
            lot,
            auction=auction.name,
            round=plan.round,
            bid=f" counterflow {number}",
            participant=lot.owner,
            lots=(lot,),
        )
        standings.append(Standing(release, position=-number, submitted_at=books.at, status="accepted"))
    return standings


def _released_into_later_rounds(books: Books, auction: Auction, plan: RoundPlan) -> list[TccOffered]:
    """A rerun counts them as the round first saw them, with their corrections."""
    first_result = auction.rounds[plan.round].first_result
    later_rounds = [each for each in auction.opened.rounds if plan in auction.rounds_before(each)]
    releases: list[TccOffered] = []
    for later in later_rounds:
        if share_hours(later.hours, plan.hours):
            releases += _releases_as_of(books, auction.name, later.round, first_result)
    return releases


def _releases_as_of(books: Books, auction: str, round: str, position: int | None) -> list[TccOffered]:
    live: dict[str, TccOffered] = {}
    known: set[str] = set()
    for record in books.records(TccOffered, BidWithdrawn, auction=auction, round=round):
        event = record.event
        came_after = position is not None and record.position > position
        if isinstance(event, TccOffered) and (event.bid in known or event.reason or not came_after):
            live[event.bid] = event
            known.add(event.bid)
        elif isinstance(event, BidWithdrawn) and not (came_after and type(event) is BidWithdrawn):
            live.pop(event.bid, None)
    return [each for each in live.values() if each.price is None]
