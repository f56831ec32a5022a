"""A ledger's database, whichever kind it is."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from typing import Protocol

from eventsourcing.persistence import AggregateRecorder, PersistenceError
from sqlalchemy import Engine
from sqlalchemy.exc import SQLAlchemyError

from domain.core.errors import Refused

# The version of the stored form: the tables of events, and the lines in them.
FORMAT = 1
KEPT_CONNECTIONS = 20
LOCK_WAIT_SECONDS = 60
# Longer, because the writer ahead may be clearing a large round.
TURN_WAIT_SECONDS = 600


class DatabaseFailed(Refused):
    """The database is locked, full, damaged or out of reach."""


class ConnectionLost(PersistenceError):
    """The server went away after it was asked to commit, and may have done so."""


class Turns(Protocol):
    """Lets the writers of all processes go one at a time. It only saves wasted work: safety rests on the unique key."""

    def take(self, wait_seconds: float) -> AbstractContextManager[None]:
        """Raises TimeoutError if the turn does not come."""

    def is_taken(self) -> bool: ...


@dataclass(frozen=True)
class Database:
    name: str
    """For messages, so without a password."""
    recorder: AggregateRecorder
    engine: Engine
    """Its connections commit each statement, unless they are told to BEGIN."""
    turns: Turns
    resources: ExitStack
    read_only: bool = False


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
