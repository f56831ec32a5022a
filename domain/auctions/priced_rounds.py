"""The prices of a round, and the prices of paths that follow from them (19.9.5)."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from domain.auctions.events import RoundPlan, RoundPriced, auction_account, auction_scope
from domain.auctions.state import Auction
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import Refused, require
from domain.core.events import Posting
from domain.core.money import ZERO, cents
from domain.network.state import Points


@dataclass(frozen=True)
class PricedRound:
    auction: Auction
    result: RoundPriced
    position: int
    points: Points

    @property
    def plan(self) -> RoundPlan:
        return self.auction.rounds[self.result.round].plan

    @cached_property
    def _by_period(self) -> dict[Term, dict[str, Decimal]]:
        current = self.points.current
        return {each.term: {current(key): price for key, price in each.by_point.items()} for each in self.result.prices}

    def point_price(self, point: str, term: Term) -> Decimal:
        """The sum of its periods' prices (19.9.5)."""
        periods = [period for period in self._by_period if term.covers(period)]
        if not periods or (periods[0].start, periods[-1].end) != term:
            raise Refused(f"round {self.result.round} has no prices for exactly {term}")
        try:
            return sum((self._by_period[period][self.points.current(point)] for period in periods), ZERO)
        except KeyError:
            raise Refused(f"round {self.result.round} has no price for {self.points.name(point)}") from None

    def path_price(self, poi: str, pow: str, term: Term | None = None) -> Decimal:
        return self.point_price(pow, term or self.plan.term) - self.point_price(poi, term or self.plan.term)

    def entry(self, participant: str) -> dict[str, Any]:
        """The fields that every `RoundEntry` has."""
        where = {"auction": self.auction.name, "round": self.result.round}
        return {**where, "result": self.position, "participant": participant}

    def posting(
        self, participant: str, kind: str, section: str, amount: Decimal, causes: Iterable[int] = (), **more: Any
    ) -> Posting:
        return Posting(
            participant=participant,
            account=auction_account(self.auction.name),
            kind=kind,
            amount=cents(amount),
            section=section,
            auction=self.auction.name,
            round=self.result.round,
            causes=(*causes, self.position),
            final_with=auction_scope(self.auction.name),
            **more,
        )


def priced_round(books: Books, auction: Auction, round: str) -> PricedRound:
    """The result in force."""
    position = auction.round(round).result
    require(position, f"round {round} of {auction.name} has not cleared")
    return PricedRound(auction, books.record(position or 0).event, position or 0, books[Points])
