"""Work that may outlast a request. A job lives in the server that began it, and only its owner can see it."""

import secrets
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from threading import Lock
from typing import Any, Generic, TypeVar

from domain.core.errors import require
from ledger.web.access.identity import Identity, NotFound
from ledger.write.progress import Progress

T = TypeVar("T")

THREADS = 16
MOST_RUNNING_EACH = 3
# A finished job may hold a whole upload.
MOST_KEPT_EACH = 12
KEPT_FOR = timedelta(hours=2)


@dataclass(frozen=True)
class Job(Generic[T]):
    id: str
    owner: Identity
    title: str
    began: datetime
    progress: Progress
    outcome: Future[T]

    @property
    def url(self) -> str:
        return f"/jobs/{self.id}"

    @property
    def seconds(self) -> int:
        return int((datetime.now(UTC) - self.began).total_seconds())


class Jobs:
    def __init__(self) -> None:
        # Participants' work queues apart, so that it can never keep staff waiting.
        self._staff_threads = ThreadPoolExecutor(THREADS)
        self._participant_threads = ThreadPoolExecutor(THREADS)
        self._jobs: list[Job[Any]] = []
        self._lock = Lock()

    def start(self, owner: Identity, title: str, work: Callable[[Progress], T]) -> Job[T]:
        with self._lock:
            own = self.of(owner)
            running = sum(not each.outcome.done() for each in own)
            require(running < MOST_RUNNING_EACH, f"you have {running} jobs running; wait for one to end", "over_limit")
            now = datetime.now(UTC)
            old = {each.id for each in own[MOST_KEPT_EACH:]}
            old |= {each.id for each in self._jobs if now - each.began > KEPT_FOR}
            progress = Progress()
            threads = self._participant_threads if owner.participant else self._staff_threads
            job = Job(secrets.token_hex(8), owner, title, now, progress, threads.submit(work, progress))
            self._jobs = [job, *(each for each in self._jobs if each.id not in old or not each.outcome.done())]
            return job

    def of(self, owner: Identity) -> list[Job[Any]]:
        """Give the newest first."""
        return [each for each in self._jobs if each.owner == owner]

    def named(self, owner: Identity, id: str) -> Job[Any]:
        for job in self.of(owner):
            if job.id == id:
                return job
        raise NotFound("this server no longer keeps that page; anything that was recorded is among the events")
