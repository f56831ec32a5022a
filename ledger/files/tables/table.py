"""The one table reader: any file of rows in, typed columns out, or every problem with its row."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeVar

from ledger.files.options import DateOrder, DecimalMark, ImportOptions
from ledger.files.problems import Unreadable, quoted
from ledger.files.tables.cells import CellReader, cell_reader
from ledger.files.tables.dates import time_readings
from ledger.files.tables.grid import Grid, read_grid
from ledger.files.tables.headings import DATE_KINDS, Column
from ledger.files.tables.margins import keep_only_data
from ledger.files.tables.numbers import number_readings
from ledger.files.tables.sheet import StoredNumber
from ledger.files.text import tidy
from ledger.files.uploads import Upload

Convention = TypeVar("Convention", DecimalMark, DateOrder)
UsualOrder = Callable[[Grid], DateOrder | None]
"""Asked when no date in the file shows whether the day or the month comes first."""
MARKS: tuple[DecimalMark, DecimalMark] = ("point", "comma")
ORDERS: tuple[DateOrder, DateOrder] = ("month-first", "day-first")
NOT_AVAILABLE = frozenset(["n/a", "na", "#n/a", "nan", "null", "."])


@dataclass(frozen=True)
class Table:
    grid: Grid
    meanings: dict[str, dict[str, Any]]
    """For each column that is present, the value of each distinct cell, in order of code. A blank is None."""

    def heading(self, name: str) -> str:
        return self.grid.header[self.grid.places[name]] if name in self.grid.places else ""

    def values(self, name: str) -> list[Any]:
        return list(map(list(self.meanings[name].values()).__getitem__, self.grid.column(name).codes))

    def records(self, **shared: object) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each row's place and values, blanks left out. `shared` gives what the rows themselves do not."""
        names, prefix = list(self.meanings), f"{self.grid.name}, row "
        gaps = [name for name in names if any(value is None for value in self.meanings[name].values())]
        for number, row in zip(self.grid.rows, zip(*map(self.values, names), strict=True), strict=True):
            record: dict[str, Any] = dict(zip(names, row, strict=False))
            for name in gaps:
                if record[name] is None:
                    del record[name]
            yield f"{prefix}{number}", shared | record

    def fault_cells(self, name: str, faults: dict[str, str]) -> None:
        """Notes a problem in every row that has one of these cells."""
        if faults:
            cells = self.grid.column(name)
            for index in cells.indexes_of(faults):
                self.grid.fault(index, faults[cells[index]])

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
    usual_order: UsualOrder = lambda grid: None,
) -> Table:
    grid = read_grid(upload, columns, options)
    present = [column for column in columns if column.name in grid.places]
    keep_only_data(grid, present)
    return read_cells(grid, present, options, usual_order)


def read_cells(grid: Grid, present: Sequence[Column], options: ImportOptions, usual_order: UsualOrder) -> Table:
    def cells_of(*kinds: str) -> list[str]:
        return list(chain(*(grid.column(column.name).distinct for column in present if column.kind in kinds)))

    mark = options.decimal or _decimal_mark(cells_of("number", "positive", "hourly price"), grid.separator)
    order = options.dates or _shown_by(cells_of(*DATE_KINDS), time_readings, ORDERS) or usual_order(grid)
    table = Table(grid, {})
    for column in present:
        _read_column(table, column, cell_reader(column.kind, mark, order, workbook=not grid.separator))
    grid.problems.refuse_if_any()
    return table


def unread_columns(grid: Grid) -> list[str]:
    """A note on the columns that the reader had no use for, if there are any."""
    unread = [
        quoted(each) for place, each in enumerate(grid.header) if tidy(each) and place not in grid.places.values()
    ]
    return [f"{grid.name}: left out the column{'s' * (len(unread) > 1)} {', '.join(unread)}"] if unread else []


def _read_column(table: Table, column: Column, read: CellReader) -> None:
    cells = table.grid.column(column.name).distinct
    faults: dict[str, str] = {}
    try:
        meaning = dict(zip(cells, map(read, cells), strict=True))
    except Unreadable:
        meaning = dict.fromkeys(cells)
        for cell in cells:
            try:
                meaning[cell] = read(cell)
            except Unreadable as error:
                if (text := tidy(cell)) and not (column.gaps and text.casefold() in NOT_AVAILABLE):
                    faults[cell] = f"{column.name} {quoted(text)} {error}"
    if not column.optional and not column.gaps:
        faults = {cell: f"{column.name} is blank" for cell, value in meaning.items() if value is None} | faults
    table.meanings[column.name] = meaning
    table.fault_cells(column.name, faults)


def _decimal_mark(cells: list[str], separator: str) -> DecimalMark | None:
    if separator == "," and "," not in "".join(cells):
        return "point"
    typed = [cell for cell in cells if type(cell) is not StoredNumber]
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
