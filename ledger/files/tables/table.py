"""The one table reader: any file of rows in, typed columns out, or every problem with its row."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

from ledger.files.options import DateOrder, DecimalMark, ImportOptions
from ledger.files.problems import Unreadable, quoted
from ledger.files.tables.dates import read_date, read_month, read_time, time_readings
from ledger.files.tables.grid import Grid, read_grid
from ledger.files.tables.headings import DATE_KINDS, Column
from ledger.files.tables.numbers import number_readings, read_number, read_whole_number
from ledger.files.tables.sheet import StoredNumber
from ledger.files.text import read_text, tidy
from ledger.files.uploads import Upload

Convention = TypeVar("Convention", DecimalMark, DateOrder)
MARKS: tuple[DecimalMark, DecimalMark] = ("point", "comma")
ORDERS: tuple[DateOrder, DateOrder] = ("month-first", "day-first")
NOT_AVAILABLE = frozenset(["n/a", "na", "#n/a", "nan", "null", "."])
PTID_AS_NUMBER = re.compile(r"\d+[.,]0{1,2}|[1-9]\d{1,2}[,. ]\d{3}|\d\.\d+[eE]\+?0?[45]")
SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|##+)")


@dataclass(frozen=True)
class Table:
    grid: Grid
    meanings: dict[str, dict[str, Any]]
    """For each column that is present, the value of each distinct cell. A blank is None."""

    def cells(self, name: str) -> list[str]:
        return self.grid.cells[self.grid.places[name]]

    def heading(self, name: str) -> str:
        return self.grid.header[self.grid.places[name]] if name in self.meanings else ""

    def values(self, name: str) -> list[Any]:
        return list(map(self.meanings[name].__getitem__, self.cells(name)))

    def records(self, **shared: object) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each row's place and values, blanks left out. `shared` gives what the rows themselves do not."""
        names, prefix = list(self.meanings), f"{self.grid.name}, row "
        gaps = any(None in meaning.values() for meaning in self.meanings.values())
        for number, row in zip(self.grid.rows, zip(*map(self.values, names), strict=True), strict=True):
            record, pairs = shared.copy(), zip(names, row, strict=False)
            record.update([pair for pair in pairs if pair[1] is not None] if gaps else pairs)
            yield f"{prefix}{number}", record

    def fault_cells(self, name: str, faults: dict[str, str]) -> None:
        """Notes a problem in every row that has one of these cells."""
        if faults:
            for index, cell in enumerate(self.cells(name)):
                if cell in faults:
                    self.grid.fault(index, faults[cell])

    def require_one_spelling(self, *names: str, any_case: bool = False) -> None:
        """A slip such as "Acme." beside "ACME" would otherwise bring a second name into being."""
        first: dict[str, str] = {}
        for name in filter(self.meanings.__contains__, names):
            faults = {}
            for cell, value in self.meanings[name].items():
                known = value and first.setdefault(value.casefold().rstrip("."), value)
                if known != value and not (any_case and known.casefold() == value.casefold()):
                    faults[cell] = f"{name} {quoted(value)} is also written {quoted(known)}; spell it one way"
            self.fault_cells(name, faults)


def read_table(
    upload: Upload,
    columns: Sequence[Column],
    options: ImportOptions,
    usual_order: Callable[[Grid], DateOrder | None] = lambda grid: None,
) -> Table:
    """`usual_order` is asked when no date in the file shows whether the day or the month comes first."""
    grid = read_grid(upload, columns, options)
    present = [column for column in columns if column.name in grid.places]

    def cells_of(*kinds: str) -> list[str]:
        return [cell for each in present if each.kind in kinds for cell in grid.distinct[grid.places[each.name]]]

    mark = options.decimal or _decimal_mark(cells_of("number", "positive"), grid.separator)
    order = options.dates or _shown_by(cells_of(*DATE_KINDS), time_readings, ORDERS) or usual_order(grid)
    table = Table(grid, {})
    for column in present:
        _read_column(table, column, _cell_reader(column, mark, order))
    grid.problems.refuse_if_any()
    return table


def unread_columns(grid: Grid) -> list[str]:
    """A note on the columns that the reader had no use for, if there are any."""
    unread = [
        quoted(each) for place, each in enumerate(grid.header) if tidy(each) and place not in grid.places.values()
    ]
    return [f"{grid.name}: left out the column{'s' * (len(unread) > 1)} {', '.join(unread)}"] if unread else []


def _read_column(table: Table, column: Column, read: Callable[[str], object]) -> None:
    meaning: dict[str, object] = {}
    faults: dict[str, str] = {}
    for cell in table.grid.distinct[table.grid.places[column.name]]:
        try:
            meaning[cell] = value = read(cell)
            if value is not None:
                continue
        except Unreadable as error:
            meaning[cell], text = None, tidy(cell)
            if text and not (column.gaps and text.casefold() in NOT_AVAILABLE):
                faults[cell] = f"{column.name} {quoted(text)} {error}"
                continue
        if not column.optional and not column.gaps:
            faults[cell] = f"{column.name} is blank"
    table.meanings[column.name] = meaning
    table.fault_cells(column.name, faults)


def _cell_reader(column: Column, mark: DecimalMark | None, order: DateOrder | None) -> Callable[[str], object]:
    def number(cell: str) -> Decimal:
        return read_number(cell, "point" if type(cell) is StoredNumber else mark)

    def positive(cell: str) -> Decimal:
        if (value := number(cell)) <= 0:
            raise Unreadable("must be more than zero")
        return value

    readers: dict[str, Callable[[str], object]] = {
        "text": _name,
        "point": _point,
        "keyword": lambda cell: re.sub(r"[-\s]+", "_", read_text(cell).casefold().rstrip(".")) or None,
        "number": number,
        "positive": positive,
        "whole": lambda cell: read_whole_number(cell, "point" if type(cell) is StoredNumber else mark),
        "date": lambda cell: read_date(cell, order),
        "time": lambda cell: read_time(cell, order),
        "month": lambda cell: read_month(cell, order),
    }
    return readers[column.kind]


def _name(cell: str) -> str | None:
    name = read_text(cell)
    if name.startswith("#") and SPREADSHEET_ERROR.fullmatch(name):
        raise Unreadable("is a spreadsheet's error")
    return name or None


def _point(cell: str) -> str | None:
    """A spreadsheet dresses a PTID up as it would any number."""
    name = _name(cell)
    return str(read_whole_number(name, None)) if name and PTID_AS_NUMBER.fullmatch(name) else name


def _decimal_mark(cells: list[str], separator: str) -> DecimalMark | None:
    typed = cells if separator else [cell for cell in cells if type(cell) is not StoredNumber]
    has_comma = "," in "".join(typed)
    if separator == "," and not has_comma:
        return "point"
    if shown := _shown_by(typed, number_readings, MARKS):
        return shown
    # Those who write the dollar sign first use commas for thousands.
    return "point" if any(re.search(r"\$ ?[-(]?\d{1,3},\d{3}", cell) for cell in typed) else None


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
        if first is None or second is None:
            votes[conventions[first is None]] += 1
    return votes.most_common(1)[0][0] if votes else None
