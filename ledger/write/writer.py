"""The one write path. Small batches that arrive together are decided in order and share one commit."""

import random
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import localcontext
from itertools import takewhile
from typing import NamedTuple

from domain.core.books import Books, OpenRegisters, Services
from domain.core.calendar import eastern
from domain.core.errors import Refused
from domain.core.events import Event, Record
from domain.core.money import EXACT
from ledger.store.database import DatabaseFailed, cause_of, database_errors
from ledger.store.events import Conflict, EventStore
from ledger.write.batch import Batch
from projections.history import ProjectedHistory
from projections.projector import Head, Projector

ATTEMPTS = 60
MOST_SHARING_ACTIONS = 100
# After more events from other writers than this, snapshots are the quicker way to catch up.
MOST_EVENTS_TO_FOLD = 500


@dataclass(frozen=True)
class Receipt:
    records: Sequence[Record[Event]]
    head: Head
    notes: Sequence[str]


class _Decided(NamedTuple):
    after: int
    through: int
    notes: list[str]


@dataclass(eq=False)
class _Request:
    batch: Batch
    called: threading.Event = field(default_factory=threading.Event)
    """Set when it has an outcome, or is first in the queue."""
    outcome: Receipt | BaseException | None = None


def market_now() -> datetime:
    return eastern(datetime.now(UTC)).replace(microsecond=0)


class Writer:
    """Threads queue, and the first in the queue writes for itself and for those that can share its commit."""

    def __init__(
        self,
        name: str,
        store: EventStore,
        projector: Projector,
        services: Services,
        turn: Callable[[], AbstractContextManager[None]],
    ) -> None:
        self.name, self.store, self.projector, self.services, self.turn = name, store, projector, services, turn
        self.queue: list[_Request] = []
        self._queueing = threading.Lock()
        self._kept: tuple[Head, OpenRegisters] | None = None

    def write(self, batch: Batch) -> Receipt:
        with self._queued(batch) as request:
            request.called.wait()
            if request.outcome is None:
                with self.turn():
                    self._serve(self._group())
        if isinstance(request.outcome, BaseException):
            raise request.outcome
        assert request.outcome is not None
        return request.outcome

    @contextmanager
    def _queued(self, batch: Batch) -> Iterator[_Request]:
        request = _Request(batch)
        with self._queueing:
            self.queue.append(request)
            self.queue[0].called.set()
        try:
            yield request
        finally:
            with self._queueing:
                answered = [each for each in self.queue if each.outcome is not None or each is request]
                self.queue = [each for each in self.queue if each not in answered]
                for each in (*answered, *self.queue[:1]):
                    each.called.set()

    def _group(self) -> list[_Request]:
        with self._queueing:
            return list(takewhile(lambda each: _can_share(each.batch), self.queue)) or self.queue[:1]

    def _serve(self, group: list[_Request]) -> None:
        """Answers at least the first request. No answer is given before the commit that it rests on."""
        outcomes: Sequence[Receipt | BaseException]
        try:
            with database_errors(self.name):
                outcomes = self._write([request.batch for request in group])
        except BaseException as error:
            outcomes = [error] * len(group)
        with self._queueing:
            for request, outcome in zip(group, outcomes, strict=False):
                request.outcome = outcome

    def _write(self, batches: list[Batch]) -> list[Receipt | Exception]:
        """If another writer gets in first, decide again on what it wrote."""
        for attempt in range(ATTEMPTS):
            head = self.projector.catch_up()
            with self.projector.engine.connect() as connection, localcontext(EXACT):
                history = ProjectedHistory(connection, self.store, head.position)
                books = Books(history, self.services, market_now(), self._registers_at(head))
                decisions, sound = self._decide(batches, books)
            with suppress(Conflict):
                return self._commit(head, books, decisions, sound)
            time.sleep(random.uniform(0, min(1, 0.01 * 2**attempt)))
        raise DatabaseFailed(f"other writers got in first {ATTEMPTS} times; try again")

    def _registers_at(self, head: Head) -> OpenRegisters | None:
        """Those of the last write, if history still leads from there to `head`. Only a commit keeps them again."""
        kept, self._kept = self._kept, None
        if kept is None:
            return None
        reached, registers = kept
        if reached != head:
            near = 0 < head.position - reached.position <= MOST_EVENTS_TO_FOLD
            if not near or self.store.hash_at(reached.position) != reached.hash:
                return None
            for record in self.store.read(reached.position, head.position):
                registers.fold(record)
        return registers

    def _decide(self, batches: list[Batch], books: Books) -> tuple[list[_Decided | Exception], bool]:
        """Stops at a batch that fails half-way, after which the books are not sound."""
        decisions: list[_Decided | Exception] = []
        for batch in batches:
            start = books.begin_batch(market_now())
            try:
                with database_errors(self.name):
                    batch.decide(books)
                    decisions.append(_Decided(start, books.position, batch.messages(books)))
            except Exception as error:
                decisions.append(error)
                if books.position > start or not isinstance(error, Refused):
                    return decisions, False
        return decisions, True

    def _commit(
        self, head: Head, books: Books, decisions: list[_Decided | Exception], sound: bool
    ) -> list[Receipt | Exception]:
        last = max((each.through for each in decisions if isinstance(each, _Decided)), default=head.position)
        records, delays = [], []
        if last > head.position:
            records = self.store.append(head, books.pending[: last - head.position])
            try:
                self.projector.catch_up(records)
                self.projector.save_snapshots(last, books.registers.due_a_snapshot() if sound else ())
            except Exception as error:
                # Whatever went wrong, the caller must learn that the write stands.
                delays.append(f"the events are recorded, and reports will catch up later: {cause_of(error)}")

        def head_at(position: int) -> Head:
            return Head(position, records[position - head.position - 1].hash) if position > head.position else head

        def receipt(after: int, through: int, notes: list[str]) -> Receipt:
            return Receipt(records[after - head.position : through - head.position], head_at(through), notes + delays)

        self._kept = (head_at(last), books.registers) if sound else None
        return [receipt(*each) if isinstance(each, _Decided) else each for each in decisions]


def _can_share(batch: Batch) -> bool:
    """A few of the actions that participants take, so that nobody's answer is held back by a solve or an import."""
    return sum(len(part.actions) for part in batch.parts) <= MOST_SHARING_ACTIONS and all(
        action.party_field for part in batch.parts for _, action in part.actions
    )
