"""The round in fractions of a MW. Limits enter the model only when they are found broken."""

import numpy as np

from solver.api import SolverError
from solver.arrays import Floats, Sparse
from solver.engine import Engine, Goal, Solution
from solver.feasibility import CHECKED_MW, FeasibilityTest
from solver.rows import Rows

ROWS_PER_PASS = 100
"""For each period."""


def new_rows(test: FeasibilityTest, known: Rows, injections: Floats) -> Rows:
    """The limits most worth adding to a model that gave these injections."""
    seen = set(known.keys)
    broken = test.broken(injections, enough=2 * ROWS_PER_PASS)
    keys = sorted((key for key in broken if key not in seen), key=broken.__getitem__)
    if not keys and max(broken.values(), default=0) > CHECKED_MW / 2:
        raise SolverError("the solver cannot meet the network's limits accurately enough")
    worst = {(test.periods[key.stretch], key.element): key for key in keys}
    rows = test.rows(list(worst.values()))
    severity = (rows.factors @ injections - rows.room_mw) / (1 + rows.room_mw)
    return rows[np.argsort(-severity, kind="stable")[: ROWS_PER_PASS * test.period_count]]


class Relaxation:
    def __init__(self, test: FeasibilityTest, paths: Sparse, engine: str) -> None:
        self.test, self.paths, self._engine_name = test, paths, engine
        self.rows = test.rows([])
        self._engine: Engine | None = None

    def optimum(self, goal: Goal) -> Solution | None:
        """The best MW within every limit of the study, or None if the goal's lower bounds do not fit."""
        while solution := self.solve(goal, self.rows.room_mw):
            if not self.add_broken(solution.mw):
                return solution
        return None

    def add_broken(self, mw: Floats) -> bool:
        """Add limits that these MW break, and say whether there were any."""
        rows = new_rows(self.test, self.rows, self.paths @ mw)
        if len(rows):
            self._engine = self._engine or self._start_engine()
            self._engine.add(rows)
            self.rows = self.rows.join(rows)
        return len(rows) > 0

    def solve(self, goal: Goal, room_mw: Floats) -> Solution | None:
        """The best MW within the limits added so far."""
        if self._engine is None:
            return Solution(np.where(goal.worth > 0, goal.upper_mw, goal.lower_mw), np.empty(0))
        solution = self._engine.solve(goal, room_mw)
        if solution is None:
            return None
        return Solution(np.clip(solution.mw, goal.lower_mw, goal.upper_mw), np.maximum(solution.shadow_prices, 0))

    def _start_engine(self) -> Engine:
        if self._engine_name == "cvxpy":
            from solver.cvxpy_engine import CvxpyEngine

            return CvxpyEngine(self.paths)
        from solver.highs_engine import HighsEngine

        return HighsEngine(self.paths)
