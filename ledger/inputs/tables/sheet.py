"""What every kind of sheet has in common: a grid of cells, as text."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

BLOCK_ROWS = 500


class Block(NamedTuple):
    """Consecutive rows, held by column."""

    columns: Sequence[Sequence[str]]
    long_rows: dict[int, list[str]]
    """The rows with more cells than the header, by their index in the block."""


class Merge(NamedTuple):
    """One cell that spans several rows. Rows and columns count from 0."""

    column: int
    first_row: int
    last_row: int


class NumberFormat(NamedTuple):
    """The first cell of a column that is shown with some words, as 5 is by the format 0 "MWh"."""

    column: int
    row: int
    words: str


class Sheet:
    """Delimited text, a worksheet, or rows of values from a program."""

    name: str
    """What messages call it."""
    title: str = ""
    """A worksheet's own name."""
    separator: str = ""
    """Only delimited text has one."""
    counts_days_from_1904: bool = False
    merges: Sequence[Merge] = ()
    formats: Sequence[NumberFormat] = ()

    def head(self) -> list[list[str]]:
        """The rows among which the header must be."""
        raise NotImplementedError

    def blocks(self, skip: int, width: int) -> Iterator[Block]:
        """The rows after the first `skip`, padded or cut to the width."""
        raise NotImplementedError


class StoredNumber(str):
    """A numeric cell, whose point is a decimal point whatever the text cells around it use."""

    __slots__ = ()


def rows_to_block(rows: list[list[str]], width: int) -> Block:
    long_rows = {}
    if set(map(len, rows)) != {width}:
        long_rows = {index: row for index, row in enumerate(rows) if len(row) > width}
        rows = [row[:width] + [""] * (width - len(row)) for row in rows]
    return Block(list(zip(*rows, strict=True)), long_rows)
