"""What the checks remember of the events so far. Each subject keeps small books of its own."""

from collections.abc import Iterable, Sequence
from copy import deepcopy
from functools import cache
from importlib import import_module
from pkgutil import walk_packages
from typing import ClassVar, Literal, NoReturn, TypeVar, cast

from ledger import verifier
from ledger.format.errors import Closed
from ledger.format.events import AnyEvent, Event
from ledger.verifier.core.verdicts import Inconsistent

Key = TypeVar("Key")
Value = TypeVar("Value")


class Known(dict[Key, Value]):
    """Things by name. An event that names one that is not here does not fit the history."""

    def __init__(self, noun: str = "such thing as") -> None:
        self.noun = noun

    def __missing__(self, key: Key) -> NoReturn:
        raise Inconsistent(f"there is no {self.noun} {key}")


class Book:
    """A book's `see(event)` gets each event of the annotated types, after that event has been checked.

    Each book starts with its own copy of the annotated attributes. Those that only save work begin with `_cached`.
    Books see an event in the order of their definition, so a book that it imports has seen the event already.
    """

    in_evidence: ClassVar[Literal["closed", "whole", "with_gaps"]] = "closed"
    """A book with gaps lacks other parties' events. Its own methods know what they can still answer."""
    sees_first: ClassVar[bool] = False
    """It needs the other books as they were before the event."""
    kinds: ClassVar[list[type["Book"]]] = []

    def __init_subclass__(cls) -> None:
        Book.kinds.append(cls)

    def __init__(self, state: "State") -> None:
        self.state = state
        self.has_gaps = state.is_evidence and self.in_evidence == "with_gaps"
        for name in type(self).__annotations__:
            setattr(self, name, deepcopy(getattr(self, name)))

    def require_whole(self, party: str | None = None) -> None:
        """Evidence opens all of its reader's own events, so gaps do not matter to what concerns only that party."""
        if self.has_gaps and (party is None or party != self.state.reader):
            raise Closed(type(self).__name__)


AnyBook = TypeVar("AnyBook", bound=Book)


@cache
def load_verifier() -> None:
    """Import every module, so that each check, book and earlier rulebook declares itself."""
    for module in walk_packages(verifier.__path__, f"{verifier.__name__}."):
        import_module(module.name)


class State:
    def __init__(self, is_evidence: bool = False, reader: str | None = None) -> None:
        load_verifier()
        self.is_evidence = is_evidence
        self.reader = reader
        """The participant whose evidence is being read."""
        self.rulebook = 1
        """The latest rulebook that any event has named, the one in hand included."""
        self.in_hand: Event | None = None
        self.previous: Event | None = None
        """The event before the one in hand."""
        self.following: Sequence[Event] = ()
        """The events that belong to the one in hand, as awards do to a round's result. Each then has its own turn."""
        kinds = sorted(Book.kinds, key=lambda kind: not kind.sees_first)
        self.books = {kind: kind(self) for kind in kinds if not is_evidence or kind.in_evidence != "closed"}

    def __getitem__(self, kind: type[AnyBook]) -> AnyBook:
        book = self.books.get(kind)
        if book is None or (book.has_gaps and book.in_evidence != "with_gaps"):
            raise Closed(kind.__name__)
        return cast(AnyBook, book)


def of_type(events: Iterable[Event], kind: type[AnyEvent]) -> list[AnyEvent]:
    return [each for each in events if isinstance(each, kind)]
