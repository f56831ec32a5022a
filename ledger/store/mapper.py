"""The ledger's encoding, as eventsourcing's mapper."""

from typing import Any

from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent

from domain.core.events import Event, Record
from ledger.store.lines import decode, line_of
from ledger.store.recorder import STREAM


class LedgerMapper(Mapper[str]):
    """A stored event's topic is the name of its type, and its state is its line.

    The library's own mapper stores import paths, and imports whatever a topic names. This one has a closed table.
    """

    def __init__(self) -> None:
        super().__init__(JSONTranscoder())

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        """The fields may come in another order than was stored, so check hashes on the stored bytes alone."""
        return stored_event(domain_event, line_of(domain_event))

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        return decode(stored_event.state)


def stored_event(record: Record[Event], line: bytes) -> StoredEvent:
    return StoredEvent(STREAM, record.position, type(record.event).__name__, line)
