"""A ledger in one SQLite file."""

import os
import shutil
import sqlite3
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from eventsourcing.sqlite import SQLiteApplicationRecorder, SQLiteDatastore
from sqlalchemy import Engine, QueuePool, create_engine

from domain.core.errors import Refused, require
from ledger.store.database import FORMAT, KEPT_CONNECTIONS, LOCK_WAIT_SECONDS, Database, require_known_format
from ledger.store.file_locks import FileLocks
from ledger.store.sqlite_recorder import DURABLE, SQLiteRecorder

SMALLEST_DATABASE_BYTES = 512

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
    path = Path(os.path.realpath(os.path.expanduser(location)))
    require(not path.is_dir(), f"{location} is a folder, not a ledger")
    require(create or path.exists(), f"there is no ledger at {location}; `tccledger demo` or a first `apply` makes one")
    require(path.parent.is_dir(), f"the folder of {location} does not exist")
    # SQLite would take a file of one byte for an empty database, and write over it.
    plausible = not path.exists() or (path.is_file() and not 0 < path.stat().st_size < SMALLEST_DATABASE_BYTES)
    require(plausible, f"{location} is not a ledger")
    require(path.exists() or _writable(path.parent), f"the folder of {location} is read-only")
    with ExitStack() as resources:
        read_only = path.exists() and not all(map(_writable, (path, path.parent, log_of(path))))
        original = path if read_only else None
        if read_only:
            path = private_copy(path, Path(resources.enter_context(TemporaryDirectory())))
        exists = _is_ledger(path, location)
        require(create or exists, f"{location} is empty: there is no ledger in it")
        locks = FileLocks(path)
        resources.callback(locks.tidy)
        datastore = SQLiteDatastore(
            path.as_uri(), lock_timeout=LOCK_WAIT_SECONDS, max_overflow=100, originator_id_type="text"
        )
        resources.callback(datastore.close)
        if not exists:
            _create(path, SQLiteApplicationRecorder(datastore).create_table_statements)
        # A copy that `VACUUM INTO` made has no log yet.
        _use_write_ahead_log(path)
        engine = _engine(path, resources)
        recorder = SQLiteRecorder(datastore, engine)
        return Database(location, recorder, engine, locks, resources.pop_all(), read_only, original)


def scratch_engine(resources: ExitStack) -> Engine:
    """Give an empty database that lasts as long as `resources`."""
    path = Path(resources.enter_context(TemporaryDirectory())) / "scratch.db"
    _use_write_ahead_log(path)
    return _engine(path, resources)


def _engine(path: Path, resources: ExitStack) -> Engine:
    engine = create_engine(
        "sqlite://",
        creator=lambda: _for_projections(connect(path)),
        poolclass=QueuePool,
        pool_size=KEPT_CONNECTIONS,
        pool_use_lifo=True,
        max_overflow=-1,
    )
    resources.callback(engine.dispose)
    return engine


def _for_projections(connection: sqlite3.Connection) -> sqlite3.Connection:
    # Some builds overwrite every freed page, which makes dropping the projections as slow as writing them.
    connection.executescript("PRAGMA secure_delete = FAST; PRAGMA cache_size = -65536")
    connection.executescript(";".join(DURABLE))
    return connection


def connect(path: Path, options: str = "") -> sqlite3.Connection:
    uri = path.as_uri() + options
    return sqlite3.connect(uri, uri=True, timeout=LOCK_WAIT_SECONDS, isolation_level=None, check_same_thread=False)


def log_of(path: Path) -> Path:
    return Path(f"{path}-wal")


def _writable(path: Path) -> bool:
    """The mode is checked too, because root may write to a file that was plainly meant to stay as it is."""
    try:
        has_write_mode = bool(path.stat().st_mode & 0o222)
    except FileNotFoundError:
        return True
    return has_write_mode and (os.access(path, os.W_OK) or not path.exists())


def private_copy(path: Path, folder: Path) -> Path:
    """Projections may need to catch up, and even a reader of SQLite writes files beside the database."""
    if Path(f"{path}-shm").exists():
        # Another user may be writing, and then only SQLite can take a consistent copy.
        copy = folder / "live.db"
        with (
            suppress(sqlite3.OperationalError),
            closing(connect(path, "?mode=ro&readonly_shm=1")) as source,
            closing(connect(copy)) as target,
        ):
            source.backup(target)
            return copy
    copy = folder / "ledger.db"
    shutil.copyfile(path, copy)
    with suppress(FileNotFoundError):
        shutil.copyfile(log_of(path), log_of(copy))
    return copy


def _is_ledger(path: Path, name: str) -> bool:
    """A missing or empty database is none. Anything else that is no ledger is refused, and left untouched."""
    if not path.exists():
        return False
    with closing(connect(path)) as connection:
        try:
            tables = {table for (table,) in connection.execute("SELECT name FROM sqlite_master")}
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError as error:
            raise Refused(f"{name} is not a ledger, or is damaged ({error})") from None
        if tables:
            require({"ledger_format", "stored_events"} <= tables, f"{name} is a database, but not a ledger")
            require_known_format(name, connection.execute("SELECT max(version) FROM ledger_format").fetchone()[0])
        return bool(tables)


def _use_write_ahead_log(path: Path) -> None:
    with closing(connect(path)) as connection:
        while True:
            try:
                connection.execute("PRAGMA journal_mode = WAL")
                return
            except sqlite3.OperationalError as error:
                # Two processes that create one ledger can meet here, and this statement does not wait by itself.
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise
                connection.executescript("BEGIN EXCLUSIVE; COMMIT")


def _create(path: Path, statements: list[str]) -> None:
    _use_write_ahead_log(path)
    version = f"CREATE TABLE IF NOT EXISTS ledger_format AS SELECT {FORMAT} AS version"
    with closing(connect(path)) as connection:
        connection.executescript(";".join(["BEGIN IMMEDIATE", version, *statements, *GUARDS, "COMMIT"]))
