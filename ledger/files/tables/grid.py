"""Finds the table in a file: its header, and the cells below it."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, count, pairwise

from domain.core.errors import Refused
from ledger.files import limits
from ledger.files.options import ImportOptions
from ledger.files.problems import Problems
from ledger.files.tables.delimited import SEPARATORS, DelimitedText
from ledger.files.tables.headings import Column, heading_faults, match_headings
from ledger.files.tables.sheet import Sheet
from ledger.files.tables.workbooks import worksheets
from ledger.files.text import decode, tidy
from ledger.files.uploads import Upload, is_workbook


class Cells:
    """A column, as a code for each row. Each different cell is then kept once, and read once."""

    def __init__(self, cells: Iterable[str] = ()) -> None:
        self._code_of: defaultdict[str, int] = defaultdict(count().__next__)
        self.codes: list[int] = []
        self.extend(cells)

    def extend(self, cells: Iterable[str]) -> None:
        self.codes.extend(map(self._code_of.__getitem__, cells))

    @cached_property
    def distinct(self) -> list[str]:
        """In order of code. To be asked for only once the column is complete."""
        return list(self._code_of)

    def __iter__(self) -> Iterator[str]:
        return map(self.distinct.__getitem__, self.codes)

    def __getitem__(self, index: int) -> str:
        return self.distinct[self.codes[index]]

    def indexes_of(self, wanted: Collection[str]) -> list[int]:
        return [index for index, cell in enumerate(self) if cell in wanted] if wanted else []


@dataclass
class Grid:
    """A table's cells as they were typed."""

    name: str
    separator: str
    titles: list[list[str]]
    header: list[str]
    places: dict[str, int]
    notes: list[str]
    problems: Problems = field(default_factory=Problems)
    rows: Sequence[int] = ()
    """The file's number for each row."""
    columns: list[Cells] = field(default_factory=list)

    def column(self, name: str) -> Cells:
        return self.columns[self.places[name]]

    def drop(self, indexes: set[int]) -> None:
        kept = [index not in indexes for index in range(len(self.rows))]
        self.rows = list(compress(self.rows, kept))
        self.columns = [Cells(compress(cells, kept)) for cells in self.columns]

    def place(self, index: int) -> str:
        return f"{self.name}, row {self.rows[index]}"

    def row(self, index: int) -> list[str]:
        return [tidy(cells[index]) for cells in self.columns]

    def fault(self, index: int, problem: str) -> None:
        self.problems.add(f"{self.place(index)}: {problem}", self.rows[index])


def read_grid(upload: Upload, columns: Sequence[Column], options: ImportOptions) -> Grid:
    notes: list[str] = []
    sheet, head = _find_header(upload, columns, options, notes)
    *titles, header = head
    limits.COLUMNS.check(len(header), sheet.name)
    if faults := heading_faults(header, columns):
        raise Refused(*(f"{sheet.name}, row {len(head)}: {fault}" for fault in faults))
    grid = Grid(sheet.name, sheet.separator, titles, header, match_headings(header, columns), notes)
    _fill(grid, sheet)
    return grid


def _find_header(
    upload: Upload, columns: Sequence[Column], options: ImportOptions, notes: list[str]
) -> tuple[Sheet, list[list[str]]]:
    """The sheet that holds the table, and its rows down to the header."""
    sheets: Sequence[Sheet]
    if workbook := is_workbook(upload):
        sheets = worksheets(upload, options.sheet, notes)
    else:
        text = decode(upload, notes, options.encoding)
        limits.ROWS.check(text.count("\n"), upload.name)
        sheets = [DelimitedText(upload.name, text, each) for each in SEPARATORS if each in text]
    required = {column.name for column in columns if not column.optional}
    complete: list[tuple[Sheet, list[list[str]]]] = []
    nearest, most = None, 0
    for sheet in sheets:
        head = sheet.head()
        for number, row in enumerate(head, 1):
            found = match_headings(row, columns).keys()
            if required <= found and len(found) > 1:
                complete.append((sheet, head[:number]))
                break
            if len(found) > most:
                nearest, most = (sheet, head[:number]), len(found)
        if complete and not workbook:
            break
    if len(complete) > 1:
        raise Refused(*(f"{sheet.name}: one of several such tables; choose with --sheet" for sheet, _ in complete))
    if chosen := (complete[0] if complete else nearest):
        return chosen
    wanted = ", ".join(column.name for column in columns if not column.optional)
    raise Refused(f"{upload.name}: found no header with the columns {wanted} (the limit is {limits.TITLE_ROWS})")


def _fill(grid: Grid, sheet: Sheet) -> None:
    width, first_row = len(grid.header), len(grid.titles) + 2
    grid.columns = [Cells() for _ in range(width)]
    long_rows: dict[int, list[str]] = {}
    filled = 0
    for block in sheet.blocks(first_row - 1, width):
        long_rows |= {filled + index: row for index, row in block.long_rows.items()}
        for cells, more in zip(grid.columns, block.columns, strict=True):
            cells.extend(more)
        filled += len(block.columns[0])
        limits.CELLS.check(filled * width, grid.name)
    grid.rows = range(first_row, first_row + filled)

    # An unquoted 1,200 pushes the rest of its row one column to the right.
    lengths = Counter(map(len, long_rows.values()))
    shifted = {
        index
        for index, row in long_rows.items()
        if any(map(tidy, row[width:]))
        or (grid.separator == "," and lengths[len(row)] < len(grid.rows) and _has_split_number(row))
    }
    for place in reversed(range(width)):
        if tidy(grid.header[place]) or not grid.separator:
            break
        shifted.update(index for index, cell in enumerate(grid.columns[place]) if tidy(cell))
    for index in shifted:
        grid.fault(index, f"more values than headings; put quotes around a value that holds {grid.separator!r}")


def _has_split_number(row: list[str]) -> bool:
    return any(re.fullmatch(r"[-($]*\d{1,3},\d{3}(\.\d+)?\)?", f"{left},{right}") for left, right in pairwise(row))
