"""Hourly Day-Ahead prices, kept as whole numbers by day and point, in the tariff's sign."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from domain.core.actions import Action, Input
from domain.core.books import Books
from domain.core.calendar import Term, hours_of, month_of
from domain.core.errors import Refused, require
from domain.core.events import Event, Movement
from domain.core.values import Day, Name, Reason
from domain.holdings.kinds import RENT_EARNING
from domain.holdings.lots import lots
from domain.network.points import meet_point
from domain.network.state import Points
from domain.settlement.events import DayAheadPricesRecorded, Hourly
from domain.settlement.state import Months

Units = Annotated[int, Field(ge=-(10**15), le=10**15)]


@dataclass
class DayPrices:
    """Each number is dollars x 10^decimals. None is a missing hour, which is never zero."""

    day: date
    decimals: int = 0
    congestion: dict[str, Hourly] = field(default_factory=dict)
    losses: dict[str, Hourly] = field(default_factory=dict)
    positions: list[int] = field(default_factory=list)
    """The events that recorded them, oldest first."""

    def dollars(self, units: int) -> Decimal:
        return Decimal(units).scaleb(-self.decimals)

    def refine(self, decimals: int) -> None:
        if (places := decimals - self.decimals) > 0:
            self.congestion = {point: _shifted(hourly, places) for point, hourly in self.congestion.items()}
            self.losses = {point: _shifted(hourly, places) for point, hourly in self.losses.items()}
            self.decimals = decimals


def _shifted(hourly: Hourly, places: int) -> Hourly:
    return [units and units * 10**places for units in hourly] if places else hourly


def _overlaid(old: Hourly | None, new: Hourly) -> Hourly:
    return (
        new if old is None else [earlier if later is None else later for earlier, later in zip(old, new, strict=True)]
    )


def prices_on(books: Books, day: date) -> DayPrices:
    prices, current = DayPrices(day), books[Points].current
    for record in books.records(DayAheadPricesRecorded, ref=day.isoformat()):
        event = record.event
        prices.refine(event.decimals)
        prices.positions.append(record.position)
        for known, recorded in ((prices.congestion, event.congestion), (prices.losses, event.losses)):
            for key, hourly in recorded.items():
                point = current(key)
                known[point] = _overlaid(known.get(point), _shifted(hourly, prices.decimals - event.decimals))
    return prices


def lots_earning_rent(books: Books, day: date) -> list[Movement]:
    return lots(books, during=Term(day, day), kinds=RENT_EARNING)


class PointPrices(Input):
    point: Name | None = None
    ptid: Name | None = None
    congestion: list[Units | None]
    losses: list[Units | None] = []


class RecordPrices(Action):
    """Record a day's prices (what `import prices` does), as dollars x 10^decimals in the tariff's sign."""

    action: Literal["record_prices"] = "record_prices"
    day: Day
    decimals: Annotated[int, Field(ge=0, le=12)]
    points: Sequence[PointPrices]
    source: Name
    digest: Name
    correct: Reason | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        count = len(hours_of(self.day))
        for each in self.points:
            require(each.point or each.ptid, "each price needs a point or a PTID")
            if len(each.congestion) != count or len(each.losses) not in (0, count):
                raise Refused(
                    f"{self.day} has {count} hours, but {each.point or each.ptid} has another number of prices"
                )
            yield from meet_point(books, each.point, each.ptid)
        points, known = books[Points], prices_on(books, self.day)
        known.refine(self.decimals)
        keys = [points.ptids.get(each.ptid or "") or points.key(each.point or "") for each in self.points]
        require(len(set(keys)) == len(keys), f"a point has two sets of prices on {self.day}, under two of its names")
        given = dict(zip(keys, self.points, strict=True))
        congestion, revised = self._news(known, known.congestion, {key: each.congestion for key, each in given.items()})
        losses, revised_losses = self._news(known, known.losses, {key: each.losses for key, each in given.items()})
        if changes := revised or revised_losses:
            point, change = next(iter(changes.items()))
            require(
                self.correct,
                f"this changes recorded prices of {len(changes)} point(s) on {self.day}, such as {points.name(point)} "
                f"{change}; to revise them, give --correct REASON",
            )
            self._require_no_final_rent_changes(books, set(revised))
        if congestion or losses:
            yield DayAheadPricesRecorded(
                day=self.day,
                decimals=self.decimals,
                congestion=congestion,
                losses=losses,
                source=self.source,
                digest=self.digest,
                reason=self.correct if changes else None,
            )

    def _news(
        self, known: DayPrices, recorded: dict[str, Hourly], given: dict[str, Hourly]
    ) -> tuple[dict[str, Hourly], dict[str, str]]:
        """The points with new or changed hours, and for each changed one its first change."""
        news, revised = {}, {}
        for point, hourly in given.items():
            old = recorded.get(point)
            if hourly.count(None) == len(hourly):
                continue
            new = _overlaid(old, _shifted(hourly, known.decimals - self.decimals))
            if new != old:
                news[point] = hourly
                for hour, before, after in zip(hours_of(self.day), old or (), new, strict=False):
                    if before is not None and after is not None and before != after:
                        revised[point] = f"at {hour:%H:%M}, from {known.dollars(before)} to {known.dollars(after)}"
                        break
        return news, revised

    def _require_no_final_rent_changes(self, books: Books, revised: set[str]) -> None:
        if month_of(self.day) in books[Months].final:
            for lot in books.rules.lots_settled_at_day_ahead_prices(books, self.day):
                require(
                    revised.isdisjoint((lot.poi, lot.pow)),
                    f"{month_of(self.day)} is final, and these prices would change the rent of {lot.tcc} (19.9.6)",
                )
