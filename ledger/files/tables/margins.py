"""Tells data from what people put around it: blank rows, repeated headers, units, comments, totals and footers."""

import re
from collections.abc import Sequence
from itertools import islice, takewhile

from domain.core.errors import require
from ledger.files.problems import quoted
from ledger.files.tables.grid import Grid
from ledger.files.tables.headings import NUMBER_KINDS, OTHER_UNIT, Column, heading_key
from ledger.files.text import tidy

MOST_FOOTERS = 100
BARE_TOTAL = re.compile(r"((grand |sub ?-?)?totals?|sum):?", re.IGNORECASE)
TOTAL = re.compile(rf"{BARE_TOTAL.pattern}( .*)?|.* total:?", re.IGNORECASE)
SUM = re.compile(r"\W*\d[\d\W]*(E\+\d+|MW|USD)?", re.IGNORECASE)
REMARK = re.compile(
    r"[#*].*|\D*:.*|(report|generated|exported|created|printed|prepared|source|notes?|page|count|rows)\b.*",
    re.IGNORECASE,
)
UNITS = re.compile(r"[(\[]\D*[)\]]|(\$|usd|mwh?r?|tccs?|per|date|text|name|units?|yy|mm|dd|[-/ ])+", re.IGNORECASE)
# A row cut short, or typed with the wrong separator.
BROKEN_ROW = re.compile(r"[\d\W]*\d[\d\W]*|\w*\d\w*|.*([;|].*){2}|.*[,; ][-$(]*\d[\d.]*[,; ][-$(]*\d.*")


def keep_only_data(grid: Grid, columns: Sequence[Column]) -> None:
    """A row that is in doubt stays, and is then refused as bad data rather than lost."""
    count = len(grid.rows)
    header = list(map(heading_key, grid.header))
    dropped: set[int] = set()
    remarked = []
    for index in _suspects(grid, columns):
        row = grid.row(index)
        if not any(row) or list(map(heading_key, row)) == header:
            dropped.add(index)
        elif _is_total(row, grid, columns) or _is_comment(row) or (index == 0 and _is_units(row)):
            dropped.add(index)
            remarked.append(index)
    last_rows = islice((index for index in reversed(range(count)) if index not in dropped), MOST_FOOTERS)
    footers = list(takewhile(lambda index: _is_footer(index, grid, columns), last_rows))
    dropped.update(footers)
    remarked += footers
    require(len(dropped) < count, f"{grid.name}: there are no rows below the header")

    for index in sorted(remarked):
        grid.notes.append(f"{grid.place(index)}: left out {quoted(' '.join(filter(None, grid.row(index))))}")
    if dropped:
        grid.drop(dropped)


def _suspects(grid: Grid, columns: Sequence[Column]) -> set[int]:
    """One column that data always fills gives the other rows away, so a clean file costs no pass over its rows."""
    name = next(column.name for column in columns if not column.optional and not column.gaps)
    heading = tidy(grid.header[grid.places[name]]).casefold()
    odd = {
        cell
        for cell in grid.column(name).distinct
        if (text := tidy(cell).casefold()) in ("", heading) or text[0] == "#" or TOTAL.fullmatch(text)
    }
    suspects = set(grid.column(name).indexes_of(odd))
    return suspects | {0} if grid.rows else suspects


def _is_total(row: list[str], grid: Grid, columns: Sequence[Column]) -> bool:
    """Sums with one label. Where data has only one name too, it may be a name such as "Total East"."""
    names = [column for column in columns if column.kind not in NUMBER_KINDS and not column.optional]
    # A column of PTIDs gets summed too.
    never_sums = {grid.places[column.name] for column in names if column.kind != "point"}
    labels = [cell for place, cell in enumerate(row) if cell and (place in never_sums or not SUM.fullmatch(cell))]
    if len(names) > 1 and all(row[grid.places[column.name]] for column in names):
        return False
    return len(labels) == 1 and (TOTAL if len(names) > 1 else BARE_TOTAL).fullmatch(labels[0]) is not None


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and not any(row[1:])


def _is_units(row: list[str]) -> bool:
    return all(UNITS.fullmatch(cell[:40]) and not OTHER_UNIT.search(cell) for cell in row if cell)


def _is_footer(index: int, grid: Grid, columns: Sequence[Column]) -> bool:
    row = grid.row(index)
    first, *others = filter(None, row)
    if len(others) <= 1 and any(cell.endswith(":") for cell in row):
        return True
    numbers = [row[grid.places[column.name]] for column in columns if column.kind in NUMBER_KINDS]
    complete = all(row[grid.places[column.name]] for column in columns if not column.optional)
    if complete or any(re.fullmatch(r"[\d\W]+", cell) for cell in numbers):
        return False
    above = [grid.columns[row.index(first)][earlier] for earlier in range(max(0, index - 1000), index)]
    if not above or any(cell.startswith(first) for cell in above):
        return False
    return bool(REMARK.fullmatch(first)) or not (others or BROKEN_ROW.fullmatch(first[:200]))
