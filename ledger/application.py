"""An open ledger: the one write path, and views to read."""

import getpass
import os
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime, timedelta
from decimal import localcontext
from functools import cached_property
from typing import Self, TypeGuard

from domain.core.books import Books, Services
from domain.core.calendar import DAY, midnight
from domain.core.errors import Refused, require
from domain.core.money import EXACT
from domain.core.values import moment
from ledger.services import SERVICES
from ledger.store.database import TURN_WAIT_SECONDS, DatabaseFailed, database_errors
from ledger.store.events import EventStore
from ledger.store.locations import open_database
from ledger.store.sqlite import scratch_engine
from ledger.write.batch import Batch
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


class Application:
    """Safe to share between threads."""

    def __init__(self, location: str, create: bool = False, services: Services = SERVICES) -> None:
        self.database, self.services = open_database(location, create), services
        self.store = EventStore(self.database.recorder)
        self.projector = Projector(self.database.engine, self.store)
        self.writer = Writer(self.database.name, self.store, self.projector, services, self.turn)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.resources.close()

    def write(self, batch: Batch) -> Receipt:
        """Record the whole batch or none of it."""
        return self.writer.write(batch)

    def require_writable(self) -> None:
        require(not self.database.read_only, f"{self.database.name} is read-only")

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Other writers wait meanwhile, so that a long solve is not undone by a stream of bids. Readers do not."""
        self.require_writable()
        with database_errors(self.database.name), ExitStack() as held:
            # Readers take whatever is not projected during a turn to be that turn's own work.
            self._projected()
            try:
                held.enter_context(self.database.turns.take(TURN_WAIT_SECONDS))
            except TimeoutError:
                busy = f"{self.database.name} is locked: another writer has had it for {TURN_WAIT_SECONDS} seconds"
                raise DatabaseFailed(busy) from None
            yield

    @contextmanager
    def view(self, as_of: AsOf = None) -> Iterator[View]:
        """What the ledger knew at a position or a time. Events added to its books are never stored."""
        with database_errors(self.database.name):
            projector, head = self._projected(as_of)
            if as_of is not None and (position := self._position(as_of, head.position)) != head.position:
                head = Head(position, self.store.hash_at(position) or "")
            with projector.engine.connect() as connection, localcontext(EXACT):
                history = ProjectedHistory(connection, self.store, head.position)
                yield View(Books(history, self.services, market_now()), history, head.hash)

    def _projected(self, as_of: AsOf = None) -> tuple[Projector, Head]:
        """Projections that hold every finished write. One still in progress is awaited only if `as_of` may need it."""
        reached, last = self.projector.reached(), self.store.head()
        if reached == last:
            return self.projector, last
        writing, reached = self.database.turns.is_taken(), self.projector.reached()
        if reached and self.store.hash_at(reached.position) == reached.hash:
            enough = as_of is None or (_is_position(as_of) and int(as_of) <= reached.position)
            if reached.position >= last.position or (writing and enough):
                return self.projector, reached
        on_server = self.database.engine.dialect.name != "sqlite"
        projector = self._private_projector if self.database.read_only and on_server else self.projector
        return projector, projector.catch_up()

    @cached_property
    def _private_projector(self) -> Projector:
        """For a role that finds the shared projections behind, and may not write to them."""
        return Projector(scratch_engine(self.database.resources), self.store)

    def report(self, name: str, query: Query, as_of: AsOf = None) -> Table:
        with self.view(as_of) as view:
            table = run_report(name, view, query)
            # In the past, a name may simply not have existed yet.
            if not table.rows and as_of is None:
                require_known_names(view.books, query)
            return table

    def what_if(self, batch: Batch) -> tuple[Table, list[str]]:
        """The `changes` that the batch would make, and its notes."""
        with self.view() as view:
            batch.decide(view.books)
            return run_report("changes", view, Query(since=view.history.position)), batch.messages(view.books)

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
