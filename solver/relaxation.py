"""The round in fractions of a MW. Limits enter the model only when they are found broken."""

import numpy as np

from solver.engine import Engine, Goal, Solution
from solver.network.active import Watchlist
from solver.network.constraints import Key

LARGE_ROUND = 8_000
"""From this many orders, it pays to forecast the prices first."""


class Relaxation:
    def __init__(self, watched: Watchlist, engine: str) -> None:
        self._watched, self._engine_name = watched, engine
        self._engine: Engine | None = None
        self._dropped: set[Key] = set()

    def optimum(self, goal: Goal) -> Solution | None:
        """The best MW within every limit of the study, or None if the goal's lower bounds do not fit."""
        while solution := self._solve(goal):
            modelled = len(self._watched.rows)
            if not self._watched.add_broken(solution.mw):
                return solution
            self._drop_idle(solution, modelled)
        return None

    def _solve(self, goal: Goal) -> Solution | None:
        if not len(self._watched.rows):
            return Solution(np.where(goal.worth >= 0, goal.upper_mw, goal.lower_mw), np.empty(0))
        self._engine = self._engine or self._start_engine(goal)
        solution = self._engine.solve(goal, self._watched.rows)
        if solution is None:
            return None
        return Solution(np.clip(solution.mw, goal.lower_mw, goal.upper_mw), np.maximum(solution.shadow_prices, 0))

    def _drop_idle(self, solution: Solution, modelled: int) -> None:
        """A limit is dropped only once, so the passes cannot cycle."""
        rows = self._watched.rows
        idle = self._watched.idle(solution.mw)
        idle &= np.array([key not in self._dropped for key in rows.keys]) & (np.arange(len(rows)) < modelled)
        self._dropped.update(rows.keys[index] for index in np.flatnonzero(idle).tolist())
        self._watched.rows = rows[~idle]

    def _start_engine(self, goal: Goal) -> Engine:
        if self._engine_name == "cvxpy":
            from solver.models.auction import CvxpyEngine

            return CvxpyEngine(self._watched.paths)
        from solver.fast.highs import HighsEngine

        if len(goal.worth) < LARGE_ROUND:
            return HighsEngine(self._watched.paths)
        from solver.fast.forecast import forecast_surplus

        return HighsEngine(self._watched.paths, forecast_surplus(self._watched, goal))
