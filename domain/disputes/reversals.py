"""Undoing a sale or a grant that was wrongly reported."""

from collections.abc import Iterator
from typing import Literal

from pydantic import PositiveInt

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.errors import Refused, require
from domain.core.events import Entry, EntryReversed, Event
from domain.core.values import Name, Reason
from domain.disputes.expansions import obstacles_to_reversal
from domain.holdings.events import TccIssued


class Reverse(Action):
    """Undo the sale, election, grant, outage or Expansion's step at `position`, or the grant or holding of `tcc`."""

    action: Literal["reverse"] = "reverse"
    position: PositiveInt | None = None
    tcc: Name | None = None
    reason: Reason

    def decide(self, books: Books) -> Iterator[Event]:
        record = books.record(self._position(books))
        event = record.event
        require(
            isinstance(event, Entry) and event.reversible,
            f"event {record.position} is a {type(event).__name__}, which is not corrected by reversal",
        )
        if earlier := books.latest(EntryReversed, ref=str(record.position)):
            raise Refused(f"event {record.position} was already reversed, at position {earlier.position}")
        if problems := list(obstacles_to_reversal(books, record)):
            raise Refused(*problems)
        yield EntryReversed.of(record, self.reason)

    def _position(self, books: Books) -> int:
        require((self.position is None) != (self.tcc is None), "give either a position or a tcc")
        if self.position:
            require(self.position <= books.position, f"there is no event {self.position}")
            return self.position
        issued = books.latest(TccIssued, tcc=self.tcc)
        if issued is None:
            raise Refused(f"no grant or holding is named {self.tcc!r}")
        return issued.position
