"""An open ledger is an eventsourcing application, with one write path and views to read."""

import getpass
import os
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from decimal import localcontext
from functools import cached_property
from typing import TypeGuard

from eventsourcing import application
from eventsourcing.utils import Environment

from domain.core.books import Books, Services
from domain.core.calendar import DAY, midnight
from domain.core.errors import Refused, require
from domain.core.money import EXACT
from domain.core.values import moment
from ledger.services import SERVICES
from ledger.store.database import WRITE_LOCK, database_errors
from ledger.store.events import EventStore
from ledger.store.factory import LedgerFactory
from ledger.store.sqlite import scratch_engine
from ledger.write.batch import Batch
from ledger.write.preview import Preview, preview
from ledger.write.progress import Progress
from ledger.write.writer import Receipt, Writer, market_now
from projections.history import ProjectedHistory
from projections.projector import Head, Projector
from projections.querying import require_known_names, run_report
from projections.reporting import Query, Table, View

AsOf = int | str | datetime | None


def local_actor() -> str:
    with suppress(KeyError, OSError):
        return os.environ.get("TCCLEDGER_ACTOR") or getpass.getuser()
    return "unknown"


def _is_position(as_of: AsOf) -> TypeGuard[int | str]:
    return isinstance(as_of, int) or (isinstance(as_of, str) and as_of.isdecimal() and len(as_of) < 20)


class Application(application.Application[str]):
    """The application is an open ledger, which threads may share. Other programs follow its notification log."""

    name = "tccledger"
    log_section_size = 1000
    factory: LedgerFactory
    events: EventStore

    def __init__(
        self, env: str | Mapping[str, str] | None = None, create: bool = False, services: Services = SERVICES
    ) -> None:
        """`env` is the ledger's location, or settings that give it as TCCLEDGER_DB, as the library's runners pass."""
        self._create = create
        super().__init__({LedgerFactory.LOCATION: env} if isinstance(env, str) else env)
        self.database = self.factory.database
        self.services = services
        self.store = self.events
        self.projector = Projector(self.database.engine, self.store)
        self.writer = Writer(self.database, self.store, self.projector, services, lambda: self._projected()[1])

    def construct_env(self, name: str, env: Mapping[str, str] | None = None) -> Environment:
        """Only the location counts. The library's other settings are meant for a follower's own database."""
        location = {**os.environ, **(env or {})}.get(LedgerFactory.LOCATION, "ledger.db")
        return Environment(name, {LedgerFactory.LOCATION: location})

    def construct_factory(self, env: Environment) -> LedgerFactory:
        return LedgerFactory(env, self._create)

    def write(self, batch: Batch, progress: Progress | None = None) -> Receipt:
        """Record the whole batch or none of it. Another thread may read `progress` meanwhile."""
        return self.writer.write(batch, progress)

    def require_writable(self) -> None:
        self.writer.require_writable()

    @contextmanager
    def view(self, as_of: AsOf = None) -> Iterator[View]:
        """Give what the ledger knew at a position or a time. Events added to its books are never stored."""
        with database_errors(self.database.name):
            projector, head = self._projected(as_of)
            if as_of is not None and (position := self._position(as_of, head.position)) != head.position:
                head = Head(position, self.store.hash_at(position) or "")
            with projector.engine.connect() as connection, localcontext(EXACT):
                history = ProjectedHistory(connection, self.store, head.position)
                yield View(Books(history, self.services, market_now()), history, head.hash)

    def _projected(self, as_of: AsOf = None) -> tuple[Projector, Head]:
        """Give projections that hold every finished write. One in progress is awaited only if `as_of` may need it."""
        reached, last = self.projector.reached(), self.store.head()
        if reached == last:
            return self.projector, last
        writing, reached = self.database.locks.is_held(WRITE_LOCK), self.projector.reached()
        if reached and self.store.hash_at(reached.position) == reached.hash:
            enough = as_of is None or (_is_position(as_of) and int(as_of) <= reached.position)
            if reached.position >= last.position or (writing and enough):
                return self.projector, reached
        on_server = self.database.engine.dialect.name != "sqlite"
        projector = self._private_projector if self.database.read_only and on_server else self.projector
        return projector, projector.catch_up()

    @cached_property
    def _private_projector(self) -> Projector:
        """It serves a role that finds the shared projections behind, and may not write to them."""
        return Projector(scratch_engine(self.database.resources), self.store)

    def report(self, name: str, query: Query, as_of: AsOf = None) -> Table:
        with self.view(as_of) as view:
            table = run_report(name, view, query)
            # In the past, a name may simply not have existed yet.
            if not table.rows and as_of is None:
                require_known_names(view.books, query)
            return table

    def preview(self, batch: Batch, mw: bool = False) -> Preview:
        """Give the whole effect of a batch, and record nothing."""
        with self.view() as view:
            return preview(view, batch, mw)

    def what_if(self, batch: Batch, mw: bool = False) -> tuple[Table, list[str]]:
        """Give the changes that the batch would bring, and its notes."""
        foreseen = self.preview(batch, mw)
        return foreseen.changes, foreseen.notes

    def rebuild(self) -> Head:
        self.require_writable()
        with database_errors(self.database.name):
            return self.projector.rebuild()

    def _position(self, as_of: int | str | datetime, last: int) -> int:
        if _is_position(as_of):
            require(0 <= int(as_of) <= last, f"there is no position {as_of}: the ledger ends at {last}")
            return int(as_of)
        try:
            until = moment(as_of)
        except ValueError as error:
            raise Refused(f"as-of takes a position or a time, not {as_of!r}: {error}") from None
        if isinstance(as_of, str) and len(as_of.strip()) == len("2017-11-01"):
            until = midnight(until.date() + DAY) - timedelta.resolution
        return bisect_right(
            range(1, last + 1), until, key=lambda each: next(self.store.read_at([each])).recorded_at or until
        )
