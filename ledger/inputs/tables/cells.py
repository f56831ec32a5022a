"""How each kind of cell is read."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import cache, lru_cache

from ledger.inputs import limits
from ledger.inputs.options import DateOrder, DecimalMark
from ledger.inputs.problems import Unreadable
from ledger.inputs.tables.dates import read_date, read_month, read_time
from ledger.inputs.tables.headings import Kind
from ledger.inputs.tables.numbers import read_number, read_whole_number
from ledger.inputs.tables.sheet import StoredNumber
from ledger.inputs.text import read_text

CellReader = Callable[[str], object]

PTID_AS_NUMBER = re.compile(r"\d+[.,]0{1,2}|[1-9]\d{1,2}[,. ]\d{3}|\d\.\d+[eE]\+?0?[45]", re.ASCII)
SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|UNCALCULATED!|##+)")
FLOAT_NOISE = Decimal("1e-9")


@cache
def cell_reader(kind: Kind, mark: DecimalMark | None, order: DateOrder | None, workbook: bool) -> CellReader:
    def mark_of(cell: str) -> DecimalMark | None:
        return "point" if type(cell) is StoredNumber else mark

    readers: dict[Kind, CellReader] = {
        "text": _name,
        "reference": _reference,
        "point": _point,
        "keyword": _keyword,
        "number": lambda cell: read_number(cell, mark_of(cell)),
        "positive": lambda cell: _positive(read_number(cell, mark_of(cell))),
        "hourly price": lambda cell: _finest_units(read_number(cell, mark_of(cell))),
        "whole": lambda cell: read_whole_number(cell, mark_of(cell)),
        "date": lambda cell: read_date(cell, order),
        "time": lambda cell: read_time(cell, order),
        "month": lambda cell: read_month(cell, order),
    }
    # A year of daily files repeats the same prices and points.
    repeats = kind in ("hourly price", "point", "whole")
    return lru_cache(maxsize=1 << 17, typed=workbook)(readers[kind]) if repeats else readers[kind]


def _name(cell: str) -> str | None:
    name = read_text(cell)
    if name[:1] == "#" and SPREADSHEET_ERROR.fullmatch(name):
        raise Unreadable("is a spreadsheet's error")
    return name or None


def _keyword(cell: str) -> str | None:
    words = (_name(cell) or "").casefold().rstrip(".")
    return re.sub(r"[-\s]+", "_", words) or None


def _reference(cell: str) -> str | None:
    """A program that takes a column of references for numbers writes 9001 as 9001.0."""
    name = _name(cell)
    return name.removesuffix(".0") if name and name.removesuffix(".0").isdecimal() else name


def _point(cell: str) -> str | None:
    """A spreadsheet dresses a PTID up as it would any number."""
    name = _name(cell)
    return str(read_whole_number(name, None)) if name and PTID_AS_NUMBER.fullmatch(name) else name


def _positive(value: Decimal) -> Decimal:
    if value <= 0:
        raise Unreadable("must be more than zero")
    return value


def _finest_units(price: Decimal) -> int:
    """The price as a whole number of the smallest fraction of a dollar that is kept."""
    if abs(price) > limits.HOURLY_PRICE.most:
        raise Unreadable(f"is over the limit of {limits.HOURLY_PRICE}")
    rounded = round(price, limits.PRICE_PLACES.most)
    if abs(price - rounded) > FLOAT_NOISE:
        raise Unreadable(f"is over the limit of {limits.PRICE_PLACES}")
    return int(rounded.scaleb(limits.PRICE_PLACES.most))
