"""A ledger's database, whichever kind it is."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from eventsourcing.persistence import PersistenceError
from sqlalchemy import Engine
from sqlalchemy.exc import SQLAlchemyError

from domain.core.errors import Refused
from ledger.store.recorder import Recorder

# This is the version of the stored form: the table of events, and the lines in it.
FORMAT = 1
KEPT_CONNECTIONS = 20
# A statement waits this long for another program that has locked the database.
LOCK_WAIT_SECONDS = 60
WRITE_LOCK = "write"


class DatabaseFailed(Refused):
    """The database is locked, full, damaged or out of reach."""

    default_code = "storage_failed"


class ConnectionLost(PersistenceError):
    """The server went away after it was asked to commit, and may have done so."""


class Locks(Protocol):
    """These are named locks that all of a ledger's processes share. A lock ends when its holder dies.

    They only save wasted work. Safety rests on the position being the store's unique key.
    """

    def hold(self, name: str, wait_seconds: float) -> AbstractContextManager[None]:
        """Raises TimeoutError if the lock does not come free."""

    def is_held(self, name: str) -> bool: ...


@dataclass(frozen=True)
class Database:
    name: str
    """The name is for messages, so it has no password."""
    recorder: Recorder
    engine: Engine
    """Its connections commit each statement, unless they are told to BEGIN."""
    locks: Locks
    resources: ExitStack
    read_only: bool = False
    original: Path | None = None
    """This is the read-only file of which the database is a private copy."""


def require_known_format(name: str, found: object) -> None:
    if not isinstance(found, int) or found < 1:
        raise Refused(f"{name} is damaged: its table ledger_format names no format")
    if found > FORMAT:
        raise Refused(f"{name} has format {found}, from a newer version of tccledger; this one reads format {FORMAT}")


def cause_of(error: BaseException) -> str:
    lines = str(getattr(error, "orig", None) or error).strip().splitlines()
    return lines[0] if lines else type(error).__name__


@contextmanager
def database_errors(name: str) -> Iterator[None]:
    try:
        yield
    except (PersistenceError, SQLAlchemyError, sqlite3.Error) as error:
        raise DatabaseFailed(f"the database {name} failed: {cause_of(error)}") from error
