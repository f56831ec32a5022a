"""Congestion prices summed by day and class of hour, which is all that rent needs where no hour is missing."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date

from domain.core.books import Books
from domain.core.calendar import Term, hour_indexes
from domain.core.history import DayTotals
from domain.network.state import Points
from domain.settlement.events import DayAheadPricesRecorded, Hourly
from domain.settlement.prices import prices_on


def day_totals(day: date, decimals: int, congestion: Mapping[str, Hourly]) -> DayTotals:
    indexes = hour_indexes(day, "on_peak")
    peak = slice(indexes[0], indexes[-1] + 1) if indexes else slice(0)
    totals = DayTotals(day, decimals, list(congestion), [], [], [], [])
    for hourly in congestion.values():
        on_peak = hourly[peak]
        units, missing = sum(filter(None, on_peak)), on_peak.count(None)
        totals.on_peak.append(units)
        totals.off_peak.append(sum(filter(None, hourly)) - units)
        totals.missing_on_peak.append(missing)
        totals.missing_off_peak.append(hourly.count(None) - missing)
    return totals


def totals_by_day(books: Books, term: Term) -> list[DayTotals]:
    """The projected sums serve where one event has all of a day's prices. Other days are summed from their hours."""
    recorded: defaultdict[date, list[DayTotals]] = defaultdict(list)
    for each in books.history.day_totals(term):
        recorded[each.day].append(each)
    unstored = {record.event.day for record in books.records(DayAheadPricesRecorded, after=books.history.position)}
    merged = books[Points].merged.keys()

    def totals(day: date) -> DayTotals:
        found = recorded[day] or [day_totals(day, 0, {})]
        if len(found) == 1 and day not in unstored and merged.isdisjoint(found[0].points):
            return found[0]
        prices = prices_on(books, day)
        return day_totals(day, prices.decimals, prices.congestion)

    return [totals(day) for day in term.days()]
