"""The round in HiGHS, which keeps its basis from one solve to the next."""

import highspy
import numpy as np
from scipy import sparse

from solver.api import SolverError
from solver.arrays import Floats, Mask, Sparse
from solver.engine import Goal, Solution
from solver.rows import Rows

Status = highspy.HighsModelStatus


class HighsEngine:
    """Columns are the injections and then the orders. Rows define the injections, and then limit them."""

    def __init__(self, paths: Sparse) -> None:
        self._width, count = paths.shape
        self._model = highspy.Highs()
        for option, value in {"output_flag": False, "presolve": "off", "small_matrix_value": 1e-12}.items():
            self._model.setOptionValue(option, value)
        free = np.r_[np.full(self._width, np.inf), np.zeros(count)]
        self._model.addVars(len(free), -free, free)
        self._add_rows(sparse.hstack([-sparse.eye_array(self._width), paths], format="csr"), 0, 0)

    def add(self, rows: Rows) -> None:
        self._add_rows(rows.factors, -np.inf, np.inf)

    def keep(self, kept: Mask) -> None:
        dropped = self._width + np.flatnonzero(~kept)
        self._model.deleteRows(len(dropped), dropped)

    def solve(self, goal: Goal, room_mw: Floats) -> Solution | None:
        model, width = self._model, self._width
        orders, limits = width + np.arange(len(goal.worth)), width + np.arange(len(room_mw))
        model.changeColsCost(len(orders), orders, -goal.worth)
        model.changeColsBounds(len(orders), orders, goal.lower_mw, goal.upper_mw)
        model.changeRowsBounds(len(limits), limits, np.full(len(limits), -np.inf), room_mw)
        model.run()
        status = model.getModelStatus()
        if status == Status.kInfeasible:
            return None
        if status != Status.kOptimal:
            raise SolverError(f"the solver ended the round's linear programme as {model.modelStatusToString(status)}")
        solution = model.getSolution()
        return Solution(np.array(solution.col_value[width:]), -np.array(solution.row_dual[width:]))

    def _add_rows(self, matrix: Sparse, lower: float, upper: float) -> None:
        count = matrix.shape[0]
        bounds = np.full(count, lower), np.full(count, upper)
        self._model.addRows(count, *bounds, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
