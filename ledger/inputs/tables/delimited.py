"""Splits text on commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice

from domain.core.errors import Refused
from ledger.inputs import limits
from ledger.inputs.tables.sheet import BLOCK_ROWS, Block, Sheet, rows_to_block

SEPARATORS = ",;\t|"
HEAD_CHARACTERS = 100_000
BLOCK_CHARACTERS = 8_000


@dataclass
class DelimitedText(Sheet):
    name: str
    text: str
    separator: str = ","

    def head(self) -> list[list[str]]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows.extend(islice(self._head_reader()[1], limits.TITLE_ROWS.most + 1))
        return rows

    def blocks(self, skip: int, width: int) -> Iterator[Block]:
        stream, reader = self._head_reader()
        for _ in islice(reader, skip):
            pass
        pieces = self._pieces(stream.tell())
        row = skip
        for piece in pieces:
            if block := self._even_block(piece, width):
                row += len(block.columns[0])
                yield block
            else:
                yield from self._any_blocks(chain([piece], pieces), row, width)

    def _head_reader(self) -> tuple[io.StringIO, Iterator[list[str]]]:
        stream = io.StringIO(self.text[:HEAD_CHARACTERS])
        return stream, csv.reader(stream, delimiter=self.separator, skipinitialspace=True)

    def _pieces(self, start: int) -> Iterator[str]:
        """Runs of whole lines, small enough to stay in the processor's cache."""
        while start < len(self.text):
            end = self.text.find("\n", start + BLOCK_CHARACTERS) + 1 or len(self.text)
            yield self.text[start:end].removesuffix("\n") + "\n"
            start = end

    def _even_block(self, piece: str, width: int) -> Block | None:
        """The quick way, for unquoted lines of equal width: one split, and a slice for each column."""
        if '"' in piece:
            return None
        lines = piece.count("\n")
        cells = piece.replace("\n", f"{self.separator}\n{self.separator}").split(self.separator)
        cells.pop()
        if len(cells) != lines * (width + 1) or cells[width :: width + 1].count("\n") != lines:
            return None
        return Block([cells[place :: width + 1] for place in range(width)], {})

    def _any_blocks(self, pieces: Iterator[str], row: int, width: int) -> Iterator[Block]:
        padding = re.compile(rf'" +(?=[{self.separator}\n])')
        lines = chain.from_iterable(
            io.StringIO(padding.sub('"', piece) if '" ' in piece else piece) for piece in pieces
        )
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True)
        while True:
            rows: list[list[str]] = []
            try:
                rows.extend(islice(reader, BLOCK_ROWS))
            except csv.Error as error:
                raise Refused(
                    f"{self.name}, row {row + len(rows) + 1}: a quotation mark is out of place or never closed, "
                    f"or a value is over the limit of {limits.TEXT_LENGTH}"
                ) from error
            if not rows:
                return
            row += len(rows)
            yield rows_to_block(rows, width)
