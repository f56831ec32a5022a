"""The threads of one process queue for the write lock. The first writes for itself, and for those that can join it."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from itertools import takewhile

from ledger.write.requests import Outcome, Receipt, Request


@dataclass(eq=False)
class _Place:
    request: Request
    called: threading.Event = field(default_factory=threading.Event)
    """It is set when the request has an outcome, or is first in the queue."""
    outcome: Outcome | None = None


class WriteQueue:
    def __init__(
        self,
        write_lock: Callable[[], AbstractContextManager[None]],
        commit: Callable[[list[Request]], Sequence[Outcome]],
    ) -> None:
        """`commit` gives outcomes for at least the first request of a group. The rest stay in the queue."""
        self._write_lock = write_lock
        self._commit = commit
        self._places: list[_Place] = []
        self._changing = threading.Lock()

    def __len__(self) -> int:
        return len(self._places)

    def submit(self, request: Request) -> Receipt:
        request.progress.begin("waiting")
        with self._queued(request) as place:
            place.called.wait()
            if place.outcome is None:
                with self._write_lock():
                    self._serve(self._group())
        if isinstance(place.outcome, BaseException):
            raise place.outcome
        assert place.outcome is not None
        return place.outcome

    @contextmanager
    def _queued(self, request: Request) -> Iterator[_Place]:
        place = _Place(request)
        with self._changing:
            self._places.append(place)
            if len(self._places) == 1:
                place.called.set()
        try:
            yield place
        finally:
            with self._changing:
                answered = [each for each in self._places if each.outcome is not None or each is place]
                self._places = [each for each in self._places if each not in answered]
                for each in (*answered, *self._places[:1]):
                    each.called.set()

    def _group(self) -> list[_Place]:
        with self._changing:
            return list(takewhile(lambda each: each.request.can_share, self._places)) or self._places[:1]

    def _serve(self, group: list[_Place]) -> None:
        """No answer is given before the commit that it rests on."""
        outcomes: Sequence[Outcome]
        try:
            outcomes = self._commit([place.request for place in group])
        except BaseException as error:
            outcomes = [error] * len(group)
        with self._changing:
            for place, outcome in zip(group, outcomes, strict=False):
                place.outcome = outcome
