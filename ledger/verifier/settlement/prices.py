"""The congestion components of the Day-Ahead prices, hour by hour, in the tariff's sign."""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple, cast

from ledger.format.events import DayAheadPricesRecorded, PointsMerged
from ledger.verifier.core.checking import CHECKED, Book, Findings, Inconsistent, State, check, fault
from ledger.verifier.core.quantities import CLASSES, Term, class_of, hours_of
from ledger.verifier.network.points import Points

Hourly = list[Decimal | None]


class _Recorded(NamedTuple):
    """One point's hours, as one event gave them: dollars x 10^decimals, or None where it gave nothing."""

    decimals: int
    units: Sequence[int | None]


class Prices(Book):
    in_evidence = "whole"
    _by_day: defaultdict[date, dict[str, _Recorded]] = defaultdict(dict)
    _cached_totals: dict[tuple[str, Term, str], Decimal | None] = {}

    def see(self, event: DayAheadPricesRecorded | PointsMerged) -> None:
        self._cached_totals.clear()
        if isinstance(event, PointsMerged):
            for points in self._by_day.values():
                if event.point in points:
                    points[event.into] = _overlaid(points.get(event.into), points.pop(event.point))
            return
        points, current = self._by_day[event.day], self.state[Points].current
        for key, units in event.congestion.items():
            if len(units) != len(hours_of(event.day)):
                raise Inconsistent(f"{key} does not have a price for each hour of {event.day}")
            if _is_withdrawal(units):
                points.pop(current(key), None)
                continue
            # Ten years of prices would not fit in memory as lists.
            recorded = _Recorded(event.decimals, units if None in units else array("q", cast(tuple[int, ...], units)))
            points[current(key)] = _overlaid(points.get(current(key)), recorded)

    def has_day(self, day: date) -> bool:
        return bool(self._by_day.get(day))

    def hourly(self, point: str, day: date) -> Hourly:
        """Dollars a MW in each hour of the day. A missing price is None, and never zero."""
        recorded = self._by_day[day].get(self.state[Points].current(point))
        if recorded is None:
            return [None] * len(hours_of(day))
        return [None if units is None else Decimal(units).scaleb(-recorded.decimals) for units in recorded.units]

    def congestion(self, poi: str, pow: str, term: Term, hours: str = "all") -> Decimal | None:
        """What one MW on the path earns in these hours, or None if a price is missing."""
        at_poi, at_pow = self._total(poi, term, hours), self._total(pow, term, hours)
        return None if at_poi is None or at_pow is None else at_pow - at_poi

    def _total(self, point: str, term: Term, hours: str) -> Decimal | None:
        if (point, term, hours) not in self._cached_totals:
            days = [self._day_total(self.state[Points].current(point), day, hours) for day in term.days()]
            self._cached_totals[point, term, hours] = None if None in days else sum(filter(None, days), Decimal(0))
        return self._cached_totals[point, term, hours]

    def _day_total(self, point: str, day: date, hours: str) -> Decimal | None:
        indexes = _hour_indexes(day, hours)
        decimals, units = self._by_day[day].get(point) or (0, [None] * len(hours_of(day)))
        wanted = [units[index] for index in indexes]
        return None if None in wanted else Decimal(sum(filter(None, wanted))).scaleb(-decimals)


def _is_withdrawal(units: Sequence[int | None]) -> bool:
    """An event withdraws a point's prices for the day by giving it none."""
    return all(each is None for each in units)


def _overlaid(old: _Recorded | None, new: _Recorded) -> _Recorded:
    """The hours that a later event gives replace those given before."""
    if old is None:
        return new
    decimals = max(old.decimals, new.decimals)
    earlier, later = (
        [units and units * 10 ** (decimals - each.decimals) for units in each.units] for each in (old, new)
    )
    return _Recorded(decimals, [first if last is None else last for first, last in zip(earlier, later, strict=True)])


@cache
def _hour_indexes(day: date, hours: str) -> list[int]:
    return [index for index, hour in enumerate(hours_of(day)) if class_of(hour) in CLASSES[hours]]


@check
def day_of_prices(event: DayAheadPricesRecorded, state: State) -> Findings:
    """Each day of prices has that day's 23, 24 or 25 hours, and each revision of a price gives a reason."""
    yield CHECKED
    count, points, prices = len(hours_of(event.day)), state[Points].by_key, state[Prices]
    for point, hourly in (*event.congestion.items(), *event.losses.items()):
        if len(hourly) != count or point not in points:
            yield fault(f"{point} should be a registered point, with {count} prices on {event.day}")
            return
    if not event.reason and any(map(_is_withdrawal, event.congestion.values())):
        yield fault(f"it withdraws prices of {event.day}, and gives no reason")
    if prices.has_day(event.day) and not event.reason:
        for point, hourly in event.congestion.items():
            for old, units in zip(prices.hourly(point, event.day), hourly, strict=True):
                if old is not None and units is not None and old != Decimal(units).scaleb(-event.decimals):
                    yield fault(f"it revises the prices of {point} on {event.day}, and gives no reason")
                    return
