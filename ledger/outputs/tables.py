"""Tables as text, CSV, JSON and workbooks. In each, users' text stays text."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from tempfile import SpooledTemporaryFile
from types import NoneType
from typing import Any

from domain.core.calendar import eastern
from ledger.outputs.terminal import printable
from projections.reporting import RowStream, Table

FORMULA_STARTS = tuple("=+-@\t\r")
NEEDS_QUOTES = re.compile('[,"\r\n]')
CHUNK_ROWS = 5000
# Text beyond this size waits in a temporary file that has no name.
SPOOL_BYTES = 8 << 20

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


def readable(cell: object) -> str:
    if isinstance(cell, datetime):
        return f"{eastern(cell):%Y-%m-%d %H:%M:%S}"
    return f"{cell:,f}" if isinstance(cell, Decimal) else printable(plain(cell))


def stamp(table: Table | RowStream) -> str:
    return f"{table.name} as of position {table.position}, hash {table.hash}"


def totals(table: Table) -> list[Decimal | int | None]:
    """For each column, its sum if it has one."""
    return [
        sum(row[index] or 0 for row in table.rows) if column in table.totals else None
        for index, column in enumerate(table.columns)
    ]


def as_csv(table: Table | RowStream) -> Iterator[str]:
    """A column at a time, which is several times faster than the csv module's cell at a time."""
    yield ",".join(table.columns) + "\n"
    for chunk in _chunks(table):
        columns = map(_csv_column, zip(*chunk, strict=True))
        yield "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"


def _chunks(table: Table | RowStream) -> Iterator[list[tuple[Any, ...]]]:
    rows = iter(table.rows)
    while chunk := list(islice(rows, CHUNK_ROWS)):
        yield chunk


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


def as_json(table: Table | RowStream) -> Iterator[str]:
    yield "["
    for index, row in enumerate(json_rows(table.columns, table.rows)):
        yield ("," if index else "") + "\n" + json.dumps(row)
    yield "\n]\n"


def as_text(table: Table | RowStream) -> Iterator[str]:
    """Text is never wrapped or cut to the terminal's width, which could hide digits. Empty columns are left out."""
    layout = _Layout(table)
    # The widths are known only after the last row. No cell has a tab or a line break, as both are spelt out.
    with SpooledTemporaryFile(SPOOL_BYTES, "w+", encoding="utf-8", errors="surrogatepass", newline="\n") as spool:
        for chunk in _chunks(table):
            spool.write("".join("\t".join(cells) + "\n" for cells in layout.measure(chunk)))
        total = layout.total()
        rule = ["-" * width for width in layout.widths]
        yield layout.line(table.columns)
        yield layout.line(rule)
        spool.seek(0)
        for line in spool:
            yield layout.line(line[:-1].split("\t"))
    if total:
        yield layout.line(rule)
        yield layout.line(total)


class _Layout:
    """A layout learns each column's width, alignment and sum from the rows that pass through it."""

    def __init__(self, table: Table | RowStream) -> None:
        self.widths = [len(column) for column in table.columns]
        self._sums: dict[int, Any] = {place: 0 for place, name in enumerate(table.columns) if name in table.totals}
        self._filled: set[int] = set()
        self._numeric: set[int] = set()
        self._row_count = 0
        self._shown = list(range(len(table.columns)))

    def measure(self, rows: Sequence[tuple[Any, ...]]) -> Iterator[tuple[str, ...]]:
        """Give the rows as text."""
        texts = []
        for place, cells in enumerate(zip(*rows, strict=True)):
            texts.append(list(map(readable, cells)))
            self.widths[place] = max(self.widths[place], *map(len, texts[-1]))
            if any(texts[-1]):
                self._filled.add(place)
            if {int, Decimal} & set(map(type, cells)):
                self._numeric.add(place)
            if place in self._sums:
                self._sums[place] += sum(cell or 0 for cell in cells)
        self._row_count += len(rows)
        self._shown = sorted(self._filled)
        return zip(*texts, strict=True)

    def total(self) -> list[str] | None:
        """Give the line of totals, if there is one, and make room for it."""
        if not self._sums or self._row_count < 2:
            return None
        cells = [readable(self._sums.get(place)) for place in range(len(self.widths))]
        cells[self._shown[0]] = cells[self._shown[0]] or "total"
        self.widths = [max(width, len(cell)) for width, cell in zip(self.widths, cells, strict=True)]
        return cells

    def line(self, cells: Sequence[str]) -> str:
        padded = (
            cells[place].rjust(self.widths[place]) if place in self._numeric else cells[place].ljust(self.widths[place])
            for place in self._shown
        )
        return "  ".join(padded).rstrip() + "\n"


TEXT_FORMATS = {"table": as_text, "csv": as_csv, "json": as_json}
