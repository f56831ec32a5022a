"""The round in HiGHS, which keeps its basis from one solve to the next."""

from collections.abc import Mapping, Sequence

import highspy
import numpy as np
from scipy import sparse

from solver.arrays import Floats, Mask, Sparse
from solver.network.active import ActiveConstraints, NumericalError
from solver.network.constraints import Constraints, LimitKey
from solver.programme import Programme, Solution

Status = highspy.HighsModelStatus

LARGE_ROUND = 8_000
"""From this many orders, it pays to forecast the optimum first."""
ORDERS_PER_LIMIT = 8
SURPLUS_TOLERANCE = 1e-7
ALWAYS: Mapping[str, object] = {"output_flag": False, "small_matrix_value": 1e-12}
# Shift factors are of order 1 already, and Devex pricing needs no set-up after rows are added.
WARM: Mapping[str, object] = {"presolve": "off", "simplex_scale_strategy": 0, "simplex_dual_edge_weight_strategy": 1}


class HighsEngine:
    """The model's columns are the injections and then orders. Its rows define the injections, and then limit them.

    In a large round only the orders near the margin start in the model. The others wait outside it, filled or empty,
    until the model's prices say that they should move. A `fresh` engine uses HiGHS's own safeguards, and no old basis.
    """

    def __init__(self, active: ActiveConstraints, programme: Programme, fresh: bool = False) -> None:
        self._paths, self._fresh = active.paths, fresh
        self._width, order_count = active.paths.shape
        self._surplus = np.zeros(order_count)
        if order_count >= LARGE_ROUND:
            from solver.fast.forecast import forecast_surplus

            self._surplus = forecast_surplus(active, programme)
        self._filled = self._surplus > 0
        self._outside = np.ones(order_count, dtype=bool)
        self._orders = np.empty(0, dtype=np.intp)
        self._keys: Sequence[LimitKey] = ()
        self._model = highspy.Highs()
        for option, value in {**ALWAYS, **({} if fresh else WARM)}.items():
            self._model.setOptionValue(option, value)
        self._model.addVars(self._width, np.full(self._width, -np.inf), np.full(self._width, np.inf))
        self._add_rows(-sparse.eye_array(self._width, format="csr"), np.zeros(self._width), np.zeros(self._width))

    def solve(self, programme: Programme, limits: Constraints) -> Solution | None:
        self._set_limits(limits)
        if not len(self._orders):
            self._admit(self._nearest(ORDERS_PER_LIMIT * len(limits)))
        while True:
            solution = self._run(programme)
            if solution is None:
                if not self._outside.any():
                    return None
                self._admit(self._nearest(len(self._orders)))
                continue
            self._surplus = programme.value - self._paths.T @ (limits.shift_factors.T @ solution.shadow_prices)
            gain_from_moving = np.where(self._filled, -self._surplus, self._surplus)
            misplaced = (gain_from_moving > SURPLUS_TOLERANCE) & (programme.lower_mw < programme.upper_mw)
            if not (misplaced & self._outside).any():
                return solution
            self._admit((misplaced & self._outside) | self._nearest(len(limits)))

    def _nearest(self, count: int) -> Mask:
        """Mark at least this many of the orders outside the model, those nearest to the margin."""
        distance = np.abs(self._surplus)
        furthest = np.sort(distance[self._outside])[: max(count, 1)].max(initial=0)
        return np.asarray(self._outside & (distance <= furthest))

    def _admit(self, orders: Mask) -> None:
        indexes = np.flatnonzero(orders)
        columns, zeros = self._paths[:, indexes], np.zeros(len(indexes))
        self._model.addCols(
            len(indexes), zeros, zeros, zeros, columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        )
        self._orders = np.r_[self._orders, indexes]
        self._outside[indexes] = False

    def _run(self, programme: Programme) -> Solution | None:
        model, width, orders = self._model, self._width, self._orders
        mw = np.where(self._filled, programme.upper_mw, programme.lower_mw)
        withdrawals = -(self._paths @ (mw * self._outside))
        columns = width + np.arange(len(orders))
        model.changeRowsBounds(width, np.arange(width), withdrawals, withdrawals)
        model.changeColsCost(len(orders), columns, -programme.value[orders])
        model.changeColsBounds(len(orders), columns, programme.lower_mw[orders], programme.upper_mw[orders])
        if self._fresh:
            model.clearSolver()
        model.run()
        status = model.getModelStatus()
        if status == Status.kOptimal:
            solution = model.getSolution()
            mw[orders] = solution.col_value[width:]
            return Solution(mw, -np.array(solution.row_dual[width:]))
        if status == Status.kInfeasible:
            return None
        if self._outside.any():
            # The orders outside may leave nothing feasible, and HiGHS can give up before it has proved that.
            model.clearSolver()
            return None
        raise NumericalError(f"the solver ended the round's linear programme as {model.modelStatusToString(status)}")

    def _set_limits(self, limits: Constraints) -> None:
        wanted = set(limits.keys)
        dropped = [self._width + index for index, key in enumerate(self._keys) if key not in wanted]
        self._model.deleteRows(len(dropped), dropped)
        new = limits[np.arange(len(self._keys) - len(dropped), len(limits))]
        self._add_rows(new.shift_factors, np.full(len(new), -np.inf), new.room_mw)
        self._keys = limits.keys

    def _add_rows(self, matrix: Sparse, lower: Floats, upper: Floats) -> None:
        self._model.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
