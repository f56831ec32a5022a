"""Finds every qualifier of a table: in its name, titles, footers, headings and cells."""

import re
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from ledger.inputs.problems import quoted
from ledger.inputs.qualifiers.vocabulary import UNIT_ASPECTS, Aspect, Qualifier, Setting, qualifiers_in, unknown_words
from ledger.inputs.tables.grid import Cells, Grid
from ledger.inputs.tables.headings import BRACKETS, DATE_KINDS, MEASURED_KINDS, Column, full_key
from ledger.inputs.text import tidy


class Origin(IntEnum):
    """Where a statement stands, from the farthest from the values to the nearest."""

    PROSE = 0
    HEADING = 1
    CELL = 2


class Statement(NamedTuple):
    aspect: Aspect
    meaning: str
    origin: Origin
    quotation: str
    """The place and the words, as the start of a message."""
    column: str | None = None
    """The one column that it speaks of, if it does not speak of the whole table."""


# A title that names both markets, both sides or both classes of hours says nothing about any one row.
ALTERNATIVES = (Aspect.MARKET, Aspect.SIDE, Aspect.HOURS)
YES, NO = frozenset(["y", "yes", "true", "t", "1", "x"]), frozenset(["n", "no", "false", "f", "0", ""])
OPPOSITES = {"a purchase": "a sale", "on_peak": "off_peak", "Day-Ahead": "Real-Time", "in force": "cancelled"}
# Codes count only in a column that is known to speak of their aspect.
CODES = {
    Aspect.SIDE: {
        "b": "a purchase",
        "p": "a purchase",
        "s": "a sale",
        "o": "a sale",
        "long": "a purchase",
        "short": "a sale",
    },
    Aspect.HOURS: {"on": "on_peak", "off": "off_peak", "all": "all"},
}
HEADINGS_OF_CODES = re.compile("type|action|direction|side|trade|transaction|order|position|class|peak", re.IGNORECASE)
MOST_WORDS_IN_A_LABEL = 4
DIGITS_AS_ZERO = str.maketrans("123456789", "0" * 9)
UNIT_IN_NUMBER = re.compile("mw|tcc", re.IGNORECASE)


def statements_of(grid: Grid, present: Sequence[Column]) -> Iterator[Statement]:
    yield from _in_prose(grid)
    for column in present:
        if column.kind in (*MEASURED_KINDS, *DATE_KINDS):
            yield from _in_heading(grid, column)
        if column.kind in MEASURED_KINDS:
            yield from _in_numbers(grid, column)
            yield from _in_formats(grid, column)
        if column.tells:
            yield from _in_telling_column(grid, column, column.tells)
    for place in grid.unread_places():
        yield from _in_unread_column(grid, place)


def find_telling_columns(grid: Grid, columns: Sequence[Column]) -> None:
    """A column in which every cell speaks of one aspect is the column of that aspect, whatever its heading."""
    for column in columns:
        if column.tells and column.name not in grid.places:
            for place in grid.unread_places():
                if _speaks_only_of(column.tells, grid.header[place], grid.columns[place]):
                    grid.places[column.name] = place
                    grid.notes.append(f"{grid.name}: read the column {quoted(grid.header[place])} as {column.name}")
                    break


def meaning_of(cell: str, aspect: Aspect) -> str | None:
    """The meaning of a cell in a column that is known to speak of this aspect."""
    meanings = {each.meaning for each in qualifiers_in(cell, Setting.HEADING) if each.aspect is aspect}
    return meanings.pop() if len(meanings) == 1 else CODES.get(aspect, {}).get(full_key(cell))


def _speaks_only_of(aspect: Aspect, heading: str, cells: Cells) -> bool:
    if all(_is_only_about(aspect, cell) for cell in cells.distinct):
        return True
    if not all(full_key(cell) in CODES.get(aspect, {}) for cell in cells.distinct):
        return False
    several = len({meaning_of(cell, aspect) for cell in cells.distinct}) > 1
    return several or HEADINGS_OF_CODES.search(heading) is not None


def _is_only_about(aspect: Aspect, cell: str) -> bool:
    return any(each.aspect is aspect for each in _in_cell(cell)) and not unknown_words(cell, Setting.CELL)


def _in_prose(grid: Grid) -> Iterator[Statement]:
    texts = [(f"{grid.name}: the name {quoted(name)}", name) for name in grid.labels]
    lines = [(number, " ".join(filter(None, map(tidy, row)))) for number, row in enumerate(grid.titles, 1)]
    for place in grid.unread_places():
        if not any(map(tidy, grid.columns[place].distinct)):
            lines.append((grid.header_row, grid.header[place]))
    texts += [(f"{grid.name}, row {number}: {quoted(text)}", text) for number, text in (*lines, *grid.remarks)]
    names_a_market = False
    for quotation, text in texts:
        # A title that holds nothing else, such as "SELL", is as plain as a cell.
        found = qualifiers_in(text, Setting.PROSE if unknown_words(text, Setting.CELL) else Setting.CELL)
        for aspect, meaning, _ in found:
            names_a_market |= aspect is Aspect.MARKET
            if aspect not in ALTERNATIVES or len({each.meaning for each in found if each.aspect is aspect}) == 1:
                yield Statement(aspect, meaning, Origin.PROSE, quotation)
    # A folder may be named for anything, so it is heard only on the market, and only if the file is silent on that.
    markets = {each.meaning for each in qualifiers_in(grid.folder, Setting.PROSE) if each.aspect is Aspect.MARKET}
    if len(markets) == 1 and not names_a_market:
        yield Statement(Aspect.MARKET, markets.pop(), Origin.PROSE, f"{grid.name}: its place in {quoted(grid.folder)}")


def _in_heading(grid: Grid, column: Column) -> Iterator[Statement]:
    place = grid.places[column.name]
    heading, units = grid.header[place], grid.units[place] if grid.units else ""
    whole = tidy(f"{heading} {units}")
    quotation = f"{grid.name}, row {grid.header_row}: the heading {quoted(whole)}"
    for aspect, meaning, _ in qualifiers_in(whole, Setting.HEADING):
        if aspect not in UNIT_ASPECTS:
            yield Statement(aspect, meaning, Origin.HEADING, quotation)
        elif column.kind in MEASURED_KINDS:
            yield Statement(aspect, meaning, Origin.HEADING, quotation, column.name)
    brackets = None if full_key(heading) in column.keys else BRACKETS.search(tidy(heading))
    unknown = unknown_words(f"{brackets[0] if brackets else ''} {units}", Setting.HEADING)
    if unknown:
        yield Statement(Aspect.UNKNOWN, " ".join(unknown), Origin.HEADING, quotation, column.name)


def _in_numbers(grid: Grid, column: Column) -> Iterator[Statement]:
    """Finds the units that are typed after numbers, as in "$2.50/MWh"."""
    cells = grid.column(column.name)
    if not UNIT_IN_NUMBER.search("".join(cells.distinct)):
        return
    first_cells: dict[Qualifier, str] = {}
    for cell in filter(UNIT_IN_NUMBER.search, cells.distinct):
        for qualifier in qualifiers_in(re.sub(r"\d", "", cell), Setting.CELL):
            first_cells.setdefault(qualifier, cell)
    for (aspect, meaning, _), cell in first_cells.items():
        quotation = f"{grid.place(cells.first_index_of(cell))}: {column.name} {quoted(cell)}"
        yield Statement(aspect, meaning, Origin.CELL, quotation, column.name)


def _in_formats(grid: Grid, column: Column) -> Iterator[Statement]:
    """A format that shows a number in thousands does not change it, so its scale is no qualifier."""
    for place, row, words in grid.formats:
        if place == grid.places[column.name] and row >= grid.header_row:
            quotation = f"{grid.name}, row {row + 1}: the number format {quoted(words.strip())}"
            for aspect, meaning, _ in qualifiers_in(words, Setting.CELL):
                if aspect in (Aspect.CURRENCY, Aspect.RATE, Aspect.QUANTITY):
                    yield Statement(aspect, meaning, Origin.CELL, quotation, column.name)


def _in_telling_column(grid: Grid, column: Column, aspect: Aspect) -> Iterator[Statement]:
    if aspect is Aspect.TIME_ZONE:
        return  # It may hold offsets, which the reader of time stamps checks.
    cells = grid.column(column.name)
    first_cells = {meaning_of(cell, aspect): cell for cell in reversed(cells.distinct) if tidy(cell)}
    for meaning, cell in first_cells.items():
        quotation = f"{grid.place(cells.first_index_of(cell))}: {column.name} {quoted(tidy(cell))}"
        yield Statement(aspect, meaning or f"no known {aspect}", Origin.CELL, quotation, column.name)


def _in_unread_column(grid: Grid, place: int) -> Iterator[Statement]:
    heading, cells = grid.header[place], grid.columns[place]
    first_cells: dict[tuple[Aspect, str], str] = {}
    # Cells that differ only in their digits say the same, and a column of references has a million of them.
    shapes = "\0".join(cells.distinct).translate(DIGITS_AS_ZERO).split("\0")
    samples = dict(zip(reversed(shapes), reversed(cells.distinct), strict=False)).values()
    for cell in samples if len(shapes) == len(cells.distinct) else reversed(cells.distinct):
        for aspect, meaning, _ in _in_cell(cell):
            first_cells[aspect, meaning] = cell
    if all(full_key(cell) in YES | NO for cell in cells.distinct):
        first_cells |= _ticked(heading, cells.distinct)
    for (aspect, meaning), cell in first_cells.items():
        row = grid.place(cells.first_index_of(cell))
        yield Statement(aspect, meaning, Origin.CELL, f"{row}: {quoted(cell)} in the column {quoted(heading)}")


def _ticked(heading: str, cells: Sequence[str]) -> dict[tuple[Aspect, str], str]:
    """A column of yes and no, such as "Sell?", says its heading or the opposite."""
    said = {}
    for aspect, meaning, _ in _in_cell(heading):
        for cell in filter(tidy, cells):
            if aspect not in UNIT_ASPECTS and full_key(cell) in YES:
                said[aspect, meaning] = cell
            elif meaning in OPPOSITES and full_key(heading) not in ("bid", "bidid", "bidno", "bidnumber"):
                said[aspect, OPPOSITES[meaning]] = cell
    return said


def _in_cell(cell: str) -> Sequence[Qualifier]:
    """A cell qualifies its row if it holds nothing else. A market or a class of hours counts in a label too."""
    found = qualifiers_in(cell, Setting.CELL)
    if found and unknown_words(cell, Setting.CELL):
        is_label = len(cell.split()) <= MOST_WORDS_IN_A_LABEL
        in_prose = qualifiers_in(cell, Setting.PROSE) if is_label else ()
        return [each for each in in_prose if each.aspect in (Aspect.MARKET, Aspect.HOURS)]
    return found
