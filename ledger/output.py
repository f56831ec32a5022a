"""Tables as text, CSV, JSON and workbooks. In each, users' text stays text."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from types import NoneType
from typing import Any

from domain.core.calendar import eastern
from projections.reporting import Table

CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
FORMULA_STARTS = tuple("=+-@\t\r")
NEEDS_QUOTES = re.compile('[,"\r\n]')
CHUNK_ROWS = 50_000

_PLAIN: dict[type, Callable[[Any], str]] = {
    str: str,
    int: str,
    Decimal: "{:f}".format,
    date: date.isoformat,
    datetime: lambda moment: eastern(moment).isoformat(),
    bool: lambda truth: "true" if truth else "false",
    type(None): lambda _: "",
}


def plain(cell: object) -> str:
    return _PLAIN.get(type(cell), str)(cell)


def printable(text: str) -> str:
    """With terminal control characters spelt out."""
    return CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def readable(cell: object) -> str:
    if isinstance(cell, datetime):
        return f"{eastern(cell):%Y-%m-%d %H:%M:%S}"
    return f"{cell:,f}" if isinstance(cell, Decimal) else printable(plain(cell))


def stamp(table: Table) -> str:
    return f"{table.name} as of position {table.position}, hash {table.hash}"


def totals(table: Table) -> list[Decimal | int | None]:
    """For each column, its sum if it has one."""
    return [
        sum(row[index] or 0 for row in table.rows) if column in table.totals else None
        for index, column in enumerate(table.columns)
    ]


def as_csv(table: Table) -> Iterator[str]:
    """A column at a time, which is several times faster than the csv module's cell at a time."""
    yield ",".join(table.columns) + "\n"
    for first in range(0, len(table.rows), CHUNK_ROWS):
        columns = map(_csv_column, zip(*table.rows[first : first + CHUNK_ROWS], strict=True))
        yield "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"


def _csv_column(cells: Sequence[object]) -> Iterable[str]:
    kinds = set(map(type, cells))
    if kinds <= {str, date, NoneType} or kinds == {int}:
        return map({cell: _csv_cell(cell) for cell in set(cells)}.__getitem__, cells)
    if kinds == {Decimal} and "E" not in "".join(numbers := list(map(str, cells))):
        return numbers
    return map(_csv_cell, cells)


def _csv_cell(cell: object) -> str:
    if not isinstance(cell, str):
        return plain(cell)
    text = f"'{cell}" if cell.startswith(FORMULA_STARTS) else cell
    return '"{}"'.format(text.replace('"', '""')) if NEEDS_QUOTES.search(text) else text


def json_rows(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[dict[str, object]]:
    for row in rows:
        yield {
            name: cell if cell is None or isinstance(cell, int | str) else plain(cell)
            for name, cell in zip(columns, row, strict=True)
        }


def as_json(table: Table) -> Iterator[str]:
    yield "["
    for index, row in enumerate(json_rows(table.columns, table.rows)):
        yield ("," if index else "") + "\n" + json.dumps(row)
    yield "\n]\n"


def as_text(table: Table) -> Iterator[str]:
    """Never wrapped or cut to the terminal's width, which could hide digits. Empty columns are left out."""
    lines = [list(table.columns), *([readable(cell) for cell in row] for row in table.rows)]
    shown = [index for index in range(len(table.columns)) if len(lines) == 1 or any(line[index] for line in lines[1:])]
    summed = bool(table.totals) and len(table.rows) > 1
    if summed:
        lines.append([readable(cell) for cell in totals(table)])
        lines[-1][shown[0]] = lines[-1][shown[0]] or "total"
    widths = {index: max(len(line[index]) for line in lines) for index in shown}
    numeric = {index for index in shown if any(type(row[index]) in (int, Decimal) for row in table.rows)}
    rule = ["-" * widths.get(index, 0) for index in range(len(table.columns))]
    lines.insert(1, rule)
    if summed:
        lines.insert(-1, rule)
    for line in lines:
        cells = (
            line[index].rjust(width) if index in numeric else line[index].ljust(width)
            for index, width in widths.items()
        )
        yield "  ".join(cells).rstrip() + "\n"


TEXT_FORMATS = {"table": as_text, "csv": as_csv, "json": as_json}
