"""The ledger is one stream, whose version is the position. So the store's unique key decides between racing writers."""

import secrets
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, NoReturn

from eventsourcing import persistence
from eventsourcing.persistence import IntegrityError, PersistenceError, StoredEvent

from domain.core.api import Event, Record, Refused
from ledger.format.lines import GENESIS, claimed_hash
from ledger.store.appending import NewLines
from ledger.store.database import ConnectionLost, cause_of
from ledger.store.lines import Unreadable, decode, recorded_at_of
from ledger.store.mapper import LedgerMapper
from ledger.store.recorder import NO_END, Recorder
from projections.projector import Head

FIRST_PAGE = 64
LARGEST_PAGE = 5000
PAGE_BYTES = 8 << 20
RECONNECT_SECONDS = 30


class Conflict(Exception):
    """Another writer appended first."""


class OutcomeUnknown(ConnectionError):
    """A write may or may not have been recorded. It is no `Refused`, which promises that nothing was."""


class EventStore(persistence.EventStore[str]):
    """The store adds the hash chain to the library's, and reads and writes in bulk through the recorder."""

    recorder: Recorder

    def __init__(self, mapper: LedgerMapper, recorder: Recorder) -> None:
        super().__init__(mapper, recorder)
        self.on_progress: Callable[[int], None] | None = None
        """It is told each position that a long read reaches."""

    def put(self, domain_events: Sequence[Any], **kwargs: Any) -> NoReturn:
        """The library's `save` ends here, and it would pass by the rules."""
        raise Refused("a ledger records only the events that its rules decide: apply actions", code="not_permitted")

    def head(self) -> Head:
        for position, line in self.recorder.select_lines(0, NO_END, 1, desc=True):
            return Head(position, claimed_hash(line))
        return Head(0, GENESIS)

    def hash_at(self, position: int) -> str | None:
        if position == 0:
            return GENESIS
        return next((claimed_hash(line) for _, line in self.lines(position - 1, position)), None)

    def lines(self, after: int = 0, through: int | None = None) -> Iterator[tuple[int, bytes]]:
        """Give the stored bytes, with the position that the database has for each."""
        limit = FIRST_PAGE
        while True:
            page = self.recorder.select_lines(after, NO_END if through is None else through, limit)
            yield from page
            if len(page) < limit or page[-1][0] == through:
                return
            after = page[-1][0]
            if self.on_progress:
                self.on_progress(after)
            # Days of prices are a thousand times the size of bids.
            page_bytes = sum([len(line) for _, line in page]) + 1
            limit = max(1, min(LARGEST_PAGE, limit * 4, limit * PAGE_BYTES // page_bytes))

    def read(self, after: int = 0, through: int | None = None) -> Iterator[Record[Event]]:
        for position, line in self.lines(after, through):
            after += 1
            try:
                if position != after:
                    raise Unreadable("it is missing")
                record = decode(line)
                if record.position != position:
                    raise Unreadable(f"it claims to be event {record.position}")
            except Unreadable as error:
                raise _unreadable(after, error) from None
            yield record
        if through is not None and after < through:
            raise _unreadable(after + 1, "it is missing")

    def read_at(self, positions: Sequence[int]) -> Iterator[Record[Event]]:
        """The positions must ascend. Each unbroken run of them is one read."""
        first = 0
        for index, position in enumerate(positions):
            if index + 1 == len(positions) or positions[index + 1] != position + 1:
                yield from self.read(positions[first] - 1, position)
                first = index + 1

    def append(self, head: Head, pending: list[Record[Event]]) -> list[Record[Event]]:
        """Store events that follow `head`, all or none. They gain their hashes in place, and are given back."""
        now = datetime.now(UTC)
        # The time never goes back, so that a time names one position even if a clock steps back.
        for position, line in self.lines(head.position - 1, head.position):
            try:
                now = max(now, recorded_at_of(line))
            except Unreadable as error:
                raise _unreadable(position, error) from None
        lines = NewLines(pending, now, head.hash, nonce=secrets.token_hex(16))
        self.insert(lines)
        return lines.records

    def insert(self, lines: Collection[StoredEvent]) -> None:
        """Store encoded lines, all or none."""
        try:
            self.recorder.insert_events(lines)
        except IntegrityError:
            raise Conflict from None
        except ConnectionLost as loss:
            self._insert_again(lines, loss)

    def _insert_again(self, lines: Collection[StoredEvent], loss: ConnectionLost) -> None:
        """Looking is not enough, as the first attempt may yet commit. A second waits for it, and only one can win."""
        (last,) = deque(lines, maxlen=1)
        position, own_hash = last.originator_version, claimed_hash(last.state)
        deadline = time.monotonic() + RECONNECT_SECONDS
        while time.monotonic() < deadline:
            try:
                with suppress(IntegrityError):
                    self.recorder.insert_events(lines)
                if self.hash_at(position) != own_hash:
                    raise Conflict
                return
            except PersistenceError:
                time.sleep(0.2)
        raise OutcomeUnknown(
            f"the database was lost during the commit ({cause_of(loss)}), so it is not known whether the write was "
            f"recorded. It was, whole, if event {position} has the hash {own_hash}. "
            "A file, or an action with a key, is safe to send again"
        )


def _unreadable(position: int, cause: object) -> Unreadable:
    return Unreadable(f"event {position} cannot be read: {cause}. `verify` lists every fault")
