"""Large and slow reports are kept for a while, so that paging and sorting them does not run them again."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable

from projections.reporting import Table

FEWEST_ROWS, MOST_ROWS = 1000, 1_000_000
SLOW_SECONDS, MOST_TABLES = 0.2, 1000


class RecentTables:
    """A key holds the hash that the table was read at, so an entry never goes stale."""

    def __init__(self) -> None:
        self._tables: OrderedDict[Hashable, Table] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, read: Callable[[], Table]) -> Table:
        with self._lock:
            if key in self._tables:
                self._tables.move_to_end(key)
                return self._tables[key]
        began = time.thread_time()
        table = read()
        is_dear = len(table) >= FEWEST_ROWS or time.thread_time() - began > SLOW_SECONDS
        if is_dear and len(table) <= MOST_ROWS:
            with self._lock:
                self._tables[key] = table
                while sum(map(len, self._tables.values())) > MOST_ROWS or len(self._tables) > MOST_TABLES:
                    self._tables.popitem(last=False)
        return table
