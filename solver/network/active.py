"""The few limits, out of millions, that a model has had reason to know about."""

import numpy as np

from solver.api import SolverError
from solver.arrays import Floats, Mask, Sparse
from solver.network.constraints import Key
from solver.network.feasibility import CHECKED_MW, SOLVED_MW, FeasibilityTest

IDLE_SHARE = 0.03
ROWS_PER_PASS = 300
"""For each period."""


class Watchlist:
    def __init__(self, test: FeasibilityTest, paths: Sparse) -> None:
        self.test, self.paths = test, paths
        self.rows = test.rows([])

    def spare_mw(self, mw: Floats) -> Floats:
        return np.asarray(self.rows.room_mw - self.rows.factors @ (self.paths @ mw))

    def admits(self, mw: Floats) -> bool:
        return bool((self.spare_mw(mw) * self.rows.scale >= -SOLVED_MW).all())

    def idle(self, mw: Floats) -> Mask:
        """The limits that are far from binding."""
        return self.spare_mw(mw) > IDLE_SHARE * self.rows.room_mw + 1

    def add_broken(self, mw: Floats) -> bool:
        """For MW that meet the watched limits: add the worst others that they break, and say if there were any."""
        known = len(self.rows)
        if self.add_worst(mw) > CHECKED_MW / 2 and len(self.rows) == known:
            raise SolverError("the solver cannot meet the network's limits accurately enough")
        return len(self.rows) > known

    def add_worst(self, mw: Floats) -> float:
        """Add the limits that these MW break worst, one for an element in a period. Return the largest excess."""
        test, known = self.test, set(self.rows.keys)
        broken = test.broken(self.paths @ mw, enough=ROWS_PER_PASS)
        severity = {
            key: excess_mw / (1 + abs(test.limit_mw(key))) for key, excess_mw in broken.items() if key not in known
        }
        worst: dict[tuple[int, int], Key] = {}
        for key in sorted(severity, key=lambda key: -severity[key]):
            worst.setdefault((test.periods[key.stretch], key.element), key)
        self.rows = self.rows.join(test.rows(list(worst.values())[: ROWS_PER_PASS * test.period_count]))
        return max(broken.values(), default=0)
