"""A read-only SQLite file is read through a private copy. A server keeps that copy up with the file."""

import sqlite3
import threading
import time
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ledger.store.database import Database, DatabaseFailed, database_errors
from ledger.store.sqlite import connect, log_of, private_copy

# File times are coarse, so a file that changed this recently may change again and look the same.
SETTLED_SECONDS = 2
EVENTS_FROM = (
    "SELECT originator_id, originator_version, topic, state FROM stored_events "
    "WHERE originator_id = 'ledger' AND originator_version >= ? ORDER BY originator_version"
)
LAST_POSITION = "SELECT coalesce(max(originator_version), 0) FROM stored_events WHERE originator_id = 'ledger'"
ADD_EVENT = "INSERT INTO stored_events (originator_id, originator_version, topic, state) VALUES (?, ?, ?, ?)"


class Follower:
    """It copies the file's new events, and the whole of some small tables. Projections then catch up by themselves."""

    def __init__(self, database: Database, original: Path, tables: Collection[str]) -> None:
        self._database = database
        self._original = original
        self._tables = tables
        self._lock = threading.Lock()
        self._copied_as: object = None

    def catch_up(self) -> None:
        with self._lock, database_errors(self._database.name):
            try:
                state = self._settled_state()
                if state is None or state != self._copied_as:
                    with self._reading() as source:
                        self._copy_from(source)
                    self._copied_as = state
            except OSError as error:
                raise DatabaseFailed(f"{self._database.name} can no longer be read: {error.strerror}") from error

    def _settled_state(self) -> object:
        """Give what would show that the files have changed, or None if nothing would."""
        stats = [self._original.stat()]
        with suppress(FileNotFoundError):
            stats.append(log_of(self._original).stat())
        if self._is_in_use() or any(time.time() - each.st_mtime < SETTLED_SECONDS for each in stats):
            return None
        return [(each.st_ino, each.st_size, each.st_mtime_ns) for each in stats]

    def _is_in_use(self) -> bool:
        return Path(f"{self._original}-shm").exists()

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        """Read the file in place where SQLite can do so without writing beside it, and otherwise read a fresh copy."""
        if self._is_in_use() or not log_of(self._original).exists():
            options = "?mode=ro&readonly_shm=1" if self._is_in_use() else "?immutable=1"
            with closing(connect(self._original, options)) as source:
                if _begins_reading(source):
                    yield source
                    return
        with TemporaryDirectory() as folder, closing(connect(private_copy(self._original, Path(folder)))) as source:
            yield source

    def _copy_from(self, source: sqlite3.Connection) -> None:
        with closing(self._database.engine.raw_connection()) as connection, closing(connection.cursor()) as copy:
            copy.execute(LAST_POSITION)
            (last,) = copy.fetchall()[0]
            events = source.execute(EVENTS_FROM, [last])
            copy.execute(EVENTS_FROM, [last])
            if last and events.fetchone() != copy.fetchone():
                raise DatabaseFailed(f"{self._database.name} now holds another history; start the server again")
            copy.execute("BEGIN")
            copy.executemany(ADD_EVENT, events)  # type: ignore[arg-type]
            for table in self._tables:
                copy.execute(f"DELETE FROM {table}")
                if columns := [row[1] for row in source.execute(f"PRAGMA table_info({table})")]:
                    copy.execute(f"PRAGMA table_info({table})")
                    shared = [row[1] for row in copy.fetchall() if row[1] in columns]
                    names, marks = ", ".join(shared), ", ".join("?" * len(shared))
                    rows = source.execute(f"SELECT {names} FROM {table}").fetchall()
                    copy.executemany(f"INSERT INTO {table} ({names}) VALUES ({marks})", rows)
            copy.execute("COMMIT")


def _begins_reading(source: sqlite3.Connection) -> bool:
    try:
        source.execute("BEGIN")
        source.execute(LAST_POSITION).fetchall()
    except sqlite3.OperationalError:
        return False
    return True
