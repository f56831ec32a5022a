"""What the checks remember of the events so far. Each subject keeps a small book of its own."""

from collections.abc import Iterable
from typing import ClassVar, TypeVar, cast

from ledger.verifier.events import Closed, Event

# A book or a check can follow these like types. They stand for every event that moves MW, or money.
MOVEMENTS, POSTINGS = "movements", "postings"
# These stand for every event, and for every event of a type that no check knows.
EVERY_EVENT, UNKNOWN = "every event", "unknown"


class Book:
    """It sees each event that it follows, after that event has been checked."""

    follows: ClassVar[tuple[str, ...]]
    serves_with_gaps: ClassVar[bool] = False
    """Its own methods know what they can still answer when events were closed. No other book can then be read."""

    def __init__(self, state: "State") -> None:
        self.state = state
        self.has_gaps = False

    def see(self, event: Event) -> None:
        raise NotImplementedError

    def require_whole(self, party: str | None = None) -> None:
        """Evidence opens all of its reader's own events, so gaps do not matter to what concerns only that party."""
        if self.has_gaps and (party is None or party != self.state.reader):
            raise Closed(type(self).__name__)


Kind = TypeVar("Kind", bound=Book)


class State:
    def __init__(self, kinds: Iterable[type[Book]], reader: str | None = None) -> None:
        self.reader = reader
        """The participant whose evidence is being read."""
        self.edition = 1
        """The latest edition of the rules that any event has named, the one in hand included."""
        self.in_hand: Event | None = None
        self.previous: Event | None = None
        """The event before the one in hand."""
        self.following: list[Event] = []
        """The events that belong to the one in hand, as awards do to a round's result. Each then has its own turn."""
        self.books = {kind: kind(self) for kind in kinds}

    def __getitem__(self, kind: type[Kind]) -> Kind:
        book = self.books.get(kind)
        if book is None or (book.has_gaps and not book.serves_with_gaps):
            raise Closed(kind.__name__)
        return cast(Kind, book)
