"""The projector keeps the projections level with the event store."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from decimal import localcontext
from itertools import chain, islice
from typing import NamedTuple, Protocol

from sqlalchemy import Column, Connection, Engine, Table, bindparam, delete, func, insert, inspect, select, update
from sqlalchemy.exc import DBAPIError
from sqlalchemy.schema import CreateTable

from domain.core.api import Event, Record, Refused, Register
from domain.core.money import EXACT
from projections import tables
from projections.rows import Row, Rows
from projections.snapshots import Snapshot, snapshot_of, taking_snapshots

BATCH = 5000
ROWS_IN_STATEMENT = 500
# Any number will do, as long as every process asks PostgreSQL for the same one.
ADVISORY_LOCK = "19090003, hashtext(current_schema())"


PROGRESS = select(tables.progress)
# It changes no row unless the projections stand where the caller believes.
ADVANCE = (
    update(tables.progress)
    .where(tables.progress.c.hash == bindparam("from_hash"), tables.progress.c.layout == tables.LAYOUT)
    .where(tables.progress.c.position == bindparam("from_position"))
    .values(position=bindparam("to_position"), hash=bindparam("to_hash"))
)


class Head(NamedTuple):
    """A head is the end of a history: its last event's position and hash."""

    position: int
    hash: str


class EventSource(Protocol):
    def head(self) -> Head: ...

    def hash_at(self, position: int) -> str | None: ...

    def read(self, after: int = 0, through: int | None = None) -> Iterator[Record[Event]]: ...


class Projector:
    """A projector turns events into rows. Any process may run one, and they go one at a time."""

    def __init__(self, engine: Engine, events: EventSource) -> None:
        self.engine, self.events = engine, events

    def reached(self) -> Head | None:
        """Say how far the projections have come, if they can be read. This never waits."""
        with self.engine.connect() as connection, suppress(DBAPIError):
            return _progress_row(connection)
        return None

    def add(self, after: Head, records: Sequence[Record[Event]]) -> None:
        """Project events that were just stored, without reading them back."""
        with self._exclusive() as connection:
            if _advance(connection, after, Head(records[-1].position, records[-1].hash)):
                self._project(connection, after, records)
                return
        self.catch_up()

    def catch_up(self) -> Head:
        """Project whatever is new."""
        if (reached := self.reached()) == self.events.head():
            return reached
        with self._exclusive() as connection:
            reached = self.reached() or progress(connection) or self._replay(connection)
            if self.events.hash_at(reached.position) != reached.hash:
                raise Refused(
                    f"the stored events are not those that the projections saw at position {reached.position}: "
                    "history was cut or changed. Run `verify`, and restore a backup; or `rebuild` to accept it"
                )
            last = self._project(connection, reached, self.events.read(reached.position))
            _advance(connection, reached, last)
            return last

    def rebuild(self) -> Head:
        """A rebuild is one transaction, so that an interruption leaves the old projections in place."""
        with self._exclusive() as connection:
            return self._replay(connection)

    def save_snapshots(self, position: int, registers: Iterable[Register]) -> None:
        if rows := [snapshot_of(position, each) for each in registers]:
            with self._exclusive() as connection:
                # Thinned to the newest of each thousand positions, which keeps "as of" quick and the file small.
                saved = tables.snapshots.c
                recent = saved.position.between(position - position % 1000, position)
                connection.execute(delete(tables.snapshots).where(saved.register.in_([row[1] for row in rows]), recent))
                _insert(connection, tables.snapshots, rows)

    @contextmanager
    def _exclusive(self) -> Iterator[Connection]:
        """The commit does not wait for the disk, because projections that a power cut takes are simply made again."""
        with self.engine.connect() as connection, localcontext(EXACT):
            on_sqlite = connection.dialect.name == "sqlite"
            try:
                with connection.begin():
                    if on_sqlite:
                        connection.exec_driver_sql("PRAGMA synchronous = NORMAL")
                        connection.exec_driver_sql("BEGIN IMMEDIATE")
                    else:
                        lock = f"SELECT pg_advisory_xact_lock({ADVISORY_LOCK})"
                        connection.exec_driver_sql(f"BEGIN; SET LOCAL synchronous_commit = off; {lock}")
                    yield connection
            finally:
                if on_sqlite:
                    connection.rollback()
                    connection.exec_driver_sql("PRAGMA synchronous = FULL")

    def _replay(self, connection: Connection) -> Head:
        start = Head(0, self.events.hash_at(0) or "")
        tables.metadata.drop_all(connection)
        for table in tables.metadata.sorted_tables:
            connection.execute(CreateTable(table))
        connection.execute(insert(tables.progress).values(layout=tables.LAYOUT, **start._asdict()))
        snapshots: list[Snapshot] = []
        reached = self._project(connection, start, taking_snapshots(self.events.read(), snapshots))
        _advance(connection, start, reached)
        _insert(connection, tables.snapshots, snapshots)
        # An index is quicker to sort once than to keep in order.
        for table in tables.metadata.sorted_tables:
            for index in table.indexes:
                index.create(connection)
        return reached

    def _project(self, connection: Connection, reached: Head, records: Iterable[Record[Event]]) -> Head:
        """Add the events' rows, and give the head that they reach."""

        def last_number(column: Column[int]) -> int:
            return connection.scalar(select(func.max(column))) or 0

        rows, remaining = Rows(last_number), iter(records)
        while True:
            last = None
            for last in islice(remaining, BATCH):
                rows.add(last)
            if last is None:
                return reached
            reached = Head(last.position, last.hash)
            while rows.by_table:
                _insert(connection, *rows.by_table.popitem())


def _advance(connection: Connection, start: Head, end: Head) -> bool:
    values = {"from_position": start.position, "from_hash": start.hash, "to_position": end.position}
    return connection.execute(ADVANCE, {**values, "to_hash": end.hash}).rowcount > 0


def progress(connection: Connection) -> Head | None:
    """Give None if there are no projections of this layout."""
    return _progress_row(connection) if inspect(connection).has_table(tables.progress.name) else None


def _progress_row(connection: Connection) -> Head | None:
    row = connection.execute(PROGRESS).first()
    return Head(row.position, row.hash) if row and row.layout == tables.LAYOUT else None


def _insert(connection: Connection, table: Table, rows: Sequence[Row]) -> None:
    """The rows go straight to the driver, which is several times faster than a dictionary for each row."""
    if connection.dialect.name != "sqlite":
        # As one value, because the driver would send each row as a statement of its own.
        cells = (f"(row ->> {index})::{column.type}" for index, column in enumerate(table.c))
        statement = f"INSERT INTO {table.name} SELECT {', '.join(cells)} FROM jsonb_array_elements(%s::jsonb) AS row"
        connection.exec_driver_sql(statement, (json.dumps(rows),))
        return
    # Many rows to a statement take little more than half the time of one to each.
    marks = f"({', '.join('?' * len(table.c))})"
    for first in range(0, len(rows), ROWS_IN_STATEMENT):
        some = rows[first : first + ROWS_IN_STATEMENT]
        statement = f"INSERT INTO {table.name} VALUES {', '.join([marks] * len(some))}"
        connection.exec_driver_sql(statement, tuple(chain.from_iterable(some)))
