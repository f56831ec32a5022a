"""Recording a round that was cleared elsewhere."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import count

from domain.auctions.actions import GivenAward, RecordRound
from domain.auctions.auction import Auction
from domain.auctions.clearing import next_round
from domain.auctions.events import PeriodPrices, RoundPlan, RoundRecorded
from domain.auctions.offers import lots_to_sell
from domain.auctions.orders import live_orders, order_term
from domain.auctions.released_capacity import CapacityShare, capacity_shares
from domain.auctions.settling import Fill, settle_round
from domain.auctions.state import Auctions
from domain.core.api import Books, Event, Refused, Term, counted, decides, require
from domain.network.state import Points
from domain.participants.state import Participants

ORDERS_NAMED = 10


@decides(RecordRound)
def record_round(action: RecordRound, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    plan = next_round(auction, action.round)
    yield from settle_as_given(action, books, auction, plan, capacity_shares(books, auction, plan))


def settle_as_given(
    action: RecordRound,
    books: Books,
    auction: Auction,
    plan: RoundPlan,
    shares: Sequence[CapacityShare],
    reason: str | None = None,
    replaced: Sequence[Fill] = (),
) -> Iterator[Event]:
    require_no_live_orders(books, auction, plan)
    result = RoundRecorded(
        auction=auction.name,
        round=plan.round,
        prices=_prices(action, books, auction, plan),
        award_count=len(action.awards),
        reason=reason,
    )
    named = _named([_fill(books, plan, each) for each in action.awards], replaced)
    # Each sale is given its MW only as it is settled, so that it draws on what the one before it left.
    fills = (_with_mw_sold(books, auction, plan, *each) for each in zip(named, action.awards, strict=True))
    yield from settle_round(books, auction, result, fills, shares)


def kept_names(fills: Sequence[Fill], replaced: Sequence[Fill]) -> dict[int, str]:
    """An award keeps its name when its round is restated, so that later sales of its TCC still stand."""
    names: dict[int, str] = {}
    for likeness in (_terms_and_mw, _terms):
        taken = set(names.values())
        free_names: defaultdict[Hashable, deque[str]] = defaultdict(deque)
        for fill in replaced:
            if fill.bid not in taken:
                free_names[likeness(fill)].append(fill.bid)
        for index, fill in enumerate(fills):
            if index not in names and free_names[likeness(fill)]:
                names[index] = free_names[likeness(fill)].popleft()
    return names


def _terms(fill: Fill) -> Hashable:
    return fill.participant, fill.side, fill.path, fill.term


def _terms_and_mw(fill: Fill) -> Hashable:
    return _terms(fill), fill.mw


def _named(fills: Sequence[Fill], replaced: Sequence[Fill]) -> Iterator[Fill]:
    """A new award is numbered by its row, or by the next number that is free."""
    kept = kept_names(fills, replaced)
    taken = set(kept.values())
    for index, fill in enumerate(fills):
        numbered = (f"recorded-{number}" for number in count(index + 1))
        name = kept.get(index) or next(each for each in numbered if each not in taken)
        taken.add(name)
        yield fill._replace(bid=name)


def require_no_live_orders(books: Books, auction: Auction, plan: RoundPlan) -> None:
    """A result from elsewhere would ignore the bids that were made here."""
    if live := live_orders(books, auction.name, plan.round):
        names = ", ".join(each.order.bid for each in live[:ORDERS_NAMED])
        orders = counted(len(live), "live bid or offer", "live bids or offers")
        raise Refused(
            f"round {plan.round} of {auction.name} holds {orders} ({names}), which a result from elsewhere would "
            "ignore: clear it here, or withdraw them (19.9.5)",
            code="wrong_state",
        )


def period_prices(books: Books, term: Term, prices: Mapping[str, Decimal]) -> PeriodPrices:
    by_point = {books[Points].key(point): price for point, price in prices.items()}
    require(len(by_point) == len(prices), "a point is priced twice, under two of its names")
    return PeriodPrices(start=term.start, end=term.end, by_point=by_point)


def _prices(action: RecordRound, books: Books, auction: Auction, plan: RoundPlan) -> tuple[PeriodPrices, ...]:
    if action.prices is not None and not action.periods:
        return (period_prices(books, plan.term, action.prices),)
    require(action.prices is None and action.periods, "give either prices or periods")
    given = sorted(action.periods, key=lambda period: period.start)
    terms = tuple(Term(period.start, period.end) for period in given)
    periods = auction.periods(plan)
    require(terms == periods, f"the round's priced periods are {', '.join(map(str, periods))}")
    return tuple(period_prices(books, term, period.prices) for term, period in zip(terms, given, strict=True))


def _fill(books: Books, plan: RoundPlan, award: GivenAward) -> Fill:
    books[Participants].named(award.participant)
    path = books[Points].path(award.poi, award.pow)
    term = order_term(plan, award.start, award.end)
    return Fill("", award.participant, award.side, path, term, award.mw)


def _with_mw_sold(books: Books, auction: Auction, plan: RoundPlan, fill: Fill, award: GivenAward) -> Fill:
    if award.side == "buy":
        require(not award.tcc, "only a sale can name its tcc")
        return fill
    sold = lots_to_sell(books, auction, plan, fill.participant, fill.path, fill.mw, fill.term, award.tcc)
    return fill._replace(sold=sold)
