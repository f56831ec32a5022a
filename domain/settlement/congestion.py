"""The congestion on a path over a term: the sum over its hours of the POW's component less the POI's."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from domain.core.books import Books
from domain.core.calendar import Hours, Term, hour_indexes, hours_of
from domain.core.money import ZERO
from domain.settlement.prices import prices_on
from domain.settlement.totals import totals_by_day


class PathCongestion(NamedTuple):
    per_mw: Decimal
    priced_hours: int
    missing_hours: int


class HourPrices(NamedTuple):
    hour: datetime
    poi: Decimal | None
    pow: Decimal | None


class Congestion:
    """The prices of a term, which should be about a month to keep memory small."""

    def __init__(self, books: Books, term: Term) -> None:
        self.term, self._days = term, totals_by_day(books, term)
        self._decimals = max(day.decimals for day in self._days)
        self._places = [{point: place for place, point in enumerate(day.points)} for day in self._days]
        # Many TCCs share a point and a term, and then each costs one subtraction.
        self.at_point = cache(self._at_point)
        self._prices_on = cache(lambda day: prices_on(books, day))

    def on_path(self, poi: str, pow: str, term: Term, hours: Hours = "all") -> PathCongestion:
        at_poi, at_pow = self.at_point(poi, term, hours), self.at_point(pow, term, hours)
        if not at_poi[2] and not at_pow[2]:
            return PathCongestion(at_pow[0] - at_poi[0], at_poi[1], 0)
        hour_count = at_poi.priced_hours + at_poi.missing_hours
        hourly = self.hourly(poi, pow, term, hours) if at_poi.priced_hours and at_pow.priced_hours else ()
        priced = [each.pow - each.poi for each in hourly if each.poi is not None and each.pow is not None]
        return PathCongestion(sum(priced, ZERO), len(priced), hour_count - len(priced))

    def hourly(self, poi: str, pow: str, term: Term, hours: Hours = "all") -> Iterator[HourPrices]:
        for day in map(self._prices_on, term.days()):
            ends = day.congestion.get(poi), day.congestion.get(pow)
            for index in hour_indexes(day.day, hours):
                at_poi, at_pow = (
                    None if not end or (units := end[index]) is None else day.dollars(units) for end in ends
                )
                yield HourPrices(hours_of(day.day)[index], at_poi, at_pow)

    def missing_days(self, point: str, term: Term, hours: Hours = "all") -> list[date]:
        if not self.at_point(point, term, hours).missing_hours:
            return []
        return [day for day in term.days() if self.at_point(point, Term(day, day), hours).missing_hours]

    def price_positions(self, term: Term) -> list[int]:
        return [position for day in term.days() for position in self._prices_on(day).positions]

    def _at_point(self, point: str, term: Term, hours: Hours) -> PathCongestion:
        """As if on a path from the Reference Bus."""
        span = slice((term.start - self.term.start).days, (term.end - self.term.start).days + 1)
        on_peak, off_peak, total, missing = hours != "off_peak", hours != "on_peak", 0, 0
        for day, places in zip(self._days[span], self._places[span], strict=True):
            if (place := places.get(point)) is None:
                missing += len(hour_indexes(day.day, hours))
            else:
                units = on_peak * day.on_peak[place] + off_peak * day.off_peak[place]
                total += units * 10 ** (self._decimals - day.decimals)
                missing += on_peak * day.missing_on_peak[place] + off_peak * day.missing_off_peak[place]
        return PathCongestion(Decimal(total).scaleb(-self._decimals), _hour_count(term, hours) - missing, missing)


@cache
def _hour_count(term: Term, hours: Hours) -> int:
    return sum(len(hour_indexes(day, hours)) for day in term.days())
