"""What eventsourcing asks of an application's recorder, for a ledger that is one stream.

A notification's id is the event's position. The library's own ids have gaps on PostgreSQL, and SQLite reuses them.
"""

import threading
from abc import abstractmethod
from collections import deque
from collections.abc import Iterable, Sequence
from typing import Any

from eventsourcing.persistence import ApplicationRecorder, Notification, StoredEvent, Subscription
from sqlalchemy import Engine, column, func, select, table

STREAM = "ledger"
STORED_EVENTS = table("stored_events", *map(column, ("originator_id", "originator_version", "topic", "state")))
# No ledger reaches this position, and both databases can hold it.
NO_END = 2**62
POLL_SECONDS = 0.1
NOTIFICATIONS_PER_POLL = 500


class Recorder(ApplicationRecorder):
    """Each kind of database supplies the reading and writing of events. The notification log is the same on both."""

    engine: Engine

    @abstractmethod
    def insert_events(self, stored_events: Iterable[StoredEvent], **kwargs: Any) -> None:
        """Store all or none, durably. The events are taken as they come, so that they need not all be in memory."""

    @abstractmethod
    def select_lines(self, after: int, through: int, limit: int, desc: bool = False) -> list[tuple[int, bytes]]:
        """Give positions with their stored bytes, and make no object for each. A damaged row still gives bytes."""

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> list[Notification]:
        position = STORED_EVENTS.c.originator_version
        query = select(STORED_EVENTS).where(STORED_EVENTS.c.originator_id == STREAM).order_by(position).limit(limit)
        if start is not None:
            query = query.where(position >= start if inclusive_of_start else position > start)
        if stop is not None:
            query = query.where(position <= stop)
        if topics:
            query = query.where(STORED_EVENTS.c.topic.in_(topics))
        with self.engine.connect() as connection:
            return [Notification(id=row.originator_version, **row._mapping) for row in connection.execute(query)]

    def max_notification_id(self) -> int | None:
        last = select(func.max(STORED_EVENTS.c.originator_version)).where(STORED_EVENTS.c.originator_id == STREAM)
        with self.engine.connect() as connection:
            position: int | None = connection.scalar(last)
            return position

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> Subscription[ApplicationRecorder]:
        return PollingSubscription(self, gt, topics)


class PollingSubscription(Subscription[ApplicationRecorder]):
    """A subscription gives the events recorded so far, and then waits for each new one, until it is stopped."""

    def __init__(self, recorder: Recorder, gt: int | None, topics: Sequence[str]) -> None:
        super().__init__(recorder, gt, topics)
        self._searched_through = gt or 0
        self._found: deque[Notification] = deque()
        self._stopping = threading.Event()

    def stop(self) -> None:
        super().stop()
        self._stopping.set()

    def __next__(self) -> Notification:
        while not self._stopping.is_set():
            if self._found:
                return self._found.popleft()
            last = self._recorder.max_notification_id() or 0
            if last > self._searched_through:
                self._search(last)
            else:
                self._stopping.wait(POLL_SECONDS)
        raise StopIteration

    def _search(self, last: int) -> None:
        first = self._searched_through + 1
        found = self._recorder.select_notifications(first, NOTIFICATIONS_PER_POLL, last, self._topics)
        self._found.extend(found)
        self._searched_through = found[-1].id if len(found) == NOTIFICATIONS_PER_POLL else last
