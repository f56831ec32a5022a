"""The arithmetic of a Fixed Price. An award stores its worksheet, so the price can be followed without the ledger."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from domain.core.events import Value
from domain.core.money import ZERO, cents, dollars


def fixed_price(exact: Decimal) -> Decimal:
    """Never less than zero (19.2.1.2, 19.2.1.4, 19.2.2.3.1), and rounded only here."""
    return cents(max(exact, ZERO))


def _shown(exact: Decimal) -> str:
    return dollars(round(exact, 4))


def _floored(exact: Decimal) -> str:
    return f"{_shown(exact)}, {'floored' if exact < 0 else 'rounded'} to {dollars(fixed_price(exact))}"


class RoundPrice(Value):
    round: str
    result: int
    """The position of the round's result."""
    percent: Decimal
    price: Decimal

    def __str__(self) -> str:
        return f"round {self.round} (event {self.result}) {dollars(self.price)}"


class Index(Value):
    """The deflator of one quarter."""

    quarter: date
    value: Decimal

    def __str__(self) -> str:
        return f"{self.value} ({self.quarter.year} Q{self.quarter.month // 3 + 1})"


class AuctionPrices(Value):
    auction: str
    rounds: tuple[RoundPrice, ...]
    deflator: Index
    """When its TCCs went into effect."""

    def mean(self) -> Decimal:
        return sum((each.price for each in self.rounds), ZERO) / len(self.rounds)

    def adjusted(self, base: Index) -> Decimal:
        return self.mean() * base.value / self.deflator.value


class MonthCongestion(Value):
    month: str
    hours: int
    total: Decimal
    deflator: Index
    """At the month's end."""

    def adjusted(self, base: Index) -> Decimal:
        return self.total * base.value / self.deflator.value


class HistoricWorksheet(Value):
    """The mean of four auctions' prices and two years' Day-Ahead congestion, adjusted for inflation (19.2.1.2)."""

    priced_on: date
    auctions: tuple[AuctionPrices, ...] = ()
    zone_k_barred_in: tuple[str, ...] = ()
    """The auctions that leave the price to Day-Ahead congestion alone (19.2.1.2 iii)."""
    months: tuple[MonthCongestion, ...]
    deflator: Index
    """At the start of the most recently concluded Capability Period."""

    def auction_part(self) -> Decimal:
        return sum((each.adjusted(self.auctions[-1].deflator) for each in self.auctions), ZERO) / len(self.auctions)

    def congestion_part(self) -> Decimal:
        return sum((each.adjusted(self.deflator) for each in self.months), ZERO) / 2

    def exact(self) -> Decimal:
        return (self.auction_part() + self.congestion_part()) / 2 if self.auctions else self.congestion_part()

    def price(self) -> Decimal:
        return fixed_price(self.exact())

    def prices_from(self, auction: str) -> list[Decimal]:
        return [each.price for held in self.auctions if held.auction == auction for each in held.rounds]

    def lines(self) -> Iterator[str]:
        yield f"Price worksheet as of {self.priced_on}, per MW-year (19.2.1.2)"
        if self.auctions:
            base = self.auctions[-1].deflator
            yield f"(i) One-year rounds of four Centralized auctions, adjusted to the deflator {base}"
            for each in self.auctions:
                yield f"  {each.auction}: {', '.join(map(str, each.rounds))}"
                yield f"    mean {_shown(each.mean())} x {base.value} / {each.deflator} = {_shown(each.adjusted(base))}"
            yield f"  mean of the four = {_shown(self.auction_part())}"
        else:
            yield f"(i) is left out: Zone K was closed to bids in {', '.join(self.zone_k_barred_in)} (19.2.1.2 iii)"
        yield f"(ii) Day-Ahead congestion, POW less POI, adjusted to the deflator {self.deflator}"
        for month in self.months:
            adjustment = f"x {self.deflator.value} / {month.deflator} = {_shown(month.adjusted(self.deflator))}"
            yield f"  {month.month}: {month.hours} hours, {dollars(month.total)} {adjustment}"
        yield f"  sum / 2 = {_shown(self.congestion_part())}"
        yield f"Price = {'mean of (i) and (ii)' if self.auctions else '(ii)'} = {_floored(self.exact())}"


class RoundsWorksheet(Value):
    """Rounds' prices, weighted by their percent of capacity (19.2.1.4); or one round's price (19.2.2.3.1)."""

    auction: str
    rounds: tuple[RoundPrice, ...]
    years: int = 1
    """The term that the rounds sold."""

    def total_percent(self) -> Decimal:
        return sum((each.percent for each in self.rounds), ZERO)

    def exact(self) -> Decimal:
        return sum((each.price * each.percent for each in self.rounds), ZERO) / self.total_percent()

    def price(self) -> Decimal:
        return fixed_price(self.exact()) / self.years

    def prices_from(self, auction: str) -> list[Decimal]:
        return [each.price for each in self.rounds if self.auction == auction]

    def lines(self) -> Iterator[str]:
        yield f"Price worksheet: the path's price for {self.years} year(s) in auction {self.auction}"
        for each in self.rounds:
            yield f"  {each}" + (f" x {each.percent} / {self.total_percent()}" if len(self.rounds) > 1 else "")
        yearly = f"; / {self.years} = {dollars(self.price())} a year" if self.years > 1 else ""
        yield f"Price = {_floored(self.exact())}{yearly}"


Worksheet = HistoricWorksheet | RoundsWorksheet
