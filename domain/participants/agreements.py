"""The non-disclosure agreement that opens power-flow data and limits to a participant (19.9.8.3)."""

from collections.abc import Iterator

from domain.core.api import Books, Event, decides, require
from domain.participants.actions import EndNda, RecordNda
from domain.participants.events import NdaEnded, NdaRecorded
from domain.participants.state import Participants


def has_nda(books: Books, participant: str) -> bool:
    last = books.latest(NdaRecorded, NdaEnded, participant=participant)
    return last is not None and isinstance(last.event, NdaRecorded)


@decides(RecordNda)
def record_nda(action: RecordNda, books: Books) -> Iterator[Event]:
    books[Participants].named(action.participant)
    yield NdaRecorded(participant=action.participant, reference=action.reference)


@decides(EndNda)
def end_nda(action: EndNda, books: Books) -> Iterator[Event]:
    books[Participants].named(action.participant)
    problem = f"{action.participant} has no non-disclosure agreement (19.9.8.3)"
    require(has_nda(books, action.participant), problem, "wrong_state")
    yield NdaEnded(participant=action.participant, reason=action.reason)
