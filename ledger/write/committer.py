"""What happens under the write lock: a group of requests is decided on the latest ledger, and shares one commit."""

import random
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from decimal import localcontext
from functools import cache
from typing import NamedTuple

from domain.core.api import Event, Record, Refused
from domain.core.books import Books, OpenRegisters, Services
from domain.core.money import EXACT
from ledger.store.database import Database, DatabaseFailed, cause_of, database_errors
from ledger.store.events import Conflict, EventStore
from ledger.write.closed_rounds import require_rounds_open
from ledger.write.drafts import bids_still_stand, move_up
from ledger.write.requests import Outcome, Receipt, Request
from projections.history import ProjectedHistory
from projections.projector import Head, Projector

ATTEMPTS = 60
# After more events from other writers than this, snapshots are the quicker way to catch up.
MOST_EVENTS_TO_FOLD = 500


class _Accepted(NamedTuple):
    """A request was accepted, and its events are this slice of the group's."""

    start: int
    stop: int
    notes: list[str]


@dataclass(frozen=True)
class _Decision:
    answers: list[_Accepted | Exception]
    pending: list[Record[Event]]
    registers: OpenRegisters | None
    """There are none if a request failed half-way, as they then hold a part of it."""


@dataclass
class Committer:
    """The committer keeps the registers of its last commit, so that a stream of bids loads them only once."""

    database: Database
    store: EventStore
    projector: Projector
    now: Callable[[], datetime]
    _kept: tuple[Head, OpenRegisters] | None = None

    def commit(self, group: list[Request], services: Services) -> list[Outcome]:
        """If a writer that holds no lock gets in first, the group is decided again on what it wrote."""
        with database_errors(self.database.name):
            for attempt in range(ATTEMPTS):
                head = self.projector.catch_up()
                decision = self._from_draft(group[0], head) or self._decide(group, head, services)
                for request in group:
                    request.progress.begin("recording")
                with suppress(Conflict):
                    return self._record(head, decision)
                time.sleep(random.uniform(0, min(1, 0.01 * 2**attempt)))
        raise DatabaseFailed(f"other writers got in first {ATTEMPTS} times; try again")

    def _from_draft(self, request: Request, head: Head) -> _Decision | None:
        """A draft is recorded as it is if the ledger has not moved."""
        draft = request.draft
        if draft is None or draft.head != head:
            return None
        require_rounds_open(draft.records, request.clears, self.database.locks.is_held)
        return _Decision([_Accepted(0, len(draft.records), draft.notes)], draft.records, draft.registers)

    def _decide(self, group: list[Request], head: Head, services: Services) -> _Decision:
        """Deciding stops at a request that fails half-way."""
        # Only requests without answers share a commit, so the first one's services do for all.
        services = group[0].answers.services(services, may_ask=group[0].may_solve_under_lock)
        is_held = cache(self.database.locks.is_held)
        answers: list[_Accepted | Exception] = []
        with self.projector.engine.connect() as connection, localcontext(EXACT):
            history = ProjectedHistory(connection, self.store, head.position)
            history.look_up([key for each in group for key in each.keys], [bid for each in group for bid in each.bids])
            books = Books(history, services, self.now(), self._registers_at(head))
            for request in group:
                request.progress.begin("deciding")
                books.begin_batch(self.now())
                start = len(books.pending)
                try:
                    with database_errors(self.database.name):
                        notes = self._add_events(request, books)
                        require_rounds_open(books.batch_records(), request.clears, is_held)
                    answers.append(_Accepted(start, len(books.pending), notes))
                except Exception as error:
                    answers.append(error)
                    if len(books.pending) > start or not isinstance(error, Refused):
                        return _Decision(answers, books.pending[:start], None)
        books.close()
        return _Decision(answers, books.pending, books.registers)

    def _add_events(self, request: Request, books: Books) -> list[str]:
        """Add the request's events to the books, and give its notes."""
        draft, request.draft = request.draft, None
        if draft and bids_still_stand(draft, self.store.read(draft.head.position, books.position), books):
            move_up(draft, books)
            draft.records.clear()
            return draft.notes
        if draft:
            # It can be as large as the decision that replaces it.
            draft.records.clear()
        with request.progress.counting(lambda: len(books.pending)):
            request.batch.decide(books)
        return request.batch.messages(books)

    def _registers_at(self, head: Head) -> OpenRegisters | None:
        """Give those of the last write, if history still leads from there to `head`. Only a commit keeps them again."""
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

    def _record(self, head: Head, decision: _Decision) -> list[Outcome]:
        records = self.store.append(head, decision.pending) if decision.pending else []
        delays = self._project(head, records, decision.registers) if records else []

        def head_after(count: int) -> Head:
            return Head(head.position + count, records[count - 1].hash) if count else head

        def receipt(accepted: _Accepted) -> Receipt:
            own_records = records[accepted.start : accepted.stop]
            return Receipt(own_records, head_after(accepted.stop), accepted.notes + delays)

        self._kept = (head_after(len(records)), decision.registers) if decision.registers else None
        return [receipt(each) if isinstance(each, _Accepted) else each for each in decision.answers]

    def _project(self, head: Head, records: list[Record[Event]], registers: OpenRegisters | None) -> list[str]:
        """Whatever goes wrong here is only a note, because the caller must learn that the write stands."""
        try:
            self.projector.add(head, records)
            if registers:
                self.projector.save_snapshots(records[-1].position, registers.due_a_snapshot())
        except Exception as error:
            return [f"the events are recorded, and reports will catch up later: {cause_of(error)}"]
        return []
