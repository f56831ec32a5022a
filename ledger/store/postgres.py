"""A ledger in one schema of a PostgreSQL database."""

import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict
from psycopg.errors import LockNotAvailable
from sqlalchemy import Connection, Engine, create_engine
from sqlalchemy.exc import DBAPIError

from domain.core.errors import Refused, require
from ledger.store.database import (
    FORMAT,
    KEPT_CONNECTIONS,
    LOCK_WAIT_SECONDS,
    Database,
    database_errors,
    require_known_format,
)
from ledger.store.postgres_recorder import Recorder

CONNECT_WAIT_SECONDS = 10
# Any number will do, as long as every process asks for the same one.
TURN = "19090001, hashtext(current_schema())"

GUARDS = [
    "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
    "$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = 'stored events are append-only'; END $$",
    "CREATE TRIGGER stored_events_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON stored_events "
    "EXECUTE FUNCTION refuse_change()",
    # Positions are unique, so they have no gap if the first new one follows a stored one and the rest follow it.
    """CREATE FUNCTION refuse_gap() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
    DECLARE first bigint; unbroken boolean;
    BEGIN
        SELECT min(originator_version), bool_and(originator_id = 'ledger')
            AND max(originator_version) - min(originator_version) + 1 = count(*) INTO first, unbroken FROM added;
        IF NOT unbroken OR first - 1 <> coalesce((SELECT max(originator_version) FROM stored_events
                WHERE originator_id = 'ledger' AND originator_version < first), 0) THEN
            RAISE integrity_constraint_violation USING MESSAGE = 'stored events are append-only';
        END IF;
        RETURN NULL;
    END $$""",
    "CREATE TRIGGER stored_events_in_order AFTER INSERT ON stored_events REFERENCING NEW TABLE AS added "
    "EXECUTE FUNCTION refuse_gap()",
]

SESSION = """SELECT set_config('lock_timeout', %s, false),
    -- One schema only, so that a rebuild cannot drop another's table.
    set_config('search_path', coalesce(quote_ident(current_schema()), ''), false),
    -- A plan that was kept from when a table was small would go on scanning it.
    set_config('plan_cache_mode', 'force_custom_plan', false),
    set_config('default_transaction_isolation', 'read committed', false),
    -- No commit is reported before it is on disk.
    set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), false)"""
MAY_WRITE = "has_table_privilege('stored_events', 'INSERT') AND current_setting('transaction_read_only') = 'off'"


class AdvisoryTurns:
    """The server queues the writers, and ends the turn of one that dies."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    @contextmanager
    def take(self, wait_seconds: float) -> Iterator[None]:
        with self.engine.connect() as connection:
            patience = f"SET LOCAL lock_timeout = {max(1, round(wait_seconds * 1000))}"
            try:
                connection.exec_driver_sql(f"BEGIN; {patience}; SELECT pg_advisory_xact_lock({TURN})")
            except DBAPIError as error:
                raise (TimeoutError() if isinstance(error.orig, LockNotAvailable) else error) from None
            try:
                yield
            finally:
                # A lost connection has ended the turn already, and must not hide what became of the write.
                with suppress(DBAPIError):
                    connection.commit()

    def is_taken(self) -> bool:
        with self.engine.connect() as connection:
            return not _value(connection, f"pg_try_advisory_xact_lock_shared({TURN})")


def open_postgres(address: str, create: bool) -> Database:
    """`address` is what follows postgresql://, as libpq reads it."""
    options = _options(address)
    name = _name(options)
    with database_errors(name), ExitStack() as resources:
        engine = create_engine(
            "postgresql+psycopg://",
            creator=lambda: _connect(options),
            isolation_level="AUTOCOMMIT",
            pool_pre_ping=True,
            pool_size=KEPT_CONNECTIONS,
            pool_use_lifo=True,
            max_overflow=-1,
            use_native_hstore=False,
        )
        resources.callback(engine.dispose)
        with engine.connect() as connection:
            schema = _value(connection, "current_schema()")
            require(schema, f"{name} has no schema on its search_path that this role may use")
            recorder = Recorder(engine, schema)
            if not _is_ledger(connection, name):
                require(create, f"there is no ledger at {name}; a first `apply` or `restore` makes one")
                _create(connection, name, recorder)
            read_only = not _value(connection, MAY_WRITE)
        return Database(name, recorder, engine, AdvisoryTurns(engine), resources.pop_all(), read_only)


def _options(address: str) -> dict[str, Any]:
    # Left alone, libpq would take the end of such a password for a host or a database, and quote it in its errors.
    if not re.match(r"[^?]*[/@][^?]*@", address):
        with suppress(psycopg.Error, UnicodeError):
            return conninfo_to_dict(f"postgresql://{address}")
    raise Refused(
        "the address is not of the form postgresql://USER:PASSWORD@HOST:PORT/DATABASE?OPTION=VALUE, with libpq's "
        "options. In a name or a password, write @ as %40, / as %2F and % as %25"
    )


def _name(options: dict[str, Any]) -> str:
    shapes = {"user": "{}@", "host": "{}", "port": ":{}", "dbname": "/{}"}
    return "postgresql://" + "".join(shape.format(options[part]) for part, shape in shapes.items() if part in options)


def _connect(options: dict[str, Any]) -> psycopg.Connection[Any]:
    wait = os.environ.get("PGCONNECT_TIMEOUT", CONNECT_WAIT_SECONDS)
    settings = {"connect_timeout": wait, "fallback_application_name": "tccledger", **options, "client_encoding": "utf8"}
    connection = psycopg.connect(autocommit=True, **settings)
    connection.execute(SESSION, [f"{LOCK_WAIT_SECONDS}s"])
    return connection


def _value(connection: Connection, expression: str) -> Any:
    return connection.exec_driver_sql(f"SELECT {expression}").scalar()


def _is_ledger(connection: Connection, name: str) -> bool:
    """False for an empty schema. One with other tables is refused, and left untouched."""
    tables = set(_value(connection, "array(SELECT tablename::text FROM pg_tables WHERE schemaname = current_schema())"))
    if tables:
        elsewhere = "give the ledger a database of its own, or a schema (?options=-csearch_path%3DNAME)"
        require({"ledger_format", "stored_events"} <= tables, f"{name} has tables, but is not a ledger: {elsewhere}")
        require_known_format(name, _value(connection, "max(version) FROM ledger_format"))
    return bool(tables)


def _create(connection: Connection, name: str, recorder: Recorder) -> None:
    encoding = _value(connection, "current_setting('server_encoding')")
    require(encoding in ("UTF8", "SQL_ASCII"), f"{name} has the encoding {encoding}; a ledger needs UTF8")
    connection.exec_driver_sql(f"BEGIN; SELECT pg_advisory_xact_lock({TURN})")
    if not _is_ledger(connection, name):
        version = f"CREATE TABLE ledger_format AS SELECT {FORMAT} AS version"
        for statement in (version, recorder.table_definition(), *GUARDS):
            connection.exec_driver_sql(statement)
    connection.commit()
