"""The arithmetic of a Fixed Price. An award stores its worksheet, so the price can be followed without the ledger."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from domain.core.api import ZERO, Value, cents, dollars


def fixed_price(exact: Decimal) -> Decimal:
    """A price is never less than zero (19.2.1.2, 19.2.1.4, 19.2.2.3.1), and is rounded only here."""
    return cents(max(exact, ZERO))


def _shown(exact: Decimal) -> str:
    return dollars(round(exact, 4))


def _floored(exact: Decimal) -> str:
    return f"{_shown(exact)}, {'floored' if exact < 0 else 'rounded'} to {dollars(fixed_price(exact))}"


class RoundPrice(Value):
    round: str
    result: int
    """This is the position of the round's result."""
    percent: Decimal
    price: Decimal

    def __str__(self) -> str:
        return f"round {self.round} (event {self.result}) {dollars(self.price)}"


class Index(Value):
    """An index is the deflator of one quarter."""

    quarter: date
    value: Decimal

    def __str__(self) -> str:
        return f"{self.value} ({self.quarter.year} Q{self.quarter.month // 3 + 1})"


def adjusted_for_inflation(amount: Decimal, then: Index, base: Index) -> Decimal:
    return amount * base.value / then.value


class AuctionPrices(Value):
    auction: str
    rounds: tuple[RoundPrice, ...]
    deflator: Index
    """This is the deflator of the day when its TCCs went into effect."""

    def mean(self) -> Decimal:
        return sum((each.price for each in self.rounds), ZERO) / len(self.rounds)

    def adjusted(self, base: Index) -> Decimal:
        return adjusted_for_inflation(self.mean(), self.deflator, base)


class MonthCongestion(Value):
    month: str
    hours: int
    total: Decimal
    deflator: Index
    """This is the deflator of the month's end."""

    def adjusted(self, base: Index) -> Decimal:
        return adjusted_for_inflation(self.total, self.deflator, base)


class HistoricWorksheet(Value):
    """A Historic price is the mean of four auctions' prices and two years' Day-Ahead congestion (19.2.1.2)."""

    priced_on: date
    auctions: tuple[AuctionPrices, ...] = ()
    zone_k_barred_in: tuple[str, ...] = ()
    """These auctions leave the price to Day-Ahead congestion alone (19.2.1.2 iii)."""
    months: tuple[MonthCongestion, ...]
    deflator: Index
    """This is the deflator of the start of the most recently concluded Capability Period."""
    edition: int = 1
    """From rulebook 2, Zone K counts as closed only if the TCC's own path or the whole zone was barred."""

    def auction_part(self) -> Decimal:
        """Part (i) is the mean of the auctions' prices, adjusted for inflation up to the fourth."""
        base = self.auctions[-1].deflator
        return sum((each.adjusted(base) for each in self.auctions), ZERO) / len(self.auctions)

    def congestion_part(self) -> Decimal:
        """Part (ii) is the congestion of two years, adjusted for inflation month by month, and halved."""
        return sum((each.adjusted(self.deflator) for each in self.months), ZERO) / 2

    def exact(self) -> Decimal:
        if not self.auctions:
            return self.congestion_part()
        return (self.auction_part() + self.congestion_part()) / 2

    def price(self) -> Decimal:
        return fixed_price(self.exact())

    def auction_names(self) -> list[str]:
        return [each.auction for each in self.auctions]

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
    """The price is that of some rounds, weighted by their percents (19.2.1.4), or of one round (19.2.2.3.1)."""

    auction: str
    rounds: tuple[RoundPrice, ...]
    years: int = 1
    """The rounds sold a term of so many years."""

    def total_percent(self) -> Decimal:
        return sum((each.percent for each in self.rounds), ZERO)

    def exact(self) -> Decimal:
        return sum((each.price * each.percent for each in self.rounds), ZERO) / self.total_percent()

    def price(self) -> Decimal:
        return fixed_price(self.exact()) / self.years

    def auction_names(self) -> list[str]:
        return [self.auction]

    def lines(self) -> Iterator[str]:
        yield f"Price worksheet: the path's price for {self.years} year(s) in auction {self.auction}"
        for each in self.rounds:
            yield f"  {each}" + (f" x {each.percent} / {self.total_percent()}" if len(self.rounds) > 1 else "")
        yearly = f"; / {self.years} = {dollars(self.price())} a year" if self.years > 1 else ""
        yield f"Price = {_floored(self.exact())}{yearly}"


Worksheet = HistoricWorksheet | RoundsWorksheet


class Quote(NamedTuple):
    """A quote is a price per MW-year with the worksheet behind it. A price that was published has none."""

    price: Decimal
    worksheet: Worksheet | None = None

    @classmethod
    def of(cls, worksheet: Worksheet) -> "Quote":
        return cls(worksheet.price(), worksheet)
