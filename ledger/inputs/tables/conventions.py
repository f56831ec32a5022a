"""Works out a file's decimal mark and the order of its dates, from the cells that can be read only one way."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta
from typing import TypeVar

from ledger.inputs.options import DateOrder, DecimalMark
from ledger.inputs.problems import Unreadable
from ledger.inputs.tables.dates import read_time, time_readings, year_first_reading
from ledger.inputs.tables.numbers import number_readings
from ledger.inputs.tables.sheet import StoredNumber

Convention = TypeVar("Convention", DecimalMark, DateOrder)
MARKS: tuple[DecimalMark, DecimalMark] = ("point", "comma")
ORDERS: tuple[DateOrder, DateOrder] = ("month-first", "day-first")
DOLLARS_IN_THOUSANDS = re.compile(r"\$ ?[-(]?\d{1,3},\d{3}")
SHORT_DATE = re.compile(r"\s*\d\d[-/.]\d\d?[-/.]\d\d?(?!\d)", re.ASCII)
LONG_SPAN = timedelta(days=5 * 366)


def decimal_mark(cells: Sequence[str], separator: str = "") -> DecimalMark | None:
    if separator == "," and "," not in "".join(cells):
        return "point"
    typed = [cell for cell in cells if type(cell) is not StoredNumber]
    if shown := _shown_by(typed, number_readings, MARKS):
        return shown
    # Those who write the dollar sign first use commas for thousands.
    return "point" if any(map(DOLLARS_IN_THOUSANDS.search, typed)) else None


def date_order(cells: Iterable[str]) -> DateOrder | None:
    return _shown_by(cells, time_readings, ORDERS)


def year_first_doubt(cells: Iterable[str], order: DateOrder | None) -> tuple[str, str] | None:
    """A cell such as 25-11-01 that may begin with its year, and the doubt about it.

    The wrong reading takes days for years, and so scatters a file's dates. Dashes are the usual sign of a leading
    year, so they leave a doubt unless that reading scatters the dates. Other marks leave one only if ours does.
    """
    short = list(filter(SHORT_DATE.match, cells))
    try:
        usual = [read_time(cell, order) for cell in short]
        year_first = [moment for cell in short if (moment := year_first_reading(cell))]
    except Unreadable:
        return None
    if not short or len(year_first) < len(short) or usual == year_first:
        return None
    usual_span, year_first_span = _span(usual), _span(year_first)
    if "-" in short[0][:6]:
        doubtful = year_first_span <= max(usual_span, LONG_SPAN)
    else:
        doubtful = usual_span > max(year_first_span, LONG_SPAN)
    return (short[0], f"could be {year_first[0].date()} or {usual[0].date()}") if doubtful else None


def _span(moments: list[datetime]) -> timedelta:
    days = [moment.date() for moment in moments]
    return max(days) - min(days)


def _shown_by(
    cells: Iterable[str], readings: Callable[[str], tuple[object, object]], conventions: tuple[Convention, Convention]
) -> Convention | None:
    """The convention of most of the cells that can be read only one way."""
    votes: Counter[Convention] = Counter()
    for cell in cells:
        try:
            first, second = readings(cell)
        except Unreadable:
            continue
        if first is None:
            votes[conventions[1]] += 1
        elif second is None:
            votes[conventions[0]] += 1
    return votes.most_common(1)[0][0] if votes else None
