"""One stream whose version is the position, so the store's unique key gives compare-and-swap between writers."""

import secrets
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime

from eventsourcing.persistence import AggregateRecorder, IntegrityError, PersistenceError, StoredEvent

from domain.core.events import Event, Record
from ledger.store.database import ConnectionLost, cause_of
from ledger.store.lines import GENESIS, Unreadable, claimed_hash, seal, unseal
from projections.projector import Head

STREAM = "ledger"
FIRST_PAGE, LARGEST_PAGE, PAGE_BYTES = 64, 5000, 8 << 20
RECONNECT_SECONDS = 30


class Conflict(Exception):
    """Another writer appended first."""


class OutcomeUnknown(ConnectionError):
    """A write may or may not have been recorded. It is no `Refused`, which promises that nothing was."""


class EventStore:
    def __init__(self, recorder: AggregateRecorder) -> None:
        self.recorder = recorder
        self.on_progress: Callable[[int], None] | None = None
        """Told each position that a long read reaches."""

    def head(self) -> Head:
        last = self.recorder.select_events(STREAM, desc=True, limit=1)
        return Head(last[0].originator_version, claimed_hash(_line(last[0]))) if last else Head(0, GENESIS)

    def hash_at(self, position: int) -> str | None:
        return (
            next((claimed_hash(line) for _, line in self.lines(position - 1, position)), None) if position else GENESIS
        )

    def lines(self, after: int = 0, through: int | None = None) -> Iterator[tuple[int, bytes]]:
        """The stored bytes, with the position that the database has for each."""
        limit = FIRST_PAGE
        while True:
            page = self.recorder.select_events(STREAM, gt=after, lte=through, limit=limit)
            lines = [(stored.originator_version, _line(stored)) for stored in page]
            yield from lines
            if len(lines) < limit or (after := lines[-1][0]) == through:
                return
            if self.on_progress:
                self.on_progress(after)
            # Days of prices are a thousand times the size of bids.
            limit = max(1, min(LARGEST_PAGE, limit * 4, limit * PAGE_BYTES // sum(len(line) + 1 for _, line in lines)))

    def read(self, after: int = 0, through: int | None = None) -> Iterator[Record[Event]]:
        for position, line in self.lines(after, through):
            after += 1
            try:
                if position != after:
                    raise Unreadable("it is missing")
                record = unseal(line)
                if record.position != position:
                    raise Unreadable(f"it claims to be event {record.position}")
            except Unreadable as error:
                raise _unreadable(after, error) from None
            yield record
        if through is not None and after < through:
            raise _unreadable(after + 1, "it is missing")

    def read_at(self, positions: Sequence[int]) -> Iterator[Record[Event]]:
        """`positions` ascend. Each unbroken run of them is one read."""
        first = 0
        for index, position in enumerate(positions):
            if index + 1 == len(positions) or positions[index + 1] != position + 1:
                yield from self.read(positions[first] - 1, position)
                first = index + 1

    def append(self, head: Head, pending: Sequence[Record[Event]]) -> list[Record[Event]]:
        """Store events that follow `head`, all or none."""
        now = datetime.now(UTC)
        # Never earlier than the last event's, so that a time names one position even if a clock steps back.
        for last in self.read_at([head.position] if head.position else []):
            now = max(now, last.recorded_at or now)
        previous_hash, sealed, lines = head.hash, [], []
        for record in pending:
            record, line = seal(record, now, previous_hash, secrets.token_hex(16) if previous_hash == head.hash else "")
            previous_hash = record.hash
            sealed.append(record)
            lines.append(StoredEvent(STREAM, record.position, type(record.event).__name__, line))
        self.insert(lines)
        return sealed

    def insert(self, lines: Sequence[StoredEvent]) -> None:
        """Store sealed lines, all or none."""
        try:
            self.recorder.insert_events(lines)
        except IntegrityError:
            raise Conflict from None
        except ConnectionLost as loss:
            self._insert_again(lines, loss)

    def _insert_again(self, lines: Sequence[StoredEvent], loss: ConnectionLost) -> None:
        """Looking is not enough, as the first attempt may yet commit. A second waits for it, and only one can win."""
        last, own_hash = lines[-1].originator_version, claimed_hash(lines[-1].state)
        deadline = time.monotonic() + RECONNECT_SECONDS
        while time.monotonic() < deadline:
            try:
                with suppress(IntegrityError):
                    self.recorder.insert_events(lines)
                if self.hash_at(last) != own_hash:
                    raise Conflict
                return
            except PersistenceError:
                time.sleep(0.2)
        raise OutcomeUnknown(
            f"the database was lost during the commit ({cause_of(loss)}), so it is not known whether the write was "
            f"recorded. It was, whole, if event {last} has the hash {own_hash}. "
            "A file, or an action with a key, is safe to send again"
        )


def _line(stored: StoredEvent) -> bytes:
    return stored.state if isinstance(stored.state, bytes) else str(stored.state).encode()


def _unreadable(position: int, cause: object) -> Unreadable:
    return Unreadable(f"event {position} cannot be read: {cause}. `verify` lists every fault")
