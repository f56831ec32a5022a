"""The prices of a round, and the prices of paths that follow from them (19.9.5)."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from domain.auctions.auction import Auction
from domain.auctions.events import RoundPlan, RoundPriced, auction_scope
from domain.core.api import ZERO, Books, Posting, Refused, Term, cents
from domain.core.charges import ChargeKind
from domain.network.state import Points

# Points are priced to four decimals, so in each period a path's price can be this far from the bid that sets it.
PRICE_TOLERANCE = Decimal("0.0002")


@dataclass(frozen=True)
class PricedRound:
    """This is one result of a round, which gives the price of any path and the postings at that price."""

    auction: Auction
    result: RoundPriced
    position: int
    points: Points

    @property
    def plan(self) -> RoundPlan:
        return self.auction.rounds[self.result.round].plan

    @property
    def price_tolerance(self) -> Decimal:
        return PRICE_TOLERANCE * len(self.result.prices)

    @cached_property
    def _by_period(self) -> dict[Term, dict[str, Decimal]]:
        current = self.points.current
        return {each.term: {current(key): price for key, price in each.by_point.items()} for each in self.result.prices}

    def point_price(self, point: str, term: Term) -> Decimal:
        """A price for several periods is the sum of their prices (19.9.5)."""
        periods = [period for period in self._by_period if term.covers(period)]
        if not periods or Term(periods[0].start, periods[-1].end) != term:
            raise Refused(f"round {self.result.round} has no prices for exactly {term}", code="missing_data")
        key = self.points.current(point)
        if not all(key in self._by_period[period] for period in periods):
            raise Refused(f"round {self.result.round} has no price for {self.points.name(point)}", code="missing_data")
        return sum((self._by_period[period][key] for period in periods), ZERO)

    def path_price(self, poi: str, pow: str, term: Term | None = None) -> Decimal:
        """A path's price is that of its POW less that of its POI, by default for the round's whole term."""
        term = term or self.plan.term
        return self.point_price(pow, term) - self.point_price(poi, term)

    def posting(
        self,
        participant: str,
        kind: ChargeKind,
        section: str,
        amount: Decimal,
        causes: Iterable[int] = (),
        quantity: Decimal | None = None,
        price: Decimal | None = None,
        tcc: str | None = None,
    ) -> Posting:
        return Posting.of(
            kind,
            participant,
            cents(amount),
            section,
            quantity=quantity,
            price=price,
            auction=self.auction.name,
            round=self.result.round,
            tcc=tcc,
            causes=(*causes, self.position),
            final_with=auction_scope(self.auction.name),
        )


def priced_round(books: Books, auction: Auction, round: str) -> PricedRound:
    """Give the result that is in force."""
    position = auction.round(round).result
    if position is None:
        raise Refused(f"round {round} of {auction.name} has not cleared", code="too_early")
    return PricedRound(auction, books.record(position).event, position, books[Points])
