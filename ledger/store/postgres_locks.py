"""The locks of a PostgreSQL ledger, which are the server's advisory locks."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from zlib import crc32

from psycopg.errors import LockNotAvailable
from sqlalchemy import Engine
from sqlalchemy.exc import DBAPIError

from ledger.store.database import WRITE_LOCK


def lock_key(name: str) -> str:
    """Any numbers will do, as long as every process of one ledger asks for the same ones."""
    number = 19090001 if name == WRITE_LOCK else crc32(name.encode()) >> 1
    return f"{number}, hashtext(current_schema())"


class AdvisoryLocks:
    """The server queues those who wait, and frees the locks of a connection that ends."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    @contextmanager
    def hold(self, name: str, wait_seconds: float) -> Iterator[None]:
        with self.engine.connect() as connection:
            patience = f"SET LOCAL lock_timeout = {max(1, round(wait_seconds * 1000))}"
            try:
                connection.exec_driver_sql(f"BEGIN; {patience}; SELECT pg_advisory_xact_lock({lock_key(name)})")
            except DBAPIError as error:
                if isinstance(error.orig, LockNotAvailable):
                    raise TimeoutError from None
                raise
            try:
                yield
            finally:
                # A lost connection has freed the lock already, and must not hide what became of the write.
                with suppress(DBAPIError):
                    connection.commit()

    def is_held(self, name: str) -> bool:
        with self.engine.connect() as connection:
            return not connection.exec_driver_sql(f"SELECT pg_try_advisory_xact_lock_shared({lock_key(name)})").scalar()
