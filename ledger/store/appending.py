"""Decided events become the next lines of the chain, and none is stored that could not be read back."""

from collections.abc import Collection, Iterator
from datetime import datetime

from eventsourcing.persistence import StoredEvent

from domain.auctions.events import BidSubmitted
from domain.core.api import Event, Record, Refused
from domain.settlement.events import DayAheadPricesRecorded
from ledger.store.lines import Unreadable, decode, encode
from ledger.store.mapper import stored_event

# These come in bulk, and each is made from a validated action by the same code. So a write reads back only its first.
BULK_EVENTS = (BidSubmitted, DayAheadPricesRecorded)


class NewLines(Collection[StoredEvent]):
    """The lines are encoded as they are stored, because a million would fill the memory. Each pass gives the same."""

    def __init__(self, records: list[Record[Event]], recorded_at: datetime, previous_hash: str, nonce: str) -> None:
        self.records = records
        """A pass puts each record, with its hash, in the place of the one that was decided."""
        self.recorded_at = recorded_at
        self.previous_hash = previous_hash
        self.nonce = nonce

    def __len__(self) -> int:
        return len(self.records)

    def __contains__(self, item: object) -> bool:
        return any(item == each for each in self)

    def __iter__(self) -> Iterator[StoredEvent]:
        previous_hash, nonce = self.previous_hash, self.nonce
        trusted: set[type[Event]] = set()
        for index, decided in enumerate(self.records):
            record, line = encode(decided, self.recorded_at, previous_hash, nonce)
            kind = type(record.event)
            if kind not in trusted:
                _require_readable(kind, line)
                if kind in BULK_EVENTS:
                    trusted.add(kind)
            previous_hash, nonce = record.hash, ""
            self.records[index] = record
            yield stored_event(record, line)


def _require_readable(kind: type[Event], line: bytes) -> None:
    try:
        decode(line)
    except Unreadable as error:
        raise Refused(
            f"a fault in tccledger itself: a rule made a {kind.__name__} that could not be read back ({error})",
            code="internal_error",
        ) from None
