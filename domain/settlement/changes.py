"""What has changed in a month's rents since it was last settled. This holds no rule, and only saves work.

A settlement leaves every line right. So a line can be wrong only if its TCC's MW or prices have changed since.
"""

from collections.abc import Iterator
from datetime import date

from domain.core.api import Books, Movement, month_of
from domain.core.calendar import month_term
from domain.holdings.kinds import RENT_EARNING
from domain.holdings.lots import movements
from domain.network.events import PointCorrected, PointsMerged
from domain.network.state import Points
from domain.settlement.prices import priced_days, prices_on
from domain.settlement.rents import by_primary_holder


def rent_inputs(books: Books, month: str, after: int) -> Iterator[int]:
    """Give the later events that moved MW in the month, priced its days, or merged points."""
    yield from (each.position for each in movements(books, during=month_term(month), kinds=RENT_EARNING, after=after))
    yield from priced_since(books, month, after)
    yield from books.refs(PointsMerged, PointCorrected, after=after)


def priced_since(books: Books, month: str, after: int) -> dict[int, date]:
    """Give the day that each later event of the month's prices is for, by its position."""
    return {position: day for position, day in priced_days(books, after).items() if month_of(day) == month}


def changed_tccs(books: Books, month: str, after: int) -> set[str]:
    """Give the TCCs whose rent may not be what it was. Changes that cancel out, or change only the owner, are none."""
    tccs = {lot.tcc for lot in by_primary_holder(_moved_in(books, month, after))}
    if points := _repriced_points(books, month, after):
        tccs.update(each.tcc for each in _moved_in(books, month) if not points.isdisjoint(each.path))
    return tccs


def _moved_in(books: Books, month: str, after: int = 0) -> list[Movement]:
    term = month_term(month)
    return [each.movement.within(term) for each in movements(books, during=term, kinds=RENT_EARNING, after=after)]


def _repriced_points(books: Books, month: str, after: int) -> set[str]:
    repriced = {books[Points].current(each.event.into) for each in books.records(PointsMerged, after=after)}
    for each in books.records(PointCorrected, after=after):
        repriced.update(map(books[Points].current, filter(None, (each.event.point, each.event.other))))
    for day in set(priced_since(books, month, after).values()):
        before, now = prices_on(books, day, through=after), prices_on(books, day)
        before.refine(now.decimals)
        points = before.congestion.keys() | now.congestion.keys()
        repriced.update(point for point in points if before.congestion.get(point) != now.congestion.get(point))
    return repriced
