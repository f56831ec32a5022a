"""An address that keeps signing in wrongly must wait."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from math import ceil
from time import monotonic

from domain.core.errors import Refused, counted
from ledger.web.access.identity import Unauthenticated

MOST_FAILURES = 5
WITHIN_SECONDS = 60


class Throttled(Refused):
    default_code = "not_permitted"

    def __init__(self, seconds: int) -> None:
        super().__init__(f"there were too many wrong sign-ins; try again in {counted(seconds, 'second')}")
        self.seconds = seconds


class Throttle:
    def __init__(self) -> None:
        self._failures: list[tuple[float, str]] = []
        self._lock = threading.Lock()

    @contextmanager
    def attempt(self, address: str) -> Iterator[None]:
        """An attempt counts as a failure until it succeeds, so that many at once gain nothing."""
        with self._lock:
            now = monotonic()
            self._failures = [each for each in self._failures if now - each[0] < WITHIN_SECONDS]
            times = [time for time, failed in self._failures if failed == address]
            if len(times) >= MOST_FAILURES:
                raise Throttled(ceil(times[0] + WITHIN_SECONDS - now))
            self._failures.append((now, address))
        is_wrong = False
        try:
            yield
        except Unauthenticated:
            is_wrong = True
            raise
        finally:
            with self._lock:
                if not is_wrong and (now, address) in self._failures:
                    self._failures.remove((now, address))
