"""The round stated in CVXPY: the model of record, which the tuned engine is tested against."""

import cvxpy
import numpy as np
from scipy import sparse

from solver.api import SolverError
from solver.arrays import Floats, Mask, Sparse
from solver.engine import Goal, Solution
from solver.rows import Rows


class CvxpyEngine:
    def __init__(self, paths: Sparse) -> None:
        self._paths = paths
        self._factors = sparse.csr_array((0, paths.shape[0]))

    def add(self, rows: Rows) -> None:
        self._factors = sparse.vstack([self._factors, rows.factors], format="csr")

    def keep(self, kept: Mask) -> None:
        self._factors = self._factors[np.flatnonzero(kept)]

    def solve(self, goal: Goal, room_mw: Floats) -> Solution | None:
        awarded_mw = cvxpy.Variable(len(goal.worth), bounds=[goal.lower_mw, goal.upper_mw])
        injections = cvxpy.Variable(self._paths.shape[0])
        within_limits = self._factors @ injections <= room_mw
        problem = cvxpy.Problem(
            cvxpy.Maximize(goal.worth @ awarded_mw),
            [injections == self._paths @ awarded_mw, within_limits],
        )
        # Pricing needs to know exactly which orders are partly filled, so the answer must be a vertex.
        try:
            problem.solve(solver=cvxpy.HIGHS, small_matrix_value=1e-12)
        except cvxpy.SolverError as error:
            raise SolverError(f"the solver failed on the round's linear programme: {error}") from error
        if problem.status in (cvxpy.INFEASIBLE, cvxpy.settings.INFEASIBLE_OR_UNBOUNDED):
            return None
        if problem.status != cvxpy.OPTIMAL:
            raise SolverError(f"the solver ended the round's linear programme as {problem.status}")
        return Solution(awarded_mw.value, within_limits.dual_value)
