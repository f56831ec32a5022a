"""What text files and workbooks have in common: a grid of cells."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

BLOCK_ROWS = 500


class Block(NamedTuple):
    """Consecutive rows, held by column."""

    columns: Sequence[Sequence[str]]
    long_rows: dict[int, list[str]]
    """The rows with more cells than the header, by their index in the block."""


class Sheet(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def separator(self) -> str:
        """Empty in a workbook."""

    def head(self) -> list[list[str]]:
        """The rows among which the header must be."""

    def blocks(self, skip: int, width: int) -> Iterator[Block]:
        """The rows after the first `skip`, padded or cut to the width."""


class StoredNumber(str):
    """A workbook's numeric cell, whose point is a decimal point whatever the text cells around it use."""

    __slots__ = ()


def rows_to_block(rows: list[list[str]], width: int) -> Block:
    long_rows = {}
    if set(map(len, rows)) != {width}:
        long_rows = {index: row for index, row in enumerate(rows) if len(row) > width}
        rows = [row[:width] + [""] * (width - len(row)) for row in rows]
    return Block(list(zip(*rows, strict=True)), long_rows)
