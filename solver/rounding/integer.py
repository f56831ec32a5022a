"""Rounding by integer programming, for rounds with few orders or few marginal ones."""

import time
from collections.abc import Mapping
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from solver.arrays import Floats, Ints, Mask
from solver.network.constraints import Constraints
from solver.rounding.repair import Choices

NEAR_ORDERS = 80
# A count of nodes, unlike a time limit, gives the same answer on a busy machine.
QUICK_NODES = 300
EXACT_NODES = 200_000
EXACT_SECONDS = 30.0
"""Where limits pin a flow from both sides, each node is slow. The round must clear all the same."""
LEAST_SECONDS = 1.0
OPTIONS: Mapping[str, object] = {
    "output_flag": False,
    "small_matrix_value": 1e-12,
    "mip_feasibility_tolerance": 1e-8,
    "mip_rel_gap": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
}


class Found(NamedTuple):
    steps: Floats | None
    is_best: bool


def steps_nearby(choices: Choices, limits: Constraints, steps: Floats) -> Floats | None:
    """Meet the limits by changing the orders that have least to lose. Give None if no way is soon found."""
    orders = np.flatnonzero(choices.most_steps > 0)
    orders = orders[np.argsort(choices.loss_per_mw[orders], kind="stable")[:NEAR_ORDERS]]
    return _Model(choices, limits, steps, orders).maximum(choices.value, QUICK_NODES).steps


def best_steps(choices: Choices, limits: Constraints, is_release: Mask, optimum_steps: Floats, until: float) -> Found:
    """Release the most, then reach the most value, and among equals stay nearest to the unrounded optimum.

    The search is cut short when `time.monotonic()` passes `until`.
    """
    start = np.minimum(np.rint(optimum_steps), choices.most_steps)
    model = _Model(choices, limits, start, np.flatnonzero(choices.most_steps > 0), until)
    is_best = True
    for objective in (is_release.astype(float), choices.value * ~is_release):
        if objective.any():
            found = model.maximum(objective, EXACT_NODES)
            is_best &= found.is_best
            model.keep(objective)
    return Found(model.nearest(optimum_steps), is_best)


class _Model:
    """The variables are the changes to some orders' steps. Each search starts from the last one's answer."""

    def __init__(
        self, choices: Choices, limits: Constraints, start: Floats, orders: Ints, until: float = np.inf
    ) -> None:
        self._until = until
        self._start, self._orders, self._columns = start, orders, np.arange(len(orders))
        self._steps: Floats | None = None
        self._highs = highs = highspy.Highs()
        for option, value in OPTIONS.items():
            highs.setOptionValue(option, value)
        highs.addVars(len(orders), -start[orders], (choices.most_steps - start)[orders])
        highs.changeColsIntegrality(len(orders), self._columns, np.full(len(orders), highspy.HighsVarType.kInteger))
        spare_steps = limits.spare_mw(choices.paths @ (start * choices.step_mw)) / choices.step_mw
        self._at_most(limits.flows_per_mw(choices.paths[:, orders]), spare_steps + 1e-9)

    def maximum(self, value: Floats, most_nodes: int) -> Found:
        self._highs.changeColsCost(len(self._orders), self._columns, -value[self._orders])
        return self._search(most_nodes, self._changes())

    def keep(self, value: Floats) -> None:
        """Allow only answers that are as good by this measure as the last one."""
        if (changes := self._changes()) is not None:
            own = value[self._orders]
            self._at_most(-own[None, :], np.array([1e-6 - own @ changes]))

    def nearest(self, target: Floats) -> Floats | None:
        if (changes := self._changes()) is None:
            return None
        count, wanted = len(self._orders), (target - self._start)[self._orders]
        self._highs.changeColsCost(count, self._columns, np.zeros(count))
        self._highs.addVars(count, np.zeros(count), np.full(count, np.inf))
        self._highs.changeColsCost(count, count + self._columns, np.ones(count))
        each = np.eye(count)
        self._at_most(np.block([[each, -each], [-each, -each]]), np.r_[wanted, -wanted])
        return self._search(1, np.r_[changes, np.abs(changes - wanted)]).steps

    def _changes(self) -> Floats | None:
        return None if self._steps is None else (self._steps - self._start)[self._orders]

    def _search(self, most_nodes: int, known: Floats | None) -> Found:
        highs = self._highs
        highs.setOptionValue("mip_max_nodes", most_nodes)
        highs.setOptionValue("time_limit", max(self._until - time.monotonic(), LEAST_SECONDS))
        if known is not None:
            highs.setSolution(len(known), np.arange(len(known)), known)
        highs.run()
        if highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            self._steps = self._start.copy()
            self._steps[self._orders] += np.rint(highs.getSolution().col_value[: len(self._orders)])
        return Found(self._steps, highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def _at_most(self, rows: Floats, bounds: Floats) -> None:
        matrix, floor = sparse.csr_array(rows), np.full(len(bounds), -np.inf)
        self._highs.addRows(len(bounds), floor, bounds, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
