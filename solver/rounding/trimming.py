"""Trimming is the rounding of last resort. It only takes steps away, so it ends at worst with no awards."""

import numpy as np

from solver.arrays import Floats
from solver.network.active import ActiveConstraints


def trim(active: ActiveConstraints, steps: Floats, step_mw: float, loss_per_mw: Floats) -> Floats:
    """Meet the active constraints. For the worst overload each time, cut what loses least for its relief."""
    constraints, paths, steps = active.constraints, active.paths, steps.copy()
    while not active.admits(steps * step_mw):
        excess_mw = -active.spare_mw(steps * step_mw)
        worst = excess_mw.argmax()
        relief_mw = step_mw * (paths.T @ constraints.shift_factors[[worst]].toarray().ravel()) * (steps > 0)
        helpful = np.flatnonzero(relief_mw > relief_mw.max() * 1e-3)
        order = helpful[(loss_per_mw[helpful] / np.minimum(relief_mw[helpful], excess_mw[worst])).argmin()]
        steps[order] -= np.clip(np.floor(excess_mw[worst] / relief_mw[order]), 1, steps[order])
    return steps
