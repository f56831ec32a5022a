"""A decision that is made again sees the rights as it first saw them, with the corrections and the late facts.

Whatever was decided later was fitted around it. If that were held fixed, making it again with nothing corrected would
cut it. Whether the new result can stand beside the later rights is tested afterwards, on the real holdings.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from domain.core.books import Books
from domain.core.events import INPUT, EntryReversed, Event, Record, Remakable
from domain.core.history import Moved, MovementFilter
from domain.core.inventory import Function, marking

T = TypeVar("T")


def counts_for(*kinds: type[Event]) -> Callable[[Function], Function]:
    """Mark a function `(record, seen)`, which tells whether an event of these classes counts for an earlier decision.

    Without one, a later input counts if it is dated before the decision, and a later decision never does.
    """
    return marking("counts_for", *kinds)


def corrects_promises(*kinds: type[Event]) -> Callable[[Function], Function]:
    """Mark a function `(event, earlier books)`, which tells whether the event corrects a right promised in them."""
    return marking("corrects_promises", *kinds)


class BooksAsFirstSeen(Books):
    """These are the same books, but with the outstanding and the promised rights of one decision's time."""

    def __init__(self, books: Books, position: int) -> None:
        self._books = books
        self.first = books.record(position)
        """This is the decision as it was first made."""
        self.reversed_since = cache(self._reversed_since)
        self._cached_counts = cache(self._counts)
        self._recorded_then = cache(lambda: _recorded_before(books, position))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._books, name)

    def cached_across(self, harmless: tuple[type[Event], ...], make: Callable[..., T], *arguments: object) -> T:
        return make(self, *arguments)

    def movements(self, wanted: MovementFilter) -> list[Moved]:
        return [each for each in self._books.movements(wanted) if self.counts(each.position)]

    def counts(self, position: int) -> bool:
        return self._cached_counts(position)

    def as_recorded_then(self) -> Books:
        return self._recorded_then()

    def _reversed_since(self, kind: type[Event]) -> list[Record[Any]]:
        """Give the events of a class that have been reversed since the decision was first made."""
        reversed_at = {int(each or 0) for each in self.refs(EntryReversed, after=self.first.position).values()}
        return [self.record(each) for each in sorted(reversed_at & self.refs(kind).keys())] if reversed_at else []

    def is_dated_before(self, record: Record[Event]) -> bool:
        return record.at < self.first.at

    def _counts(self, position: int) -> bool:
        """Tell whether the decision would have seen an event, if everything had been recorded rightly and in time."""
        if position < self.first.position:
            return True
        record = self.record(position)
        if isinstance(record.event, EntryReversed):
            return self.counts(record.event.reverses)
        if isinstance(record.event, Remakable) and record.event.in_place_of:
            return self.counts(record.event.in_place_of)
        return self._comes_before(record) and self._sees_what_it_takes_from(record)

    def _comes_before(self, record: Record[Event]) -> bool:
        for kind in type(record.event).__mro__:
            if rule := self.rules.counting.get(kind):
                return rule(record, self)
        return record.event.made_again_as == INPUT and self.is_dated_before(record)

    def _sees_what_it_takes_from(self, record: Record[Event]) -> bool:
        """A sale or a surrender of a later award is as late as that award, whatever its own date."""
        tccs = {lot.tcc for lot in record.event.moved() if lot.mw < 0}
        origins = (self._books.movements(MovementFilter(tcc=tcc))[0].position for tcc in tccs)
        return all(origin == record.position or self._existed(origin) for origin in origins)

    def _existed(self, position: int) -> bool:
        """A round's own awards did not exist before it."""
        if position < self.first.position:
            return True
        auction, round = self.first.event.tags()[:2]
        return self.counts(position) and not (round and self.record(position).event.tags()[:2] == (auction, round))


def _recorded_before(books: Books, position: int) -> Books:
    earlier = books.as_of(position - 1)
    rules = dict(books.rules.promise_corrections)
    rules[EntryReversed] = lambda event, earlier: event.reverses < position
    for record in books.records(*rules, after=position):
        counts = next(rules[kind] for kind in type(record.event).__mro__ if kind in rules)
        if counts(record.event, earlier):
            earlier.add(record.event)
    return earlier
