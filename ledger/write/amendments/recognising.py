"""Finds the recorded sheets that a new one amends."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from domain.core.books import Books
from domain.core.events import FileRecorded, Record
from ledger.inputs.uploads import TABLE_SUFFIXES
from ledger.write.amendments.rows import RecordedRow, Row


class RecordedSheets:
    """Each recorded row belongs to the sheet that brought it, or to the sheet that has since replaced that one."""

    def __init__(self, books: Books) -> None:
        self._files = list(books.records(FileRecorded))
        self._replaced_by = {earlier: file for file in self._files for earlier in file.event.replaces}

    def rows_by_sheet(self, rows: Iterable[RecordedRow]) -> dict[int, list[RecordedRow]]:
        """The keys are the positions at which the sheets were recorded."""
        by_sheet: defaultdict[int, list[RecordedRow]] = defaultdict(list)
        for row in rows:
            if file := self._file_of(row):
                while file.position in self._replaced_by:
                    file = self._replaced_by[file.position]
                by_sheet[file.position].append(row)
        return by_sheet

    def _file_of(self, row: RecordedRow) -> Record[FileRecorded] | None:
        following = bisect_left(self._files, row.position, key=lambda file: file.position)
        if following == len(self._files):
            return None
        file = self._files[following]
        if file.event.first_position is not None:
            return file if file.event.first_position <= row.position else None
        # A sheet of format 1 does not say where it began. Its rows are those of the same write.
        is_table = file.event.name.lower().endswith(TABLE_SUFFIXES)
        return file if is_table and file.recorded_at and file.recorded_at == row.recorded_at else None


def was_replaced(books: Books, file: Record[FileRecorded]) -> bool:
    return any(file.position in later.event.replaces for later in books.records(FileRecorded, after=file.position))


def mostly_repeats(new: Sequence[Row], old: Sequence[Row], same_name: bool) -> bool:
    """At least half of the shorter sheet is in the other.

    A row that differs in one cell counts too, since a whole column may have been revised. One such row alone is
    too likely to be a further bid or contract, unless the file's name is the same.
    """
    enough = min(len(new), len(old)) / 2
    repeats = (Counter(_content(row) for row in new) & Counter(_content(row) for row in old)).total()
    if repeats and repeats >= enough:
        return True
    old_outlines = {outline for row in old for outline in _outlines(row)}
    near_repeats = sum(not old_outlines.isdisjoint(_outlines(row)) for row in new)
    return near_repeats >= max(enough, 1) if same_name else near_repeats >= max(2, len(new) / 2, len(old) / 2)


def _content(row: Row) -> tuple[object, ...]:
    return row.whose, row.cells


def _outlines(row: Row) -> Iterator[int]:
    """A hash of the row for each cell that could be left out of it, and one of its name."""
    for place in range(len(row.cells)):
        yield hash((row.whose, place, row.cells[:place], row.cells[place + 1 :]))
    if row.name:
        yield hash((row.whose, row.name))
