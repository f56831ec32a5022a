"""This is the one write path. Short work is decided under the write lock, and long work outside it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import localcontext

from domain.core.books import Books, Services
from domain.core.calendar import eastern
from domain.core.errors import require
from domain.core.money import EXACT
from ledger.store.database import WRITE_LOCK, Database, DatabaseFailed, database_errors
from ledger.store.events import EventStore
from ledger.write.batch import Batch
from ledger.write.closed_rounds import round_lock
from ledger.write.committer import Committer
from ledger.write.drafts import Draft
from ledger.write.progress import Progress
from ledger.write.queue import WriteQueue
from ledger.write.requests import Receipt, Request
from ledger.write.solver_answers import Unanswered
from projections.history import ProjectedHistory
from projections.projector import Head, Projector

# The writer ahead may be storing a million bids.
WRITE_LOCK_WAIT_SECONDS = 600
# After so many solves were overtaken by changes to their inputs, the next is made under the write lock.
DRAFTS = 3

__all__ = ["Receipt", "Writer", "market_now"]


def market_now() -> datetime:
    return eastern(datetime.now(UTC)).replace(microsecond=0)


@dataclass
class Writer:
    """The writer takes a batch to the write lock, either at once or by way of a draft."""

    database: Database
    store: EventStore
    projector: Projector
    services: Services
    last_finished_write: Callable[[], Head]
    """It also sees to it that the projections hold that write."""

    def __post_init__(self) -> None:
        committer = Committer(self.database, self.store, self.projector, market_now)
        self.queue = WriteQueue(self.write_lock, lambda group: committer.commit(group, self.services))

    def write(self, batch: Batch, progress: Progress | None = None) -> Receipt:
        self.require_writable()
        request = Request(batch, progress or Progress())
        with database_errors(self.database.name), request.progress.during("deciding"):
            if not request.is_long:
                with suppress(Unanswered):
                    return self.queue.submit(request)
            with self._rounds_closed(request):
                return self._write_from_drafts(request)

    def require_writable(self) -> None:
        require(not self.database.read_only, f"{self.database.name} is read-only", "not_permitted")

    def write_lock(self) -> AbstractContextManager[None]:
        """Other writers wait meanwhile. Readers do not."""
        return self._holding(WRITE_LOCK, self.database.name)

    def _write_from_drafts(self, request: Request) -> Receipt:
        request.can_share = False
        while True:
            request.draft = self._draft(request)
            request.may_solve_under_lock = request.progress.attempt >= DRAFTS
            with suppress(Unanswered):
                return self.queue.submit(request)
            request.progress.attempt += 1

    def _draft(self, request: Request) -> Draft:
        request.progress.begin("deciding")
        head = self.last_finished_write()
        with self.projector.engine.connect() as connection, localcontext(EXACT):
            history = ProjectedHistory(connection, self.store, head.position)
            books = Books(history, request.answers.services(self.services, may_ask=True), market_now())
            with request.progress.counting(lambda: len(books.pending)):
                request.batch.decide(books)
            notes = request.batch.messages(books)
        books.close()
        return Draft(head, books.pending, books.registers, notes)

    @contextmanager
    def _rounds_closed(self, request: Request) -> Iterator[None]:
        with ExitStack() as held:
            if request.clears:
                request.progress.begin("waiting")
                for auction, round in sorted(request.clears):
                    held.enter_context(self._holding(round_lock(auction, round), f"round {round} of {auction}"))
                # A bid that found its round open just now must be in the draft.
                with self.write_lock():
                    pass
            yield

    @contextmanager
    def _holding(self, lock: str, what: str) -> Iterator[None]:
        with ExitStack() as held:
            try:
                held.enter_context(self.database.locks.hold(lock, WRITE_LOCK_WAIT_SECONDS))
            except TimeoutError:
                wait = WRITE_LOCK_WAIT_SECONDS
                raise DatabaseFailed(f"{what} is locked: another writer has had it for {wait} seconds") from None
            yield
