"""The congestion on a path over a term: the sum over its hours of the POW's component less the POI's."""

from collections.abc import Callable, Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import cache, cached_property, partial
from typing import NamedTuple

from domain.core.api import ZERO, Books, Hours, Term
from domain.core.calendar import hour_indexes, hours_of
from domain.settlement.prices import prices_on
from domain.settlement.totals import PointTotal, PointTotals


class PathCongestion(NamedTuple):
    """This is what one MW on a path earns over the hours that have a price at both ends."""

    per_mw: Decimal
    priced_hours: int
    missing_hours: int


class HourPrices(NamedTuple):
    """These are the Congestion Components at a path's two ends in one hour. None is a missing price."""

    hour: datetime
    poi: Decimal | None
    pow: Decimal | None


class Congestion:
    """This gives the Day-Ahead congestion on any path within a term, which should be about a month long."""

    def __init__(self, books: Books, term: Term) -> None:
        self.term = term
        self._books = books
        self._prices_on = cache(partial(prices_on, books))

    @cached_property
    def at_point(self) -> Callable[[str, Term, Hours], PointTotal]:
        # Many TCCs share a point and a term, and then each costs one subtraction.
        return cache(PointTotals(self._books, self.term).at_point)

    def on_path(self, poi: str, pow: str, term: Term, hours: Hours = "all") -> PathCongestion:
        at_poi = self.at_point(poi, term, hours)
        at_pow = self.at_point(pow, term, hours)
        if not at_poi.missing_hours and not at_pow.missing_hours:
            return PathCongestion(at_pow.congestion - at_poi.congestion, at_poi.priced_hours, 0)
        hour_count = at_poi.priced_hours + at_poi.missing_hours
        if not at_poi.priced_hours or not at_pow.priced_hours:
            return PathCongestion(ZERO, 0, hour_count)
        hourly = self.hourly(poi, pow, term, hours)
        differences = [each.pow - each.poi for each in hourly if each.poi is not None and each.pow is not None]
        return PathCongestion(sum(differences, ZERO), len(differences), hour_count - len(differences))

    def hourly(self, poi: str, pow: str, term: Term, hours: Hours = "all") -> Iterator[HourPrices]:
        for day in term.days():
            prices = self._prices_on(day)
            for index in hour_indexes(day, hours):
                hour = hours_of(day)[index]
                yield HourPrices(hour, prices.congestion_at(poi, index), prices.congestion_at(pow, index))

    def missing_days(self, point: str, term: Term, hours: Hours = "all") -> list[date]:
        if not self.at_point(point, term, hours).missing_hours:
            return []
        return [day for day in term.days() if self.at_point(point, Term(day, day), hours).missing_hours]

    def price_positions(self, term: Term) -> list[int]:
        """Give the positions of the events that recorded the term's prices."""
        return [position for day in term.days() for position in self._prices_on(day).positions]
