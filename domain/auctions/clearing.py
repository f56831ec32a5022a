"""Clearing a round (19.9.5, 19.9.7), or recording one that was cleared elsewhere."""

from collections.abc import Iterator
from itertools import takewhile
from typing import Literal

from domain.auctions.events import Dated, PeriodPrices, RoundCleared, RoundPlan, RoundRecorded, Side
from domain.auctions.model import model_of
from domain.auctions.offers import lots_to_sell
from domain.auctions.orders import order_term, standings
from domain.auctions.settling import CapacityShare, Fill, capacity_shares, settle_round
from domain.auctions.stage_two import terminate_if_due
from domain.auctions.state import Auction, Auctions
from domain.core.actions import Action, Input
from domain.core.books import Books
from domain.core.calendar import Term, share_hours
from domain.core.errors import Refused, require
from domain.core.events import Event
from domain.core.values import Day, Mw, Name, Price
from domain.network.state import Points
from domain.participants.state import Participants

Engine = Literal["highs", "cvxpy"]


def next_round(auction: Auction, name: str) -> RoundPlan:
    """Rounds clear in their planned order, but on-peak, off-peak and later-starting ones apart."""
    plan = auction.open_round(name)
    for earlier in takewhile(lambda each: each.round != name, auction.opened.rounds):
        related = share_hours(earlier.hours, plan.hours) and earlier.start == plan.start
        if related and not auction.rounds[earlier.round].closed_because():
            hint = ", or end_stage_two" if earlier.stage == 2 else ""
            raise Refused(f"rounds clear in order: clear round {earlier.round} of {auction.name} first{hint} (19.9.1)")
    return plan


def clear(
    books: Books, auction: Auction, plan: RoundPlan, engine: Engine = "highs", reason: str | None = None
) -> Iterator[Event]:
    model = model_of(books, auction, plan, engine)
    answer = books.services.solver().clear(model.request)
    if faults := books.services.checker().faults(model.request, answer):
        raise Refused(*(f"the solver's answer fails its check: {fault}" for fault in faults))
    if exceeded := answer.certificate.exceeded:
        names = ", ".join(sorted({limit.element for limit in exceeded})[:10])
        books.notes.append(f"round {plan.round}: outstanding rights alone exceed the limits of {names}")
    fills = model.fills(answer.steps)
    result = RoundCleared(
        auction=auction.name,
        round=plan.round,
        prices=model.prices(answer),
        award_count=len(fills),
        reason=reason,
        scale=auction.scale(plan),
        engine=engine,
        network_positions=model.dated.network_positions,
        stretches=tuple(Dated(start=term.start, end=term.end) for term in model.dated.terms),
        certificate=answer.certificate,
        notes=dict(model.notes(answer)),
    )
    yield from settle_round(books, auction, result, fills, capacity_shares(books, auction, plan))


class ClearRound(Action):
    """Clear a round. `engine: cvxpy` solves the same model through its readable statement, more slowly."""

    action: Literal["clear_round"] = "clear_round"
    auction: Name
    round: Name
    engine: Engine = "highs"

    def decide(self, books: Books) -> Iterator[Event]:
        auction = books[Auctions].named(self.auction)
        plan = next_round(auction, self.round)
        yield from clear(books, auction, plan, self.engine)
        if plan.stage == 2:
            orders = standings(books, self.auction, self.round).values()
            offered = any(each.status == "accepted" and each.order.side == "sell" for each in orders)
            yield from terminate_if_due(auction, plan, offered)


class GivenAward(Input):
    participant: Name
    poi: Name
    pow: Name
    mw: Mw
    side: Side = "buy"
    start: Day | None = None
    end: Day | None = None
    tcc: Name | None = None


class GivenPeriod(Input):
    start: Day
    end: Day
    prices: dict[Name, Price]


def period_prices(books: Books, term: Term, prices: dict[str, Price]) -> PeriodPrices:
    by_point = {books[Points].key(point): price for point, price in prices.items()}
    require(len(by_point) == len(prices), "a point is priced twice, under two of its names")
    return PeriodPrices(start=term.start, end=term.end, by_point=by_point)


class RecordRound(Action):
    """Record a round cleared elsewhere, as given. With several priced periods, give `periods` instead of `prices`."""

    action: Literal["record_round"] = "record_round"
    auction: Name
    round: Name
    prices: dict[Name, Price] | None = None
    periods: tuple[GivenPeriod, ...] = ()
    awards: tuple[GivenAward, ...] = ()

    def decide(self, books: Books) -> Iterator[Event]:
        auction = books[Auctions].named(self.auction)
        plan = next_round(auction, self.round)
        yield from self.settle(books, auction, plan, capacity_shares(books, auction, plan))

    def settle(
        self, books: Books, auction: Auction, plan: RoundPlan, shares: list[CapacityShare], reason: str | None = None
    ) -> Iterator[Event]:
        prices, count = self._prices(books, auction, plan), len(self.awards)
        result = RoundRecorded(auction=self.auction, round=self.round, prices=prices, award_count=count, reason=reason)
        # Lazily, so that each sale draws on what the one before it left.
        fills = (self._fill(books, auction, plan, number, award) for number, award in enumerate(self.awards, 1))
        yield from settle_round(books, auction, result, fills, shares)

    def _prices(self, books: Books, auction: Auction, plan: RoundPlan) -> tuple[PeriodPrices, ...]:
        require((self.prices is None) == bool(self.periods), "give either prices or periods")
        if self.prices is not None:
            return (period_prices(books, plan.term, self.prices),)
        given = sorted(self.periods, key=lambda period: period.start)
        require(
            tuple(Term(period.start, period.end) for period in given) == auction.periods(plan),
            f"the round's priced periods are {', '.join(map(str, auction.periods(plan)))}",
        )
        return tuple(period_prices(books, Term(each.start, each.end), each.prices) for each in given)

    def _fill(self, books: Books, auction: Auction, plan: RoundPlan, number: int, award: GivenAward) -> Fill:
        books[Participants].named(award.participant)
        path, term = books[Points].path(award.poi, award.pow), order_term(plan, award.start, award.end)
        require(award.side == "sell" or not award.tcc, "only a sale can name its tcc")
        sold = (
            lots_to_sell(books, auction, plan, award.participant, path, award.mw, term, award.tcc)
            if award.side == "sell"
            else ()
        )
        return Fill(f"recorded-{number}", award.participant, award.side, path, term, award.mw, sold)
