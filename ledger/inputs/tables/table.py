"""The one table reader: any sheet of rows in, typed columns out, or every problem with its row."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, cast

from domain.core.errors import Refused
from ledger.inputs.options import DateOrder, ImportOptions
from ledger.inputs.problems import Unreadable, quoted
from ledger.inputs.qualifiers.judging import objections
from ledger.inputs.qualifiers.statements import Origin, Statement, find_telling_columns, meaning_of, statements_of
from ledger.inputs.qualifiers.vocabulary import Aspect
from ledger.inputs.tables.cells import CellReader, cell_reader
from ledger.inputs.tables.conventions import date_order, decimal_mark, year_first_doubt
from ledger.inputs.tables.finding import read_grid
from ledger.inputs.tables.grid import Grid
from ledger.inputs.tables.headings import DATE_KINDS, MEASURED_KINDS, Column, heading_key
from ledger.inputs.text import tidy
from ledger.inputs.uploads import Upload

UsualOrder = Callable[[Grid], DateOrder | None]
"""Asked when nothing in the file shows whether the day or the month comes first."""
NOT_AVAILABLE = frozenset(["n/a", "na", "#n/a", "nan", "null", "none", "tbd", "unknown", "."])


@dataclass(frozen=True)
class Table:
    grid: Grid
    statements: Sequence[Statement]
    meanings: dict[str, dict[str, Any]] = field(default_factory=dict)
    """For each column that is present, the value of each distinct cell, in order of code. A blank is None."""

    def heading(self, name: str) -> str:
        return self.grid.header[self.grid.places[name]] if name in self.grid.places else ""

    def values(self, name: str) -> list[Any]:
        by_code = list(self.meanings[name].values())
        return [by_code[code] for code in self.grid.column(name).codes]

    def rename(self, name: str, new_name: str) -> None:
        if name in self.meanings:
            self.meanings[new_name] = self.meanings.pop(name)
            self.grid.places[new_name] = self.grid.places.pop(name)

    def stated(self, aspect: Aspect, column: str | None = None) -> list[Statement]:
        """What the headings say of an aspect, or else what the names, titles and footers say."""
        said = [each for each in self.statements if each.aspect is aspect and each.column in (None, column)]
        in_headings = [each for each in said if each.origin is Origin.HEADING]
        return in_headings or [each for each in said if each.origin is Origin.PROSE]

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

    def notes(self, expected: Sequence[str] = ()) -> list[str]:
        """What was assumed or left out, including the columns that the reader had no use for and did not expect."""
        headings = [self.grid.header[place] for place in self.grid.unread_places()]
        unread = [quoted(heading) for heading in headings if tidy(heading) and heading_key(heading) not in expected]
        if not unread:
            return self.grid.notes
        noun = "columns" if len(unread) > 1 else "column"
        return [*self.grid.notes, f"{self.grid.name}: left out the {noun} {', '.join(unread)}"]

    def fault_cells(self, name: str, faults: dict[str, str]) -> None:
        """Notes a problem in every row that has one of these cells."""
        if faults:
            cells = self.grid.column(name)
            for index in cells.indexes_of(faults):
                self.grid.fault(index, faults[cells[index]])

    def require_one_spelling(self, *names: str, any_case: bool = True) -> None:
        """A slip such as "Acme." beside "Acme" would otherwise bring a second name into being."""
        first_spellings: dict[str, str] = {}
        for name in names:
            faults = {}
            for cell, value in self.meanings.get(name, {}).items():
                if value:
                    first = first_spellings.setdefault(value.casefold().rstrip("."), value)
                    if first != value and not (any_case and first.casefold() == value.casefold()):
                        faults[cell] = f"{name} {quoted(value)} is also written {quoted(first)}; spell it one way"
            self.fault_cells(name, faults)


def read_table(upload: Upload, columns: Sequence[Column], options: ImportOptions) -> Table:
    return read_cells(read_grid(upload, columns, options), columns, options)


def read_cells(
    grid: Grid, columns: Sequence[Column], options: ImportOptions, usual_order: UsualOrder = lambda grid: None
) -> Table:
    find_telling_columns(grid, columns)
    present = [column for column in columns if column.name in grid.places]
    table = Table(grid, list(statements_of(grid, present)))
    for problem in objections(table.statements, present):
        grid.problems.add(problem)
    mark = options.decimal or decimal_mark(_cells_of(grid, present, MEASURED_KINDS), grid.separator)
    order = options.dates or _date_order(table, _cells_of(grid, present, DATE_KINDS), usual_order)
    for column in present:
        _read_column(table, column, cell_reader(column.kind, mark, order, workbook=not grid.separator))
        if column.adds_up:
            _fault_merged_sums(grid, column)
    grid.problems.refuse_if_any()
    return table


def _cells_of(grid: Grid, present: Sequence[Column], kinds: Sequence[str]) -> list[str]:
    return [cell for column in present if column.kind in kinds for cell in grid.column(column.name).distinct]


def _date_order(table: Table, cells: list[str], usual_order: UsualOrder) -> DateOrder | None:
    orders = {cast(DateOrder, each.meaning) for each in table.stated(Aspect.DATE_ORDER)}
    stated = orders.pop() if len(orders) == 1 else None
    order = date_order(cells) or stated or usual_order(table.grid)
    if doubt := year_first_doubt(cells, order):
        if stated:
            return stated
        cell, readings = doubt
        raise Refused(
            f"{table.grid.name}: {quoted(cell)} {readings}; write the years in full, or import with "
            f"--dates year-first or --dates {order or 'day-first'}"
        )
    return order


def _read_column(table: Table, column: Column, read: CellReader) -> None:
    cells = table.grid.column(column.name).distinct
    faults: dict[str, str] = {}
    meaning: dict[str, object]
    if column.tells and column.kind == "keyword":
        meaning = {cell: meaning_of(cell, column.tells) for cell in cells}
    else:
        try:
            meaning = dict(zip(cells, map(read, cells), strict=True))
        except Unreadable:
            meaning, faults = _read_one_by_one(cells, column, read)
    if not column.optional and not column.gaps:
        blanks = {cell: f"{column.name} is blank{column.remedy}" for cell, value in meaning.items() if value is None}
        faults = blanks | faults
    table.meanings[column.name] = meaning
    table.fault_cells(column.name, faults)


def _read_one_by_one(cells: list[str], column: Column, read: CellReader) -> tuple[dict[str, object], dict[str, str]]:
    """Each cell's value, and the fault of each cell that is neither readable nor blank."""
    meaning: dict[str, object] = dict.fromkeys(cells)
    faults = {}
    for cell in cells:
        try:
            meaning[cell] = read(cell)
        except Unreadable as error:
            text = tidy(cell)
            if text and not (column.gaps and text.casefold() in NOT_AVAILABLE):
                faults[cell] = f"{column.name} {quoted(text)} {error}"
    return meaning, faults


def _fault_merged_sums(grid: Grid, column: Column) -> None:
    merges = [merge for merge in grid.merges if merge.column == grid.places[column.name]]
    indexes = {number: index for index, number in enumerate(grid.rows)} if merges else {}
    for merge in merges:
        spanned = [indexes[row + 1] for row in range(merge.first_row, merge.last_row + 1) if row + 1 in indexes]
        if len(spanned) > 1:
            problem = f"{column.name} is merged over {len(spanned)} rows, so it may be each row's or their total"
            grid.fault(spanned[0], f"{problem}; give each row its own")
