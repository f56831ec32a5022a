"""A ledger in one SQLite file."""

import os
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from eventsourcing.sqlite import SQLiteAggregateRecorder, SQLiteApplicationRecorder, SQLiteDatastore
from sqlalchemy import Engine, QueuePool, create_engine

from domain.core.errors import Refused, require
from ledger.store.database import FORMAT, KEPT_CONNECTIONS, LOCK_WAIT_SECONDS, Database, require_known_format

if sys.platform != "win32":
    import fcntl

POLL_SECONDS = 0.002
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


class FileTurns:
    """A lock on the write-ahead log: SQLite never locks that file, and keeps it while any connection is open.

    Where there is no such lock, writers race, and the losers decide again.
    """

    def __init__(self, path: Path) -> None:
        self.log = Path(f"{path}-wal")

    @contextmanager
    def take(self, wait_seconds: float) -> Iterator[None]:
        deadline = time.monotonic() + wait_seconds
        while True:
            with self._try(shared=False) as locked:
                if locked:
                    yield
                    return
            if time.monotonic() > deadline:
                raise TimeoutError
            time.sleep(POLL_SECONDS)

    def is_taken(self) -> bool:
        with self._try(shared=True) as locked:
            return not locked

    @contextmanager
    def _try(self, shared: bool) -> Iterator[bool]:
        with ExitStack() as held:
            locked = True
            try:
                if sys.platform != "win32":
                    log = held.enter_context(self.log.open("rb", buffering=0))
                    fcntl.flock(log, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
            except OSError as error:
                locked = not isinstance(error, BlockingIOError)
            yield locked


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
        read_only = path.exists() and not (_writable(path) and _writable(path.parent))
        if read_only:
            path = _private_copy(path, Path(resources.enter_context(TemporaryDirectory())))
        exists = _is_ledger(path, location)
        require(create or exists, f"{location} is empty: there is no ledger in it")
        datastore = SQLiteDatastore(
            path.as_uri(), lock_timeout=LOCK_WAIT_SECONDS, max_overflow=100, originator_id_type="text"
        )
        resources.callback(datastore.close)
        # It inserts in bulk, where the application recorder goes row by row for notification ids that we do not use.
        recorder = SQLiteAggregateRecorder(datastore)
        if not exists:
            _create(path, SQLiteApplicationRecorder(datastore).create_table_statements)
        engine = _engine(path, resources)
        return Database(location, recorder, engine, FileTurns(path), resources.pop_all(), read_only)


def scratch_engine(resources: ExitStack) -> Engine:
    """An empty database that lasts as long as `resources`."""
    path = Path(resources.enter_context(TemporaryDirectory())) / "scratch.db"
    _use_write_ahead_log(path)
    return _engine(path, resources)


def _engine(path: Path, resources: ExitStack) -> Engine:
    engine = create_engine(
        "sqlite://",
        creator=lambda: _for_projections(_connect(path)),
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
    return connection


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
            require_known_format(name, connection.execute("SELECT max(version) FROM ledger_format").fetchone()[0])
        return bool(tables)


def _use_write_ahead_log(path: Path) -> None:
    with closing(_connect(path)) as connection:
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
    with closing(_connect(path)) as connection:
        connection.executescript(";".join(["BEGIN IMMEDIATE", version, *statements, *GUARDS, "COMMIT"]))
