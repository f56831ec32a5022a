"""A recorder for PostgreSQL, on the connections that the projections use.

eventsourcing's own recorder needs its datastore, which takes no libpq options and hides why a connection failed. It
also sends a batch as one value, which is limited to 1 GB, and silently repeats an insert that may have committed.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, cast
from uuid import UUID

import psycopg
from eventsourcing.persistence import IntegrityError, OperationalError, StoredEvent
from sqlalchemy import Engine
from sqlalchemy.exc import DBAPIError

from ledger.store.database import ConnectionLost, cause_of
from ledger.store.recorder import NO_END, STREAM, Recorder

# This is the table that the library's aggregate recorder makes.
TABLE = """CREATE TABLE stored_events (
    originator_id text NOT NULL, originator_version bigint NOT NULL, topic text, state bytea,
    PRIMARY KEY (originator_id, originator_version)
) WITH (
    autovacuum_enabled = true, autovacuum_vacuum_threshold = 100000000, autovacuum_vacuum_scale_factor = 0.5,
    autovacuum_analyze_threshold = 1000, autovacuum_analyze_scale_factor = 0.01
)"""
SELECT = (
    "SELECT {columns}, coalesce(state, '') FROM stored_events "
    "WHERE originator_id = %s AND originator_version > %s AND originator_version <= %s "
    "ORDER BY originator_version {order} LIMIT %s"
)


class PostgresRecorder(Recorder):
    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    def insert_events(self, stored_events: Iterable[StoredEvent], **kwargs: Any) -> None:
        with self._connection() as connection:
            try:
                with connection.cursor().copy("COPY stored_events FROM STDIN (FORMAT binary)") as copy:
                    copy.set_types(["text", "int8", "text", "bytea"])
                    for each in stored_events:
                        copy.write_row((each.originator_id, each.originator_version, each.topic, each.state))
            except psycopg.Error as error:
                if connection.closed:
                    raise ConnectionLost(str(error)) from None
                raise

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> list[StoredEvent]:
        values = (str(originator_id), gt or 0, NO_END if lte is None else lte, limit)
        return [StoredEvent(*row) for row in self._select("originator_id, originator_version, topic", values, desc)]

    def select_lines(self, after: int, through: int, limit: int, desc: bool = False) -> list[tuple[int, bytes]]:
        return self._select("originator_version", (STREAM, after, through, limit), desc)

    def _select(self, columns: str, values: tuple[object, ...], desc: bool) -> list[Any]:
        query = SELECT.format(columns=columns, order="DESC" if desc else "ASC")
        with self._connection() as connection:
            return connection.execute(query, values, binary=True).fetchall()

    @contextmanager
    def _connection(self) -> Iterator[psycopg.Connection[Any]]:
        """Lend the driver's own connection, and raise its errors as the library's."""
        try:
            pooled = self.engine.raw_connection()
            connection = cast("psycopg.Connection[Any]", pooled.driver_connection)
            try:
                yield connection
            finally:
                if connection.closed:
                    pooled.invalidate()
                pooled.close()
        except psycopg.IntegrityError as error:
            raise IntegrityError(str(error)) from error
        except (psycopg.Error, DBAPIError) as error:
            raise OperationalError(cause_of(error)) from error
