"""Entries that are made again one by one. The new entry has the date of the first, and takes its place in the order."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, repeat
from typing import Any

from domain.core.books import Books
from domain.core.events import EntryReversed, Event, Record, Remakable


def place_of(record: Record[Any]) -> int:
    """Give the position at which an entry was first made."""
    return getattr(record.event, "in_place_of", None) or record.position


def in_force(books: Books, record: Record[Any]) -> Record[Any]:
    """Give the last entry that has taken this one's place, or else this one."""
    if not isinstance(record.event, Remakable):
        return record
    later = books.records(type(record.event), after=record.position, participant=record.event.tags().participant)
    return [record, *(each for each in later if place_of(each) == place_of(record))][-1]


def made_again(
    books: Books, records: Sequence[Record[Any]], reason: str, decide: Callable[[Record[Any]], Remakable]
) -> Iterator[Event]:
    """Reverse the entries, the latest first. Then decide each again, with those before it already in the books."""
    return _replaced(books, records, reason, [(record, partial(decide, record)) for record in records])


def made_again_as_one(
    books: Books, records: Sequence[Record[Any]], reason: str, entries: Sequence[Remakable]
) -> Iterator[Event]:
    """Replace the entries of one decision with others, which may be more or fewer. Any more share the last place."""
    places = chain(records, repeat(records[-1]))
    return _replaced(books, records, reason, [(next(places), each.model_copy) for each in entries])


def _replaced(
    books: Books,
    records: Sequence[Record[Any]],
    reason: str,
    successors: Sequence[tuple[Record[Any], Callable[[], Remakable]]],
) -> Iterator[Event]:
    at = books.at
    try:
        # No correction is dated before what it corrects.
        books.at = max(at, min(books.now, max(record.at for record in records)))
        yield from (EntryReversed.of(record, reason) for record in reversed(records))
        for record, decide in successors:
            books.at = record.at
            yield decide().model_copy(update={"in_place_of": place_of(record)})
    finally:
        books.at = at
