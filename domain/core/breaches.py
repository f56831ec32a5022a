"""Holding actions to laws 1 to 3. A batch that corrects something is judged by where it ends."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from domain.core.errors import Problem, Refused
from domain.core.events import Event, Movement, Record

if TYPE_CHECKING:
    from domain.core.books import Books


class Breach(NamedTuple):
    """The events after `start`, up to `end`, broke a law. Unless later ones mend that, their batch is refused."""

    start: int
    end: int
    refusal: Refused

    def records(self, books: "Books") -> list[Record[Event]]:
        return books.records_after(self.start)[: self.end - self.start]


def note_any_breach(books: "Books", start: int, moved: Sequence[Movement]) -> None:
    if problems := _problems(books, books.records_after(start), moved):
        books.breaches.append(Breach(start, books.position, Refused(*problems, code="not_permitted")))


def still_standing(books: "Books", breaches: Sequence[Breach]) -> Iterator[tuple[Breach, Refused]]:
    """Judge each breach again, together with all that has been added to the books since."""
    if not breaches:
        return
    moved = _moved(books.records_after(breaches[0].start))
    for breach in breaches:
        own = breach.records(books)
        tccs = {lot.tcc for lot in _moved(own)}
        if problems := _problems(books, own, [lot for lot in moved if lot.tcc in tccs]):
            yield breach, Refused(*problems, code="not_permitted")


def _problems(books: "Books", records: Sequence[Record[Event]], moved: Sequence[Movement]) -> list[str | Problem]:
    return list(books.rules.invariants(books, moved)) or list(books.rules.laws(books, records))


def _moved(records: Sequence[Record[Event]]) -> list[Movement]:
    return [lot for record in records for lot in record.event.moved()]
