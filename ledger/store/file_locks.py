"""The locks of a SQLite ledger, which are empty files beside it."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from ledger.store.database import WRITE_LOCK, DatabaseFailed

POLL_SECONDS = 0.002
# To look at a lock is to hold it for a moment, so one who looks must outwait others who only look.
LOOK_SECONDS = 0.02


class FileLocks:
    def __init__(self, ledger: Path) -> None:
        self.ledger = ledger

    @contextmanager
    def hold(self, name: str, wait_seconds: float) -> Iterator[None]:
        with self._locked(name, wait_seconds):
            try:
                yield
            finally:
                if name != WRITE_LOCK:
                    self._remove(name)

    def is_held(self, name: str) -> bool:
        if not self._file(name).exists():
            return False
        try:
            with self._locked(name, LOOK_SECONDS):
                return False
        except TimeoutError:
            return True

    def tidy(self) -> None:
        """A closed ledger is one file. SQLite removes its log when the last connection of any process closes."""
        if not Path(f"{self.ledger}-wal").exists():
            self._remove(WRITE_LOCK)

    @contextmanager
    def _locked(self, name: str, wait_seconds: float) -> Iterator[None]:
        # It is slow to import, and most readers never need it.
        from filelock import FileLock

        with ExitStack() as held:
            try:
                ledger = self.ledger.stat()
                lock = FileLock(self._file(name), mode=ledger.st_mode & 0o666)
                held.enter_context(lock.acquire(wait_seconds, POLL_SECONDS))
            except TimeoutError:
                raise
            except OSError as error:
                raise DatabaseFailed(f"the lock {self._file(name)} cannot be taken: {error.strerror}") from None
            if sys.platform != "win32":
                # Whoever may write to the ledger must be able to take its locks, even after root has made them.
                owner = ledger.st_uid if os.geteuid() == 0 else -1
                with suppress(OSError):
                    os.chown(self._file(name), owner, ledger.st_gid, follow_symlinks=False)
            yield

    def _file(self, name: str) -> Path:
        suffix = "" if name == WRITE_LOCK else f"-{sha256(name.encode()).hexdigest()[:16]}"
        return Path(f"{self.ledger}-lock{suffix}")

    def _remove(self, name: str) -> None:
        with suppress(OSError):
            self._file(name).unlink()
