"""How far a write has come. The writer marks its stages, and any other thread may look."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal

Stage = Literal["waiting", "deciding", "solving", "checking", "recording"]

WORDS: dict[Stage, str] = {
    "waiting": "Waiting for another writer",
    "deciding": "Deciding",
    "solving": "Solving",
    "checking": "Checking feasibility",
    "recording": "Recording",
}


class Progress:
    """Progress is read and not pushed, so that a million bids pay nothing for it. As text, it is one short line."""

    def __init__(self) -> None:
        self.stage: Stage = "deciding"
        self.events: Callable[[], int] = int
        """It counts the events that are decided so far."""
        self.solves = 0
        self.attempt = 1
        """A write is decided again if the ledger changed under it."""
        self.seconds: defaultdict[Stage, float] = defaultdict(float)
        """This is the time spent in each stage, up to the last change of stage."""
        self._since = time.monotonic()

    def begin(self, stage: Stage) -> None:
        now = time.monotonic()
        self.seconds[self.stage] += now - self._since
        self.stage = stage
        self._since = now
        if stage == "solving":
            self.solves += 1

    @contextmanager
    def during(self, stage: Stage) -> Iterator[None]:
        before = self.stage
        self.begin(stage)
        try:
            yield
        finally:
            self.begin(before)

    @contextmanager
    def counting(self, events: Callable[[], int]) -> Iterator[None]:
        """Afterwards only the last count is kept, so that progress holds no books in memory."""
        self.events = events
        try:
            yield
        finally:
            last_count = events()
            self.events = lambda: last_count

    def __str__(self) -> str:
        details = []
        if (events := self.events()) > 1:
            details.append(f"{events:,} events")
        if self.solves > 1 and self.stage in ("solving", "checking"):
            details.append(f"solve {self.solves:,}")
        if self.attempt > 1:
            details.append(f"attempt {self.attempt}, as the ledger changed")
        return f"{WORDS[self.stage]}: {', '.join(details)}" if details else WORDS[self.stage]
