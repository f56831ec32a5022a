"""How each subject proves and explains its own events. Subjects register on `findings` and `workings`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, singledispatch
from typing import Any

from domain.books import Books
from domain.events import Event, Posting, Record


@dataclass(frozen=True)
class Review:
    """One recorded event under examination."""

    record: Record[Any]
    ledger: Books
    """The whole ledger, with what came after the event."""
    books_as_of: Callable[[int], Books]

    @cached_property
    def before(self) -> Books:
        """The books as the rule saw them. They are a scratch copy, so a check may add to them."""
        books = self.books_as_of(self.record.position - 1)
        books.at = self.record.at
        return books


class Unproven(str):
    """Not a fault: something that was taken on trust, and that arithmetic cannot prove."""


@singledispatch
def findings(event: Event, review: Review) -> Iterable[str]:
    """Every way in which the event differs from what its rule gives, found without a solver."""
    return ()


@singledispatch
def workings(event: Event, review: Review, posting: Posting | None) -> Iterable[str]:
    """Lines of text with the arithmetic behind one of the event's postings, or behind the event as a whole."""
    return ()
