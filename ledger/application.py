"""An open ledger: the one write path, and views to read."""

import getpass
import os
import random
import threading
import time
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import localcontext
from typing import Self

from domain.books import Books, Services
from domain.calendar import DAY, eastern, midnight
from domain.errors import Refused, require
from domain.events import Event, Record
from domain.money import EXACT
from domain.values import moment
from ledger.batch import Batch
from ledger.services import SERVICES
from ledger.store.database import Database, DatabaseFailed, database_errors
from ledger.store.events import Conflict, EventStore
from ledger.store.sqlite import open_sqlite
from projections.history import ProjectedHistory
from projections.projector import Head, Projector
from projections.reporting import Query, Table, View, run_report

ATTEMPTS = 60

AsOf = int | str | datetime | None


@dataclass(frozen=True)
class Receipt:
    records: Sequence[Record[Event]]
    head: Head
    notes: Sequence[str]


def local_actor() -> str:
    with suppress(KeyError, OSError):
        return os.environ.get("TCCLEDGER_ACTOR") or getpass.getuser()
    return "unknown"


def open_database(location: str, create: bool) -> Database:
    with database_errors(location):
        return open_sqlite(location, create)


class Application:
    """Safe to share between threads."""

    def __init__(self, location: str, create: bool = False, services: Services = SERVICES) -> None:
        self.database, self.services = open_database(location, create), services
        self.store = EventStore(self.database.recorder)
        self.projector = Projector(self.database.engine, self.store)
        self._writing = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.resources.close()

    def write(self, batch: Batch) -> Receipt:
        """Record the whole batch or none of it. If another writer gets in first, decide again on what it wrote."""
        self.require_writable()
        with self._writing:
            for attempt in range(ATTEMPTS):
                with self.view() as view:
                    batch.decide(view.books)
                with suppress(Conflict), database_errors(self.database.name):
                    return self._commit(batch, view.books, Head(view.history.position, view.hash))
                time.sleep(random.uniform(0, min(1, 0.01 * 2**attempt)))
        raise DatabaseFailed(f"other writers got in first {ATTEMPTS} times; try again")

    def require_writable(self) -> None:
        require(not self.database.read_only, f"{self.database.name} is read-only")

    def _commit(self, batch: Batch, books: Books, head: Head) -> Receipt:
        notes = batch.messages(books)
        if not books.pending:
            return Receipt((), head, notes)
        records = self.store.append(head, books.pending)
        try:
            with database_errors(self.database.name):
                self.projector.catch_up(records)
                self.projector.save_snapshots(books.position, books.worth_a_snapshot())
        except DatabaseFailed as error:
            notes.append(f"the events are recorded, and reports will catch up later: {error}")
        return Receipt(records, Head(records[-1].position, records[-1].hash), notes)

    @contextmanager
    def view(self, as_of: AsOf = None) -> Iterator[View]:
        """What the ledger knew at a position or a time. Events added to its books are never stored."""
        with database_errors(self.database.name), localcontext(EXACT):
            head = self.projector.catch_up()
            position = head.position if as_of is None else self._position(as_of, head.position)
            own_hash = head.hash if position == head.position else self.store.hash_at(position) or ""
            with self.database.engine.connect() as connection:
                if connection.dialect.name != "sqlite":
                    connection.execution_options(isolation_level="AUTOCOMMIT")
                history = ProjectedHistory(connection, self.store, position)
                yield View(
                    Books(history, self.services, eastern(datetime.now(UTC)).replace(microsecond=0)), history, own_hash
                )

    def report(self, name: str, query: Query, as_of: AsOf = None) -> Table:
        with self.view(as_of) as view:
            return run_report(name, view, query)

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
        if isinstance(as_of, int) or (isinstance(as_of, str) and as_of.isdecimal() and len(as_of) < 20):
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
