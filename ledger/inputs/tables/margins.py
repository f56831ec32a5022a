"""Tells data from what people put around it: blank rows, repeated headers, units, comments, totals and footers."""

import re
from collections.abc import Sequence
from itertools import islice, takewhile

from domain.core.errors import require
from ledger.inputs.problems import quoted
from ledger.inputs.qualifiers.vocabulary import Setting, qualifiers_in, unknown_words
from ledger.inputs.tables.grid import Cells, Grid
from ledger.inputs.tables.headings import NUMBER_KINDS, Column, heading_key
from ledger.inputs.text import tidy

MOST_FOOTERS = 100
ROWS_COMPARED = 1000
BARE_TOTAL = re.compile(r"((grand |sub ?-?)?totals?|sum):?", re.IGNORECASE)
TOTAL = re.compile(rf"{BARE_TOTAL.pattern}( .*)?|.* total:?", re.IGNORECASE)
SUM = re.compile(r"\W*\d[\d\W]*(E\+\d+|MW|USD)?", re.IGNORECASE)
REMARK = re.compile(
    r"[#*].*|\D*:.*|(report|generated|exported|created|printed|prepared|source|notes?|page|count|rows)\b.*",
    re.IGNORECASE,
)
BRACKETED_WORDS = re.compile(r"[(\[]\D*[)\]]")
# A row cut short, or typed with the wrong separator.
BROKEN_ROW = re.compile(r"[\d\W]*\d[\d\W]*|\w*\d\w*|.*([;|].*){2}|.*[,; ][-$(]*\d[\d.]*[,; ][-$(]*\d.*")


def keep_only_data(grid: Grid, columns: Sequence[Column]) -> None:
    """A row that is in doubt stays, and is then refused as bad data rather than lost."""
    dropped: set[int] = set()
    totals, remarks = [], []
    for index in _suspects(grid, columns):
        row = grid.row(index)
        if not any(row) or _repeats_header(row, grid.header):
            dropped.add(index)
        elif _is_total(row, grid, columns):
            totals.append(index)
        elif _is_comment(row):
            remarks.append(index)
        elif index == 0 and _is_units(row):
            grid.units = row
            dropped.add(index)
    dropped.update(totals, remarks)
    last_rows = islice((index for index in reversed(range(len(grid.rows))) if index not in dropped), MOST_FOOTERS)
    remarks += takewhile(lambda index: _is_footer(index, grid, columns), last_rows)
    dropped.update(remarks)
    require(len(dropped) < len(grid.rows), f"{grid.name}: there are no rows below the header")

    texts = {index: " ".join(filter(None, grid.row(index))) for index in sorted(totals + remarks)}
    grid.notes += [f"{grid.place(index)}: left out {quoted(text)}" for index, text in texts.items()]
    grid.remarks = [(grid.rows[index], texts[index]) for index in remarks]
    if dropped:
        grid.drop(dropped)


def _repeats_header(row: list[str], header: list[str]) -> bool:
    """A header with other qualifiers is no repeat: the rows below it mean something else."""

    def sense(heading: str) -> tuple[str, set[str]]:
        return heading_key(heading), {each.meaning for each in qualifiers_in(heading, Setting.HEADING)}

    return all(sense(cell) == sense(heading) for cell, heading in zip(row, header, strict=True))


def _suspects(grid: Grid, columns: Sequence[Column]) -> set[int]:
    """One column that data always fills gives the other rows away, so a clean file costs no pass over its rows."""
    name = next(column.name for column in columns if not column.optional and not column.gaps)
    heading = tidy(grid.header[grid.places[name]]).casefold()
    odd = set()
    for cell in grid.column(name).distinct:
        text = tidy(cell).casefold()
        if text in ("", heading) or text.startswith("#") or TOTAL.fullmatch(text):
            odd.add(cell)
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
    return all(BRACKETED_WORDS.fullmatch(cell) or not unknown_words(cell, Setting.HEADING) for cell in row)


def _is_footer(index: int, grid: Grid, columns: Sequence[Column]) -> bool:
    row = grid.row(index)
    first, *others = filter(None, row)
    is_label_and_value = len(others) <= 1 and any(cell.endswith(":") for cell in row)
    if is_label_and_value:
        return True
    if _looks_like_data(row, grid, columns) or _is_data_cut_short(first, grid.columns[row.index(first)], index):
        return False
    is_lone_phrase = not others and not BROKEN_ROW.fullmatch(first[:200])
    return is_lone_phrase or REMARK.fullmatch(first) is not None


def _looks_like_data(row: list[str], grid: Grid, columns: Sequence[Column]) -> bool:
    """The row fills every column that data must, or has a number where data has one."""
    numbers = [row[grid.places[column.name]] for column in columns if column.kind in NUMBER_KINDS]
    complete = all(row[grid.places[column.name]] for column in columns if not column.optional)
    return complete or any(re.fullmatch(r"[\d\W]+", cell) for cell in numbers)


def _is_data_cut_short(text: str, cells: Cells, index: int) -> bool:
    """The text begins one of the cells above it, or there are none to compare it with."""
    above = [cells[earlier] for earlier in range(max(0, index - ROWS_COMPARED), index)]
    return not above or any(cell.startswith(text) for cell in above)
