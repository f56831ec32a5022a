"""The round stated in CVXPY: the model of record, which the tuned engine is tested against."""

import cvxpy

from solver.api import SolverError
from solver.arrays import Sparse
from solver.engine import Goal, Solution
from solver.network.constraints import Rows


class CvxpyEngine:
    def __init__(self, paths: Sparse) -> None:
        self._paths = paths

    def solve(self, goal: Goal, rows: Rows) -> Solution | None:
        awarded_mw = cvxpy.Variable(len(goal.worth), bounds=[goal.lower_mw, goal.upper_mw])
        injections = cvxpy.Variable(self._paths.shape[0])
        within_limits = rows.factors @ injections <= rows.room_mw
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
