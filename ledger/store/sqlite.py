"""A ledger in one SQLite file."""

import os
import sqlite3
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory

from eventsourcing.sqlite import SQLiteApplicationRecorder, SQLiteDatastore
from sqlalchemy import QueuePool, create_engine

from domain.errors import Refused, require
from ledger.store.database import FORMAT, LOCK_WAIT_SECONDS, Database, require_known_format

GUARDS = [
    f"CREATE TRIGGER IF NOT EXISTS stored_events_{name} BEFORE {when} "
    "BEGIN SELECT RAISE(ABORT, 'stored events are append-only'); END"
    for name, when in {
        "no_update": "UPDATE ON stored_events",
        "no_delete": "DELETE ON stored_events",
        # REPLACE deletes without firing the trigger above, and the second test also rules out a gap.
        "in_order": "INSERT ON stored_events WHEN NEW.originator_id != 'ledger' OR NEW.originator_version != 1 + "
        "coalesce((SELECT max(originator_version) FROM stored_events WHERE originator_id = 'ledger'), 0)",
    }.items()
]


def open_sqlite(location: str, create: bool) -> Database:
    path = Path(location).absolute()
    require(not path.is_dir(), f"{location} is a folder, not a ledger")
    require(create or path.exists(), f"there is no ledger at {location}; `tccledger demo` or a first `apply` makes one")
    require(path.parent.is_dir(), f"the folder of {location} does not exist")
    with ExitStack() as resources:
        read_only = path.exists() and not (_writable(path) and _writable(path.parent))
        if read_only:
            path = _private_copy(path, Path(resources.enter_context(TemporaryDirectory())))
        exists = _is_ledger(path, location)
        require(create or exists, f"{location} is empty: there is no ledger in it")
        datastore = SQLiteDatastore(
            path.as_uri(), lock_timeout=LOCK_WAIT_SECONDS, max_overflow=100, originator_id_type="text"
        )
        resources.callback(datastore.close)
        recorder = SQLiteApplicationRecorder(datastore)
        if not exists:
            _create(path, recorder.create_table_statements)
        engine = create_engine("sqlite://", creator=lambda: _connect(path), poolclass=QueuePool, max_overflow=-1)
        resources.callback(engine.dispose)
        return Database(location, recorder, engine, resources.pop_all(), read_only)


def _connect(path: Path, options: str = "") -> sqlite3.Connection:
    uri = path.as_uri() + options
    return sqlite3.connect(uri, uri=True, timeout=LOCK_WAIT_SECONDS, isolation_level=None, check_same_thread=False)


def _writable(path: Path) -> bool:
    # The mode is checked too, because root may write to a file that was plainly meant to stay as it is.
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)


def _private_copy(path: Path, folder: Path) -> Path:
    """Projections may need to catch up, and even a reader of SQLite writes files beside the database."""
    copy = folder / "ledger.db"
    options = "?mode=ro" if Path(f"{path}-wal").exists() else "?immutable=1"
    with closing(_connect(path, options)) as source, closing(_connect(copy)) as target:
        source.backup(target)
    return copy


def _is_ledger(path: Path, name: str) -> bool:
    """False for a missing or empty database. Anything else that is no ledger is refused, and left untouched."""
    if not path.exists():
        return False
    with closing(_connect(path)) as connection:
        try:
            tables = {table for (table,) in connection.execute("SELECT name FROM sqlite_master")}
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError as error:
            raise Refused(f"{name} is not a ledger, or is damaged ({error})") from None
        if tables:
            require({"ledger_format", "stored_events"} <= tables, f"{name} is a database, but not a ledger")
            require_known_format(name, connection.execute("SELECT max(version) FROM ledger_format").fetchone()[0] or 0)
        return bool(tables)


def _create(path: Path, statements: list[str]) -> None:
    with closing(_connect(path)) as connection:
        while True:
            try:
                connection.execute("PRAGMA journal_mode = WAL")
                break
            except sqlite3.OperationalError as error:
                # Two processes that create one ledger can meet here, and this statement does not wait by itself.
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise
                connection.executescript("BEGIN IMMEDIATE; COMMIT")
        version = f"CREATE TABLE IF NOT EXISTS ledger_format AS SELECT {FORMAT} AS version"
        connection.executescript(";".join(["BEGIN IMMEDIATE", version, *statements, *GUARDS, "COMMIT"]))
