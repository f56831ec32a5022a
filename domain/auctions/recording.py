"""Recording a round that was cleared elsewhere."""

from collections.abc import Iterator

from domain.auctions.actions import GivenAward, RecordRound
from domain.auctions.clearing import next_round
from domain.auctions.events import PeriodPrices, RoundPlan, RoundRecorded
from domain.auctions.offers import lots_to_sell
from domain.auctions.orders import order_term
from domain.auctions.released_capacity import capacity_shares
from domain.auctions.settling import CapacityShare, Fill, settle_round
from domain.auctions.state import Auction, Auctions
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import require
from domain.core.events import Event
from domain.core.values import Price
from domain.network.state import Points
from domain.participants.state import Participants


def period_prices(books: Books, term: Term, prices: dict[str, Price]) -> PeriodPrices:
    by_point = {books[Points].key(point): price for point, price in prices.items()}
    require(len(by_point) == len(prices), "a point is priced twice, under two of its names")
    return PeriodPrices(start=term.start, end=term.end, by_point=by_point)


def record_round(action: RecordRound, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    plan = next_round(auction, action.round)
    yield from settle_as_given(action, books, auction, plan, capacity_shares(books, auction, plan))


def settle_as_given(
    action: RecordRound,
    books: Books,
    auction: Auction,
    plan: RoundPlan,
    shares: list[CapacityShare],
    reason: str | None = None,
) -> Iterator[Event]:
    prices, count = _prices(action, books, auction, plan), len(action.awards)
    result = RoundRecorded(auction=action.auction, round=action.round, prices=prices, award_count=count, reason=reason)
    # Lazily, so that each sale draws on what the one before it left.
    fills = (_fill(action, books, auction, plan, number, award) for number, award in enumerate(action.awards, 1))
    yield from settle_round(books, auction, result, fills, shares)


def _prices(action: RecordRound, books: Books, auction: Auction, plan: RoundPlan) -> tuple[PeriodPrices, ...]:
    require((action.prices is None) == bool(action.periods), "give either prices or periods")
    if action.prices is not None:
        return (period_prices(books, plan.term, action.prices),)
    given = sorted(action.periods, key=lambda period: period.start)
    require(
        tuple(Term(period.start, period.end) for period in given) == auction.periods(plan),
        f"the round's priced periods are {', '.join(map(str, auction.periods(plan)))}",
    )
    return tuple(period_prices(books, Term(each.start, each.end), each.prices) for each in given)


def _fill(action: RecordRound, books: Books, auction: Auction, plan: RoundPlan, number: int, award: GivenAward) -> Fill:
    books[Participants].named(award.participant)
    path, term = books[Points].path(award.poi, award.pow), order_term(plan, award.start, award.end)
    require(award.side == "sell" or not award.tcc, "only a sale can name its tcc")
    sold = (
        lots_to_sell(books, auction, plan, award.participant, path, award.mw, term, award.tcc)
        if award.side == "sell"
        else ()
    )
    return Fill(f"recorded-{number}", award.participant, award.side, path, term, award.mw, sold)
