"""eventsourcing's PostgreSQL recorder, on the connections that the projections use."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, cast

import psycopg
from eventsourcing.persistence import StoredEvent
from eventsourcing.postgres import PostgresAggregateRecorder, PostgresDatastore
from psycopg.rows import dict_row, tuple_row
from psycopg.sql import SQL, Composed
from sqlalchemy import Engine

from ledger.store.database import ConnectionLost


class _EnginePool:
    """Stands in for the datastore's own pool, which takes no libpq options and hides why a connection failed."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    def open(self, *_: object) -> None:
        """The engine connects on demand."""

    def close(self) -> None:
        """The engine's owner closes it."""

    @contextmanager
    def connection(self) -> Iterator[psycopg.Connection[Any]]:
        pooled = self.engine.raw_connection()
        connection = cast("psycopg.Connection[Any]", pooled.driver_connection)
        connection.row_factory = dict_row
        try:
            yield connection
        finally:
            connection.row_factory = tuple_row
            if connection.closed:
                pooled.invalidate()
            pooled.close()


class Recorder(PostgresAggregateRecorder):
    """One stream needs no notification log, so this is not the application recorder, which locks the table for one."""

    def __init__(self, engine: Engine, schema: str) -> None:
        datastore = PostgresDatastore("", "", "", "", "", schema=schema, originator_id_type="text")
        datastore.pool = cast(Any, _EnginePool(engine))
        super().__init__(datastore)
        # The inherited query cannot return an event that was set to NULL, which `verify` must be able to name.
        columns = "originator_id, originator_version, topic, coalesce(state, '') AS state"
        self.select_events_statement = Composed([SQL(f"SELECT {columns} FROM stored_events WHERE originator_id = %s")])

    def table_definition(self) -> str:
        return self.sql_create_statements[self.create_table_statement_index].as_string()

    def insert_events(self, stored_events: Sequence[StoredEvent], **_: Any) -> None:
        """The inherited insert sends a batch as one value, which is limited to 1 GB, and retries without saying so."""
        with self.datastore.get_connection() as connection:
            try:
                with connection.cursor().copy("COPY stored_events FROM STDIN (FORMAT binary)") as copy:
                    copy.set_types(["text", "int8", "text", "bytea"])
                    for each in stored_events:
                        copy.write_row((each.originator_id, each.originator_version, each.topic, each.state))
            except psycopg.Error as error:
                raise (ConnectionLost(str(error)) if connection.closed else error) from None
