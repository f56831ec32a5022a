"""The round in HiGHS, which keeps its basis from one solve to the next."""

from collections.abc import Sequence

import highspy
import numpy as np
from scipy import sparse

from solver.arrays import Floats, Mask, Sparse
from solver.network.active import ActiveConstraints, NumericalError
from solver.network.constraints import Constraints, LimitKey
from solver.programme import Programme, Solution

Status = highspy.HighsModelStatus
OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "small_matrix_value": 1e-12,
    # Shift factors are of order 1 already, and Devex pricing needs no set-up after rows are added.
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}


RETRIES: list[dict[str, object]] = [
    {"simplex_scale_strategy": 2, "simplex_dual_edge_weight_strategy": -1},
    {"presolve": "on"},
]
ORDERS_PER_LIMIT = 8
SURPLUS_TOLERANCE = 1e-7


LARGE_ROUND = 8000


def start_highs(active: ActiveConstraints, programme: Programme, careful: bool) -> "HighsEngine":
    if len(programme.value) < LARGE_ROUND:
        return HighsEngine(active.paths)
    from solver.fast.forecast import forecast_surplus

    return HighsEngine(active.paths, forecast_surplus(active, programme))


class HighsEngine:
    """Columns are the injections and then orders. Rows define the injections, and then limit them.

    Given a forecast of each order's surplus, only the orders near the margin start in the model. The others rest,
    filled or empty, until the model's prices say that they should move.
    """

    def __init__(self, paths: Sparse, forecast: Floats | None = None) -> None:
        self._paths, (self._width, count) = paths, paths.shape
        self._surplus = np.zeros(count) if forecast is None else forecast
        self._filled = self._surplus > 0
        self._resting = np.ones(count, dtype=bool)
        self._orders = np.empty(0, dtype=np.intp)
        self._keys: Sequence[LimitKey] = ()
        self._model = highspy.Highs()
        for option, value in OPTIONS.items():
            self._model.setOptionValue(option, value)
        self._model.addVars(self._width, np.full(self._width, -np.inf), np.full(self._width, np.inf))
        self._add_rows(-sparse.eye_array(self._width, format="csr"), np.zeros(self._width), np.zeros(self._width))

    def solve(self, programme: Programme, constraints: Constraints) -> Solution | None:
        self._set_limits(constraints)
        if not len(self._orders):
            self._admit(self._nearest(ORDERS_PER_LIMIT * len(constraints)))
        while True:
            solution = self._run(programme)
            if solution is None:
                if not self._resting.any():
                    return None
                self._admit(self._nearest(len(self._orders)))
                continue
            self._surplus = programme.value - self._paths.T @ (constraints.shift_factors.T @ solution.shadow_prices)
            loss_per_mw = np.where(self._filled, -self._surplus, self._surplus)
            restless = self._resting & (loss_per_mw > SURPLUS_TOLERANCE) & (programme.lower_mw < programme.upper_mw)
            if not restless.any():
                return solution
            self._admit(restless | self._nearest(len(constraints)))

    def _nearest(self, count: int) -> Mask:
        """At least this many resting orders, those nearest to the margin."""
        distance = np.abs(self._surplus)
        furthest = np.sort(distance[self._resting])[: max(count, 1)].max(initial=0)
        return np.asarray(self._resting & (distance <= furthest))

    def _admit(self, orders: Mask) -> None:
        indexes = np.flatnonzero(orders)
        columns, zeros = self._paths[:, indexes], np.zeros(len(indexes))
        self._model.addCols(
            len(indexes), zeros, zeros, zeros, columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        )
        self._orders = np.r_[self._orders, indexes]
        self._resting[indexes] = False

    def _run(self, programme: Programme) -> Solution | None:
        model, width, orders = self._model, self._width, self._orders
        mw = np.where(self._filled, programme.upper_mw, programme.lower_mw)
        withdrawals = -(self._paths @ (mw * self._resting))
        columns = width + np.arange(len(orders))
        model.changeRowsBounds(width, np.arange(width), withdrawals, withdrawals)
        model.changeColsCost(len(orders), columns, -programme.value[orders])
        model.changeColsBounds(len(orders), columns, programme.lower_mw[orders], programme.upper_mw[orders])
        status = self._status()
        if status == Status.kInfeasible:
            return None
        if status != Status.kOptimal:
            raise NumericalError(
                f"the solver ended the round's linear programme as {model.modelStatusToString(status)}"
            )
        solution = model.getSolution()
        mw[orders] = solution.col_value[width:]
        return Solution(mw, -np.array(solution.row_dual[width:]))

    def _status(self) -> object:
        """Solve warm. If that stalls on nearly parallel limits, start afresh with HiGHS's own safeguards."""
        model = self._model
        model.run()
        for retry in RETRIES:
            if model.getModelStatus() not in (Status.kOptimal, Status.kInfeasible):
                model.clearSolver()
                for option, value in retry.items():
                    model.setOptionValue(option, value)
                model.run()
        return model.getModelStatus()

    def _set_limits(self, constraints: Constraints) -> None:
        wanted = set(constraints.keys)
        dropped = [self._width + index for index, key in enumerate(self._keys) if key not in wanted]
        self._model.deleteRows(len(dropped), dropped)
        new = constraints[np.arange(len(self._keys) - len(dropped), len(constraints))]
        self._add_rows(new.shift_factors, np.full(len(new), -np.inf), new.room_mw)
        self._keys = constraints.keys

    def _add_rows(self, matrix: Sparse, lower: Floats, upper: Floats) -> None:
        self._model.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
