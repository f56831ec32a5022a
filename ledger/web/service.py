"""What the API and the console share: one open ledger, and each role's way into it."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Annotated, TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import Depends, Request

from domain.core.errors import Refused, require
from domain.participants.agreements import has_nda
from ledger.application import Application
from ledger.audit.signing.notary import Notary
from ledger.disclosure.viewer import STAFF, Viewer
from ledger.format.keys import PrivateKey
from ledger.store.following import Follower
from ledger.store.sqlite import scratch_engine
from ledger.web.access.identity import Identity
from ledger.web.access.reader import Reader
from ledger.web.access.sealed import Round, SealedBids, open_rounds
from ledger.web.downloads import PublicEvidence
from ledger.web.jobs import Jobs
from ledger.web.metrics import Metrics
from ledger.web.recent import RecentTables
from ledger.web.sealed_views import SealedViews
from ledger.web.sessions import IDLE_MINUTES, Sessions
from ledger.web.throttle import Throttle
from ledger.web.tokens import TOKENS, Tokens
from ledger.web.verifications import Verifications
from ledger.write.batch import Batch
from ledger.write.progress import Progress
from ledger.write.writer import Receipt

T = TypeVar("T")

MOST_BODY_BYTES = 64_000_000


class Service:
    def __init__(
        self,
        ledger: Application,
        most_body_bytes: int = MOST_BODY_BYTES,
        key: PrivateKey | None = None,
        publishes: bool = False,
        idle_minutes: int = IDLE_MINUTES,
    ) -> None:
        self.ledger, self.most_body_bytes = ledger, most_body_bytes
        self.notary = Notary(ledger, key) if key else None
        self.publishes = publishes
        """The checkpoint and the public evidence need no token."""
        self.public_evidence = PublicEvidence()
        self.tokens, self.verifications = Tokens(ledger.database), Verifications(ledger.database)
        self.metrics = Metrics(ledger)
        database = ledger.database
        self.follower = Follower(database, database.original, [TOKENS.name]) if database.original else None
        # A server that may not write to its ledger keeps its own notes apart, for as long as it runs.
        notes = replace(database, engine=scratch_engine(database.resources)) if database.read_only else database
        self.sessions = Sessions(notes, self.tokens, idle_minutes)
        self.sealed_views = SealedViews(notes)
        self.sign_ins = Throttle()
        self.jobs = Jobs()
        self._recent = RecentTables()
        # Work that may wait for the solver queues apart, so that it can never use up the readers' threads.
        self._writers, self._studies = CapacityLimiter(100), CapacityLimiter(2)

    @contextmanager
    def reader(self, identity: Identity, as_of: str | None = None) -> Iterator[Reader]:
        if identity.participant is None:
            with self.ledger.view(as_of) as view:
                sealed = SealedBids(view, self._open_rounds)
                try:
                    yield Reader(view, self._recent, STAFF, sealed)
                finally:
                    self.sealed_views.note(identity.actor, sealed.viewed)
            return
        with self.ledger.view() as now:
            # Today's agreement counts, or one that has ended would live on in the past.
            nda = has_nda(now.books, identity.participant)
        with self.ledger.view(as_of) as view:
            viewer = Viewer(identity.participant, nda, view.books)
            try:
                yield Reader(view, self._recent, viewer, SealedBids(view))
            except Refused as refusal:
                raise viewer.refusal(refusal) from None

    def _open_rounds(self) -> frozenset[Round]:
        with self.ledger.view() as now:
            return open_rounds(now.books)

    async def as_writer(self, work: Callable[[], T]) -> T:
        """Do work that may wait for the write lock or the solver."""
        return await to_thread.run_sync(work, limiter=self._writers)

    def write(self, batch: Batch, progress: Progress) -> Receipt:
        # The ledger's own refusal would name its file.
        require(not self.ledger.database.read_only, "this server's ledger is read-only", "not_permitted")
        with self.metrics.timing(progress):
            return self.ledger.write(batch, progress)

    def write_and_sign(self, batch: Batch, identity: Identity) -> tuple[Receipt, str | None]:
        """Give the write, and its signed receipt if this server has a key and anything was recorded. It blocks."""
        written = self.write(batch, Progress())
        if self.notary is None or not written.records:
            return written, None
        first, last = written.records[0].position, written.head.position
        try:
            return written, b"".join(self.notary.receipt(identity.participant, first, last)).decode()
        except Refused as error:
            # The caller must learn that the write stands.
            logging.getLogger("uvicorn.error").error("%s", error)
            note = f"the receipt could not be made just now; get it from /api/receipts?from={first}&to={last}"
            return replace(written, notes=[*written.notes, note]), None

    async def study(self, work: Callable[[], T]) -> T:
        """Long work that records nothing."""
        return await to_thread.run_sync(work, limiter=self._studies)


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Served = Annotated[Service, Depends(_service)]
