"""Finds the table in a file: its header, and the rows below it that are data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress, pairwise

from domain.errors import Refused, require
from ledger.files import limits
from ledger.files.options import ImportOptions
from ledger.files.problems import Problems, quoted
from ledger.files.tables.delimited import SEPARATORS, DelimitedText
from ledger.files.tables.headings import NUMBER_KINDS, OTHER_UNIT, Column, heading_faults, heading_key, match_headings
from ledger.files.tables.sheet import Sheet
from ledger.files.tables.workbooks import worksheets
from ledger.files.text import decode, tidy
from ledger.files.uploads import Upload, is_workbook

TOTAL = re.compile(r"(grand |sub ?-?)?totals?\b.*|.* total:?|sum:?", re.IGNORECASE)
REMARK = re.compile(
    r"[#*].*|.*:|(report|generated|exported|created|printed|prepared|source|notes?|page|count|rows)\b.*", re.IGNORECASE
)
UNITS = re.compile(r"[(\[]\D*[)\]]|-|(\$|usd|mwh?r?|tccs?|per|date|text|name|units?|[ymd]{2,4}|[-/ ])+", re.IGNORECASE)


@dataclass
class Grid:
    """A table's cells as they were typed. Equal cells share one string, so that a huge file stays small."""

    name: str
    separator: str
    titles: list[list[str]]
    header: list[str]
    places: dict[str, int]
    notes: list[str]
    problems: Problems = field(default_factory=Problems)
    rows: Sequence[int] = ()
    """The file's number for each row."""
    cells: list[list[str]] = field(default_factory=list)
    distinct: list[dict[str, str]] = field(default_factory=list)

    def place(self, index: int) -> str:
        return f"{self.name}, row {self.rows[index]}"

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
    _drop_other_rows(grid, [column for column in columns if column.name in grid.places])
    require(grid.rows, f"{grid.name}: there are no rows below the header")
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
        for count, row in enumerate(head, 1):
            found = match_headings(row, columns).keys()
            if required <= found and len(found) > 1:
                complete.append((sheet, head[:count]))
                break
            if len(found) > most:
                nearest, most = (sheet, head[:count]), len(found)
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
    grid.cells, grid.distinct = [[] for _ in range(width)], [{} for _ in range(width)]
    long_rows: dict[int, list[str]] = {}
    for block in sheet.blocks(first_row - 1, width):
        long_rows |= {len(grid.cells[0]) + index: row for index, row in block.long_rows.items()}
        for cells, distinct, more in zip(grid.cells, grid.distinct, block.columns, strict=True):
            cells.extend(map(distinct.setdefault, more, more))
    grid.rows = range(first_row, first_row + len(grid.cells[0]))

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
        shifted.update(index for index, cell in enumerate(grid.cells[place]) if tidy(cell))
    for index in shifted:
        grid.fault(index, f"more values than headings; put quotes around a value that holds {grid.separator!r}")


def _has_split_number(row: list[str]) -> bool:
    return any(re.fullmatch(r"[-($]*\d{1,3},\d{3}(\.\d+)?\)?", f"{left},{right}") for left, right in pairwise(row))


def _drop_other_rows(grid: Grid, columns: list[Column]) -> None:
    """Takes out blank rows, repeated headers, units, totals and footers. Anything else is judged as data."""
    count = len(grid.rows)
    needed = [grid.places[column.name] for column in columns if not column.optional and not column.gaps]
    suspects = {0, count - 1} if count else set()
    for place in needed[:1]:
        heading = tidy(grid.header[place]).casefold()
        odd = {cell for cell in grid.distinct[place] if tidy(cell).casefold() in ("", heading) or TOTAL.fullmatch(cell)}
        if odd:
            suspects.update(index for index, cell in enumerate(grid.cells[place]) if cell in odd)

    dropped: set[int] = set()
    for index in sorted(suspects):
        row = [tidy(cells[index]) for cells in grid.cells]
        if not any(row) or list(map(heading_key, row)) == list(map(heading_key, grid.header)):
            dropped.add(index)
        elif _is_total(row, grid, columns) or (index == 0 and _is_units(row)):
            dropped.add(index)
            grid.notes.append(f"{grid.place(index)}: left out {_shown(row)}")
    for index in reversed(range(count)):
        if index not in dropped:
            row = [tidy(cells[index]) for cells in grid.cells]
            if not _is_footer(row, grid, columns, index):
                break
            dropped.add(index)
            grid.notes.append(f"{grid.place(index)}: left out {_shown(row)}")

    if dropped:
        kept = [index not in dropped for index in range(count)]
        grid.rows = list(compress(grid.rows, kept))
        grid.cells = [list(compress(cells, kept)) for cells in grid.cells]
        grid.distinct = [dict(zip(cells, cells, strict=True)) for cells in grid.cells]


def _shown(row: list[str]) -> str:
    return quoted(" ".join(filter(None, row)))


def _labels(row: list[str], grid: Grid, columns: list[Column]) -> list[str]:
    """The row's cells, other than sums."""
    names = {grid.places[column.name] for column in columns if column.kind not in NUMBER_KINDS}
    return [cell for place, cell in enumerate(row) if cell and (place in names or not re.search(r"\d", cell))]


def _is_total(row: list[str], grid: Grid, columns: list[Column]) -> bool:
    """A row with one label, where data would have several or a date. A company may be called Total too."""
    labels = _labels(row, grid, columns)
    names = [column for column in columns if column.kind not in NUMBER_KINDS and not column.optional]
    could_be_data = len(names) == 1 and names[0].kind in ("text", "point")
    return len(labels) == 1 and TOTAL.fullmatch(labels[0]) is not None and not could_be_data


def _is_units(row: list[str]) -> bool:
    return all(UNITS.fullmatch(cell[:40]) and not OTHER_UNIT.search(cell) for cell in row if cell)


def _is_footer(row: list[str], grid: Grid, columns: list[Column], index: int) -> bool:
    filled = [cell for cell in row if cell]
    if all(row[grid.places[column.name]] for column in columns if not column.optional):
        return filled[0].endswith(":") and len(filled) <= 2
    if len(filled) > 1:
        return len(filled) <= 2 and REMARK.fullmatch(filled[0]) is not None
    # A lone cell may be a row cut short, or one typed with the wrong separator.
    (cell,) = filled
    above = grid.cells[row.index(cell)][max(0, index - 1000) : index]
    return bool(REMARK.fullmatch(cell)) or not (
        any(each.startswith(cell) for each in above)
        or re.fullmatch(r"[\d\W]*\d[\d\W]*|\w*\d\w*|.*([;|].*){2}|.*[,; ][-$(]*\d[\d.]*[,; ][-$(]*\d.*", cell[:200])
    )
