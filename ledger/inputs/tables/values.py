"""Sheets whose cells are values rather than text: worksheets, and rows that a program hands over."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from numbers import Integral, Real

from ledger.inputs import limits
from ledger.inputs.tables.sheet import BLOCK_ROWS, Block, Merge, NumberFormat, Sheet, StoredNumber, rows_to_block
from ledger.inputs.uploads import Upload

FORMAT_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^-\]]*)')


@dataclass
class ValueSheet(Sheet):
    name: str
    rows: list[list[str]]
    title: str = ""
    counts_days_from_1904: bool = False
    merges: Sequence[Merge] = ()
    formats: Sequence[NumberFormat] = ()

    def head(self) -> list[list[str]]:
        return self.rows[: limits.TITLE_ROWS.most + 1]

    def blocks(self, skip: int, width: int) -> Iterator[Block]:
        for merge in self.merges:
            if skip <= merge.first_row < len(self.rows):
                self._fill_down(merge)
        for start in range(skip, len(self.rows), BLOCK_ROWS):
            yield rows_to_block(self.rows[start : start + BLOCK_ROWS], width)

    def _fill_down(self, merge: Merge) -> None:
        """A merged cell speaks for all of its rows, but a row that holds nothing else stays blank."""
        first, *others = self.rows[merge.first_row : merge.last_row + 1]
        for row in others:
            if any(row) and merge.column < min(len(row), len(first)):
                row[merge.column] = first[merge.column]


@dataclass(frozen=True, kw_only=True)
class SheetUpload(Upload):
    """A table that is already in memory. It serves wherever a file does."""

    sheet: Sheet


def upload_of_rows(name: str, rows: Iterable[Iterable[object]]) -> SheetUpload:
    """The first row holds the headings. None and NaN are blank cells."""
    cells = [list(map(cell_text, row)) for row in rows]
    return SheetUpload(name, json.dumps(cells).encode(), sheet=ValueSheet(name, cells))


def words_in_format(code: str) -> str:
    """What a number format writes beside the digits, if that could be a unit."""
    words = "".join(
        quoted or escaped or currency for quoted, escaped, currency in FORMAT_LITERAL.findall(code.split(";")[0])
    )
    return words if re.search(r"[^\W\d]|[€£¥]", words) else ""


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Decimal):
        return "" if value.is_nan() else StoredNumber(f"{value:f}")
    if isinstance(value, Real):
        # Excel shows 15 significant digits; the rest is binary noise.
        return "" if value != value else StoredNumber(f"{value:.15g}")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)
