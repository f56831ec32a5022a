"""A table's cells as they were typed, with everything that stood around them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, count

from ledger.inputs.problems import Problems
from ledger.inputs.tables.sheet import Merge, NumberFormat
from ledger.inputs.text import tidy


class Cells:
    """A column, as a code for each row. Each different cell is then kept once, and read once."""

    def __init__(self, cells: Iterable[str] = ()) -> None:
        self._code_of: defaultdict[str, int] = defaultdict(count().__next__)
        self.codes: list[int] = []
        self.extend(cells)

    def extend(self, cells: Iterable[str]) -> None:
        self.codes.extend(map(self._code_of.__getitem__, cells))

    @cached_property
    def distinct(self) -> list[str]:
        """In order of code. To be asked for only once the column is complete."""
        return list(self._code_of)

    def __iter__(self) -> Iterator[str]:
        return map(self.distinct.__getitem__, self.codes)

    def __getitem__(self, index: int) -> str:
        return self.distinct[self.codes[index]]

    def indexes_of(self, wanted: Collection[str]) -> list[int]:
        return [index for index, cell in enumerate(self) if cell in wanted] if wanted else []

    def first_index_of(self, cell: str) -> int:
        return self.codes.index(self._code_of[cell])


@dataclass(kw_only=True)
class Grid:
    name: str
    separator: str
    header: list[str]
    places: dict[str, int]
    """The place in the header of each column that is read."""
    labels: Sequence[str]
    """The names of the file and of its worksheet."""
    folder: str = ""
    """The folders and archives that held the file."""
    titles: list[list[str]] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    """The row of units below the header, if there is one."""
    remarks: list[tuple[int, str]] = field(default_factory=list)
    """Comments and footers, each with its row."""
    rows: Sequence[int] = ()
    """The file's number for each row."""
    columns: list[Cells] = field(default_factory=list)
    merges: Sequence[Merge] = ()
    formats: Sequence[NumberFormat] = ()
    notes: list[str] = field(default_factory=list)
    problems: Problems = field(default_factory=Problems)

    @property
    def header_row(self) -> int:
        return len(self.titles) + 1

    def column(self, name: str) -> Cells:
        return self.columns[self.places[name]]

    def unread_places(self) -> list[int]:
        return [place for place in range(len(self.header)) if place not in self.places.values()]

    def drop(self, indexes: set[int]) -> None:
        kept = [index not in indexes for index in range(len(self.rows))]
        self.rows = list(compress(self.rows, kept))
        self.columns = [Cells(compress(cells, kept)) for cells in self.columns]

    def place(self, index: int) -> str:
        return f"{self.name}, row {self.rows[index]}"

    def row(self, index: int) -> list[str]:
        return [tidy(cells[index]) for cells in self.columns]

    def fault(self, index: int, problem: str) -> None:
        self.problems.add(f"{self.place(index)}: {problem}", self.rows[index])
