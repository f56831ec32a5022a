"""Finds the table in a file: its header, and the cells below it."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from domain.core.errors import Refused
from ledger.inputs import limits
from ledger.inputs.options import ImportOptions
from ledger.inputs.tables.dates import serial_from_1900
from ledger.inputs.tables.delimited import SEPARATORS, DelimitedText
from ledger.inputs.tables.grid import Cells, Grid
from ledger.inputs.tables.headings import DATE_KINDS, Column, heading_faults, match_headings
from ledger.inputs.tables.margins import keep_only_data
from ledger.inputs.tables.sheet import Sheet
from ledger.inputs.tables.values import SheetUpload
from ledger.inputs.tables.workbooks import worksheets
from ledger.inputs.text import decode, tidy
from ledger.inputs.uploads import Upload, is_workbook

SPLIT_NUMBER = re.compile(r"[-($]*\d{1,3},\d{3}(\.\d+)?\)?")


class Candidate(NamedTuple):
    """The row of a sheet that is most like the wanted header."""

    sheet: Sheet
    titles: list[list[str]]
    header: list[str]
    columns_found: int
    complete: bool


def read_grid(upload: Upload, columns: Sequence[Column], options: ImportOptions) -> Grid:
    """The rows of data, with no titles, totals or footers among them."""
    notes: list[str] = []
    sheet, titles, header, *_ = _chosen(_sheets(upload, options, notes), columns, upload.name)
    limits.COLUMNS.check(len(header), sheet.name)
    if faults := heading_faults(header, columns):
        raise Refused(*(f"{sheet.name}, row {len(titles) + 1}: {fault}" for fault in faults))
    grid = Grid(
        name=sheet.name,
        separator=sheet.separator,
        header=header,
        places=match_headings(header, columns),
        labels=(upload.name, sheet.title),
        folder=upload.folder,
        titles=titles,
        merges=sheet.merges,
        formats=sheet.formats,
        notes=notes,
    )
    long_rows = _fill(grid, sheet)
    _fault_shifted_rows(grid, long_rows)
    present = [column for column in columns if column.name in grid.places]
    keep_only_data(grid, present)
    if sheet.counts_days_from_1904:
        for column in present:
            if column.kind in DATE_KINDS:
                grid.columns[grid.places[column.name]] = Cells(map(serial_from_1900, grid.column(column.name)))
    return grid


def _sheets(upload: Upload, options: ImportOptions, notes: list[str]) -> Sequence[Sheet]:
    """Text is offered as one sheet for each separator that it may use."""
    if isinstance(upload, SheetUpload):
        return [upload.sheet]
    if is_workbook(upload):
        return worksheets(upload, options.sheet, notes)
    text = decode(upload, notes, options.encoding)
    limits.ROWS.check(text.count("\n"), upload.name)
    return [DelimitedText(upload.name, text, separator) for separator in SEPARATORS if separator in text]


def _chosen(sheets: Sequence[Sheet], columns: Sequence[Column], name: str) -> Candidate:
    """The one sheet with a complete header, or else the nearest, so that a message can say what it lacks."""
    candidates = []
    for sheet in sheets:
        if candidate := _best_header(sheet, columns):
            if candidate.complete and sheet.separator:
                return candidate
            candidates.append(candidate)
    complete = [candidate for candidate in candidates if candidate.complete]
    if len(complete) > 1:
        raise Refused(*(f"{each.sheet.name}: one of several such tables; choose with --sheet" for each in complete))
    if not candidates:
        wanted = ", ".join(column.name for column in columns if not column.optional)
        raise Refused(f"{name}: found no header with the columns {wanted} (the limit is {limits.TITLE_ROWS})")
    return max(complete or candidates, key=lambda candidate: candidate.columns_found)


def _best_header(sheet: Sheet, columns: Sequence[Column]) -> Candidate | None:
    required = {column.name for column in columns if not column.optional}
    head, best = sheet.head(), None
    for number, row in enumerate(head):
        found = match_headings(row, columns).keys()
        if required <= found and len(found) > 1:
            return Candidate(sheet, head[:number], row, len(found), complete=True)
        if len(found) > (best.columns_found if best else 0):
            best = Candidate(sheet, head[:number], row, len(found), complete=False)
    return best


def _fill(grid: Grid, sheet: Sheet) -> dict[int, list[str]]:
    """Reads the cells below the header. Returns the rows that are longer than it, by their index."""
    width = len(grid.header)
    grid.columns = [Cells() for _ in range(width)]
    long_rows: dict[int, list[str]] = {}
    filled = 0
    for block in sheet.blocks(grid.header_row, width):
        long_rows |= {filled + index: row for index, row in block.long_rows.items()}
        for cells, more in zip(grid.columns, block.columns, strict=True):
            cells.extend(more)
        filled += len(block.columns[0])
        limits.CELLS.check(filled * width, grid.name)
    grid.rows = range(grid.header_row + 1, grid.header_row + 1 + filled)
    return long_rows


def _fault_shifted_rows(grid: Grid, long_rows: dict[int, list[str]]) -> None:
    """An unquoted 1,200 pushes the rest of its row one column to the right."""
    width = len(grid.header)
    rows_by_length = Counter(map(len, long_rows.values()))
    shifted = set()
    for index, row in long_rows.items():
        longer_than_others = rows_by_length[len(row)] < len(grid.rows)
        if any(map(tidy, row[width:])) or (grid.separator == "," and longer_than_others and _has_split_number(row)):
            shifted.add(index)
    # A header may end in separators, which leave blank headings for such values to land under.
    for place in reversed(range(width)):
        if tidy(grid.header[place]) or not grid.separator:
            break
        shifted.update(index for index, cell in enumerate(grid.columns[place]) if tidy(cell))
    for index in shifted:
        grid.fault(index, f"more values than headings; put quotes around a value that holds {grid.separator!r}")


def _has_split_number(row: list[str]) -> bool:
    return any(SPLIT_NUMBER.fullmatch(f"{left},{right}") for left, right in pairwise(row))
