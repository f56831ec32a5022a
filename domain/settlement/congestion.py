"""The congestion on a path over a term: the sum over its hours of the POW's component less the POI's."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from domain.books import Books
from domain.calendar import Hours, Term, hour_indexes, hours_of
from domain.settlement.prices import prices_on


class PathCongestion(NamedTuple):
    per_mw: Decimal
    priced_hours: int
    missing_hours: int


class HourPrices(NamedTuple):
    hour: datetime
    poi: Decimal | None
    pow: Decimal | None


class RunningTotals(NamedTuple):
    """Up to each day of the term, so that any run of days costs one subtraction."""

    units: list[int]
    missing_hours: list[int]


class Congestion:
    """The prices of a term, which should be about a month to keep memory small."""

    def __init__(self, books: Books, term: Term) -> None:
        self.term = term
        self.days = [prices_on(books, day) for day in term.days()]
        self._decimals = max(day.decimals for day in self.days)
        for day in self.days:
            day.refine(self._decimals)
        self._totals: dict[tuple[str, Hours], RunningTotals] = {}
        self._hour_counts: dict[Hours, list[int]] = {}

    def on_path(self, poi: str, pow: str, term: Term, hours: Hours = "all") -> PathCongestion:
        first, after = self._span(term)
        injection, withdrawal = self._running(poi, hours), self._running(pow, hours)
        hour_count = self._hour_counts[hours][after] - self._hour_counts[hours][first]
        poi_missing = injection.missing_hours[after] - injection.missing_hours[first]
        pow_missing = withdrawal.missing_hours[after] - withdrawal.missing_hours[first]
        if not poi_missing and not pow_missing:
            units = withdrawal.units[after] - withdrawal.units[first] - injection.units[after] + injection.units[first]
            return PathCongestion(Decimal(units).scaleb(-self._decimals), hour_count, 0)
        if hour_count in (poi_missing, pow_missing):
            return PathCongestion(Decimal(0), 0, hour_count)
        hourly = self.hourly(poi, pow, term, hours)
        priced = [each.pow - each.poi for each in hourly if each.poi is not None and each.pow is not None]
        return PathCongestion(sum(priced, Decimal(0)), len(priced), hour_count - len(priced))

    def hourly(self, poi: str, pow: str, term: Term, hours: Hours = "all") -> Iterator[HourPrices]:
        for day in self.days[slice(*self._span(term))]:
            ends = day.congestion.get(poi), day.congestion.get(pow)
            for index in hour_indexes(day.day, hours):
                at_poi, at_pow = (
                    None if not end or (units := end[index]) is None else day.dollars(units) for end in ends
                )
                yield HourPrices(hours_of(day.day)[index], at_poi, at_pow)

    def missing_days(self, point: str, term: Term, hours: Hours = "all") -> list[date]:
        missing = self._running(point, hours).missing_hours
        return [self.days[index].day for index in range(*self._span(term)) if missing[index + 1] > missing[index]]

    def price_positions(self, term: Term) -> list[int]:
        return [position for day in self.days[slice(*self._span(term))] for position in day.positions]

    def _span(self, term: Term) -> tuple[int, int]:
        return (term.start - self.term.start).days, (term.end - self.term.start).days + 1

    def _running(self, point: str, hours: Hours) -> RunningTotals:
        totals = self._totals.get((point, hours))
        if totals is None:
            units, missing, counts = [0], [0], [0]
            for day in self.days:
                indexes, hourly = hour_indexes(day.day, hours), day.congestion.get(point, [])
                chosen = hourly if hours == "all" or not hourly else [hourly[index] for index in indexes]
                units.append(sum(filter(None, chosen)))
                missing.append(len(indexes) - len(chosen) + chosen.count(None))
                counts.append(len(indexes))
            totals = self._totals[point, hours] = RunningTotals(list(accumulate(units)), list(accumulate(missing)))
            self._hour_counts[hours] = list(accumulate(counts))
        return totals
