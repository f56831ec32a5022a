"""A ledger in one schema of a PostgreSQL database."""

import os
import re
import time
from contextlib import ExitStack, suppress
from typing import Any
from urllib.parse import unquote

import psycopg
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import Connection, create_engine, event
from sqlalchemy.exc import DisconnectionError
from sqlalchemy.pool import ConnectionPoolEntry

from domain.core.errors import Refused, require
from ledger.store.database import (
    FORMAT,
    KEPT_CONNECTIONS,
    LOCK_WAIT_SECONDS,
    WRITE_LOCK,
    Database,
    database_errors,
    require_known_format,
)
from ledger.store.postgres_locks import AdvisoryLocks, lock_key
from ledger.store.postgres_recorder import TABLE, PostgresRecorder

CONNECT_WAIT_SECONDS = 10
PING_AFTER_SECONDS = 1
# Each end gives up on a silent peer within a minute. By default, a vanished writer would keep its locks for two hours.
KEEPALIVES = {"keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}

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

SESSION = """SELECT set_config('lock_timeout', %(lock_wait)s, false),
    -- One schema only, so that a rebuild cannot drop another's table.
    set_config('search_path', coalesce(quote_ident(coalesce(%(schema)s::text, current_schema())), ''), false),
    set_config('tcp_keepalives_idle', %(keepalives_idle)s::text, false),
    set_config('tcp_keepalives_interval', %(keepalives_interval)s::text, false),
    set_config('tcp_keepalives_count', %(keepalives_count)s::text, false),
    -- Keepalives are not sent while an answer waits to be acknowledged.
    set_config('tcp_user_timeout', '60s', false),
    -- A plan that was kept from when a table was small would go on scanning it.
    set_config('plan_cache_mode', 'force_custom_plan', false),
    set_config('default_transaction_isolation', 'read committed', false),
    -- No commit is reported before it is on disk.
    set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), false)"""
MAY_WRITE = "has_table_privilege('stored_events', 'INSERT') AND current_setting('transaction_read_only') = 'off'"


def open_postgres(address: str, create: bool) -> Database:
    """The address is what follows postgresql://. It is libpq's, with the one further option `schema`."""
    address, schema = _without_schema(address)
    options = _options(address)
    name = _name(options)
    with database_errors(name), ExitStack() as resources:
        engine = create_engine(
            "postgresql+psycopg://",
            creator=lambda: _connect(options, schema),
            isolation_level="AUTOCOMMIT",
            pool_size=KEPT_CONNECTIONS,
            pool_use_lifo=True,
            max_overflow=-1,
            use_native_hstore=False,
        )
        event.listen(engine, "checkout", _require_alive)
        resources.callback(engine.dispose)
        with engine.connect() as connection:
            wanted = f"schema {schema!r}" if schema else "schema on its search_path"
            require(_value(connection, "current_schema()"), f"{name} has no {wanted} that this role may use")
            if not _is_ledger(connection, name):
                require(create, f"there is no ledger at {name}; a first `apply` or `restore` makes one")
                _create(connection, name)
            read_only = not _value(connection, MAY_WRITE)
        return Database(name, PostgresRecorder(engine), engine, AdvisoryLocks(engine), resources.pop_all(), read_only)


def _without_schema(address: str) -> tuple[str, str | None]:
    """We set the schema once connected, because poolers refuse a search_path among the options of a connection."""
    place, _, query = address.partition("?")
    options = query.split("&")
    schemas = [unquote(each.removeprefix("schema=")) for each in options if each.startswith("schema=")]
    if not schemas:
        return address, None
    require(len(schemas) == 1 and schemas[0], "the address must name one schema")
    others = "&".join(each for each in options if not each.startswith("schema="))
    return f"{place}?{others}" if others else place, schemas[0]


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


def _connect(options: dict[str, Any], schema: str | None) -> psycopg.Connection[Any]:
    defaults = {
        "connect_timeout": os.environ.get("PGCONNECT_TIMEOUT", CONNECT_WAIT_SECONDS),
        "fallback_application_name": "tccledger",
        **KEEPALIVES,
    }
    settings = {**defaults, **options, "client_encoding": "utf8"}
    connection = psycopg.connect(autocommit=True, **settings)
    keepalives = {name: settings[name] for name in KEEPALIVES}
    connection.execute(SESSION, {"lock_wait": f"{LOCK_WAIT_SECONDS}s", "schema": schema, **keepalives})
    return connection


def _require_alive(connection: psycopg.Connection[Any], entry: ConnectionPoolEntry, _: object) -> None:
    """Have the pool replace a dead connection. One that was used just now is spared the round trip of a ping."""
    now = time.monotonic()
    try:
        if now - entry.info.get("lent_at", now) > PING_AFTER_SECONDS:
            connection.execute("")
        else:
            # A server that has stopped leaves its last words to be read, and then the end of the stream.
            connection.pgconn.consume_input()
            connection.pgconn.consume_input()
    except psycopg.Error as error:
        raise DisconnectionError(str(error)) from error
    entry.info["lent_at"] = now


def _value(connection: Connection, expression: str) -> Any:
    return connection.exec_driver_sql(f"SELECT {expression}").scalar()


def _is_ledger(connection: Connection, name: str) -> bool:
    """An empty schema is none. One with other tables is refused, and left untouched."""
    tables = set(_value(connection, "array(SELECT tablename::text FROM pg_tables WHERE schemaname = current_schema())"))
    if tables:
        elsewhere = "give the ledger a database of its own, or a schema (?schema=NAME)"
        require({"ledger_format", "stored_events"} <= tables, f"{name} has tables, but is not a ledger: {elsewhere}")
        require_known_format(name, _value(connection, "max(version) FROM ledger_format"))
    return bool(tables)


def _create(connection: Connection, name: str) -> None:
    encoding = _value(connection, "current_setting('server_encoding')")
    require(encoding in ("UTF8", "SQL_ASCII"), f"{name} has the encoding {encoding}; a ledger needs UTF8")
    connection.exec_driver_sql(f"BEGIN; SELECT pg_advisory_xact_lock({lock_key(WRITE_LOCK)})")
    if not _is_ledger(connection, name):
        version = f"CREATE TABLE ledger_format AS SELECT {FORMAT} AS version"
        for statement in (version, TABLE, *GUARDS):
            connection.exec_driver_sql(statement)
    connection.commit()
