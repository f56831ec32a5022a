"""eventsourcing's SQLite recorder, with durable commits and the ledger's notification log."""

from collections.abc import Iterable
from contextlib import closing
from itertools import chain, islice
from operator import attrgetter
from typing import Any

from eventsourcing.persistence import StoredEvent
from eventsourcing.sqlite import SQLiteAggregateRecorder, SQLiteDatastore
from sqlalchemy import Engine

from ledger.store.recorder import STREAM, Recorder

# On macOS only `fullfsync` makes the drive write out its cache. Other systems ignore it.
DURABLE = ("PRAGMA synchronous = FULL", "PRAGMA fullfsync = ON")
# Other threads can run for the whole of a statement, so it holds many events.
EVENTS_IN_STATEMENT = 200
LINES = (
    "SELECT originator_version, CAST(coalesce(state, '') AS BLOB) FROM stored_events "
    "WHERE originator_id = ? AND originator_version > ? AND originator_version <= ? "
    "ORDER BY originator_version {order} LIMIT ?"
)


class SQLiteRecorder(SQLiteAggregateRecorder, Recorder):
    """It builds on the library's aggregate recorder, as the application recorder would number events by rowid."""

    def __init__(self, datastore: SQLiteDatastore, engine: Engine) -> None:
        super().__init__(datastore)
        self.engine = engine

    def insert_events(self, stored_events: Iterable[StoredEvent], **kwargs: Any) -> None:
        rows = map(attrgetter("originator_id", "originator_version", "topic", "state"), stored_events)
        with self.datastore.get_connection(commit=True) as connection:
            # The datastore has no hook for a new connection, and these settings cannot change within a transaction.
            for setting in DURABLE:
                connection.cursor().execute(setting)
            with connection.transaction(commit=True) as cursor:
                while some := list(islice(rows, EVENTS_IN_STATEMENT)):
                    marks = ", ".join(["(?, ?, ?, ?)"] * len(some))
                    cursor.execute(f"INSERT INTO stored_events VALUES {marks}", list(chain.from_iterable(some)))

    def select_lines(self, after: int, through: int, limit: int, desc: bool = False) -> list[tuple[int, bytes]]:
        with closing(self.engine.raw_connection()) as connection:
            cursor = connection.cursor()
            cursor.execute(LINES.format(order="DESC" if desc else "ASC"), (STREAM, after, through, limit))
            return list(cursor.fetchall())
