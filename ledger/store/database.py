"""A ledger's database, whichever kind it is."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from eventsourcing.persistence import AggregateRecorder, PersistenceError
from sqlalchemy import Engine
from sqlalchemy.exc import SQLAlchemyError

from domain.errors import Refused

# The version of the stored form: the tables of events, and the lines in them.
FORMAT = 1
LOCK_WAIT_SECONDS = 60


class DatabaseFailed(Refused):
    """The database is locked, full, damaged or out of reach."""


@dataclass(frozen=True)
class Database:
    name: str
    """For messages, so without a password."""
    recorder: AggregateRecorder
    engine: Engine
    resources: ExitStack
    read_only: bool = False


def require_known_format(name: str, found: int) -> None:
    if found > FORMAT:
        raise Refused(f"{name} has format {found}, from a newer version of tccledger; this one reads format {FORMAT}")


@contextmanager
def database_errors(name: str) -> Iterator[None]:
    try:
        yield
    except (PersistenceError, SQLAlchemyError, sqlite3.Error) as error:
        cause = str(getattr(error, "orig", None) or error).strip().splitlines()
        raise DatabaseFailed(f"the database {name} failed: {cause[0] if cause else type(error).__name__}") from error
