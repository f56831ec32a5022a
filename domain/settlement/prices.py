"""Hourly Day-Ahead prices, kept as whole numbers by day and point, in the tariff's sign."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from domain.core.api import Books, Record
from domain.network.state import Points
from domain.settlement.events import DayAheadPricesRecorded, Hourly, has_prices

# This chooses among the prices that were recorded, by their event and the key that they were recorded under.
PriceFilter = Callable[[Record[DayAheadPricesRecorded], str], bool]


@dataclass
class DayPrices:
    """These are one day's prices in force. Each is dollars x 10^decimals, and None is an hour with no price."""

    day: date
    decimals: int = 0
    congestion: dict[str, Hourly] = field(default_factory=dict)
    losses: dict[str, Hourly] = field(default_factory=dict)
    positions: list[int] = field(default_factory=list)
    """These events recorded them, oldest first."""

    def dollars(self, units: int) -> Decimal:
        return Decimal(units).scaleb(-self.decimals)

    def congestion_at(self, point: str, hour_index: int) -> Decimal | None:
        hourly = self.congestion.get(point)
        units = hourly[hour_index] if hourly else None
        return None if units is None else self.dollars(units)

    def refine(self, decimals: int) -> None:
        """Hold the prices to at least so many decimals."""
        places = decimals - self.decimals
        if places > 0:
            self.congestion = {point: shifted(hourly, places) for point, hourly in self.congestion.items()}
            self.losses = {point: shifted(hourly, places) for point, hourly in self.losses.items()}
            self.decimals = decimals


def shifted(hourly: Hourly, places: int) -> Hourly:
    """Give the same prices with so many more decimals."""
    if not places:
        return hourly
    return [None if units is None else units * 10**places for units in hourly]


def overlaid(old: Hourly | None, new: Hourly) -> Hourly:
    """A new price replaces the old one, but a missing one does not."""
    if old is None:
        return new
    return [earlier if later is None else later for earlier, later in zip(old, new, strict=True)]


def priced_days(books: Books, after: int = 0) -> dict[int, date]:
    """Give the day that each event of prices is for, by its position."""
    days = books.refs(DayAheadPricesRecorded, after=after)
    return {position: date.fromisoformat(day) for position, day in days.items() if day}


def prices_on(books: Books, day: date, through: int | None = None, counts: PriceFilter | None = None) -> DayPrices:
    """Give the day's prices in force, or those that the events through a position gave, or only those that count."""
    prices = DayPrices(day)
    points = books[Points]
    for record in books.records(DayAheadPricesRecorded, ref=day.isoformat()):
        if through is not None and record.position > through:
            break
        event = record.event
        prices.refine(event.decimals)
        prices.positions.append(record.position)
        places = prices.decimals - event.decimals
        for known, recorded in ((prices.congestion, event.congestion), (prices.losses, event.losses)):
            for key, hourly in recorded.items():
                point = points.current(key)
                if not has_prices(hourly):
                    known.pop(point, None)
                elif counts is None or counts(record, key):
                    known[point] = overlaid(known.get(point), shifted(hourly, places))
    return prices
