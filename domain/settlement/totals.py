"""What makes rent fast, and holds no rule of the tariff.

Congestion is summed by day and class of hour, because rent needs nothing finer where no hour is missing.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from domain.core.api import Books, Hours, Movement, Term
from domain.core.calendar import hour_indexes
from domain.core.history import DayTotals
from domain.network.state import Points
from domain.settlement.events import DayAheadPricesRecorded, Hourly
from domain.settlement.prices import prices_on


class PointTotal(NamedTuple):
    """This is a point's Congestion Component, summed over the hours that have a price."""

    congestion: Decimal
    priced_hours: int
    missing_hours: int


class PointTotals:
    """This sums any point's congestion over any part of a term."""

    def __init__(self, books: Books, term: Term) -> None:
        self._first_day = term.start
        days = totals_by_day(books, term)
        self._decimals = max(day.decimals for day in days)
        self._days = [(day, {point: place for place, point in enumerate(day.points)}) for day in days]

    def at_point(self, point: str, term: Term, hours: Hours) -> PointTotal:
        first = (term.start - self._first_day).days
        last = (term.end - self._first_day).days
        # Each is 1 or 0, to count a class of hours or leave it out.
        on_peak = int(hours != "off_peak")
        off_peak = int(hours != "on_peak")
        total = 0
        missing_hours = 0
        for day, places in self._days[first : last + 1]:
            place = places.get(point)
            if place is None:
                missing_hours += len(hour_indexes(day.day, hours))
                continue
            units = on_peak * day.on_peak[place] + off_peak * day.off_peak[place]
            total += units * 10 ** (self._decimals - day.decimals)
            missing_hours += on_peak * day.missing_on_peak[place] + off_peak * day.missing_off_peak[place]
        priced_hours = _hour_count(term, hours) - missing_hours
        return PointTotal(Decimal(total).scaleb(-self._decimals), priced_hours, missing_hours)


@cache
def _hour_count(term: Term, hours: Hours) -> int:
    return sum(len(hour_indexes(day, hours)) for day in term.days())


def day_totals(day: date, decimals: int, congestion: Mapping[str, Hourly]) -> DayTotals:
    indexes = hour_indexes(day, "on_peak")
    peak = slice(indexes[0], indexes[-1] + 1) if indexes else slice(0)
    totals = DayTotals(day, decimals, list(congestion), [], [], [], [])
    for hourly in congestion.values():
        on_peak = hourly[peak]
        units = sum(filter(None, on_peak))
        missing = on_peak.count(None)
        totals.on_peak.append(units)
        totals.off_peak.append(sum(filter(None, hourly)) - units)
        totals.missing_on_peak.append(missing)
        totals.missing_off_peak.append(hourly.count(None) - missing)
    return totals


def totals_by_day(books: Books, term: Term) -> list[DayTotals]:
    """The projected sums serve where one event has all of a day's prices. Other days are summed from their hours."""
    projected: defaultdict[date, list[DayTotals]] = defaultdict(list)
    for each in books.history.day_totals(term):
        projected[each.day].append(each)
    unstored = {record.event.day for record in books.records(DayAheadPricesRecorded, after=books.history.position)}
    merged_points = books[Points].merged.keys()

    def totals(day: date) -> DayTotals:
        found = projected[day] or [day_totals(day, 0, {})]
        if len(found) == 1 and day not in unstored and merged_points.isdisjoint(found[0].points):
            return found[0]
        prices = prices_on(books, day)
        return day_totals(day, prices.decimals, prices.congestion)

    return [totals(day) for day in term.days()]


def held_during(held: Iterable[Movement], whole: Term) -> Iterator[tuple[Movement, Term]]:
    """Cut each lot to a term. This is `Movement.within`, spelt out because it runs for every TCC in every month."""
    first_day, last_day = whole
    for tcc, kind, owner, primary_holder, poi, pow, start, end, hours, mw in held:
        if start <= first_day and last_day <= end:
            yield Movement(tcc, kind, owner, primary_holder, poi, pow, first_day, last_day, hours, mw), whole
        elif term := whole.overlap(Term(start, end)):
            yield Movement(tcc, kind, owner, primary_holder, poi, pow, term.start, term.end, hours, mw), term
