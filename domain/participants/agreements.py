"""The non-disclosure agreement that opens power-flow data and limits to a participant (19.9.8.3)."""

from collections.abc import Iterator
from typing import Literal

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.errors import require
from domain.core.events import Event
from domain.core.values import Name, Reason
from domain.participants.events import NdaEnded, NdaRecorded
from domain.participants.state import Participants


def has_nda(books: Books, participant: str) -> bool:
    last = books.latest(NdaRecorded, NdaEnded, participant=participant)
    return last is not None and isinstance(last.event, NdaRecorded)


class RecordNda(Action):
    """Record a participant's non-disclosure agreement, which lets it read network data from the service."""

    action: Literal["record_nda"] = "record_nda"
    participant: Name
    reference: Name | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        books[Participants].named(self.participant)
        yield NdaRecorded(participant=self.participant, reference=self.reference)


class EndNda(Action):
    """End a participant's non-disclosure agreement, and with it its access to network data, past and present."""

    action: Literal["end_nda"] = "end_nda"
    participant: Name
    reason: Reason

    def decide(self, books: Books) -> Iterator[Event]:
        books[Participants].named(self.participant)
        require(has_nda(books, self.participant), f"{self.participant} has no non-disclosure agreement (19.9.8.3)")
        yield NdaEnded(participant=self.participant, reason=self.reason)
