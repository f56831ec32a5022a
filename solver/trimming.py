"""The rounding of last resort. It only ever takes steps away, and awarding nothing is feasible, so it always ends."""

import numpy as np

from solver.arrays import Floats, Sparse
from solver.feasibility import SOLVED_MW
from solver.rows import Rows


def trim(rows: Rows, paths: Sparse, steps: Floats, step_mw: float, regret: Floats) -> Floats:
    """Meet these limits by cutting, from the worst overload each time, what has least regret per MW of relief."""
    steps = steps.copy()
    while True:
        excess_mw = rows.factors @ (paths @ (steps * step_mw)) - rows.room_mw
        if excess_mw.max(initial=0) * rows.scale <= SOLVED_MW:
            return steps
        worst = excess_mw.argmax()
        relief_mw = step_mw * (paths.T @ rows.factors[[worst]].toarray().ravel()) * (steps > 0)
        helpful = np.flatnonzero(relief_mw > relief_mw.max() * 1e-3)
        order = helpful[(regret[helpful] / np.minimum(relief_mw[helpful], excess_mw[worst])).argmin()]
        steps[order] -= np.clip(np.floor(excess_mw[worst] / relief_mw[order]), 1, steps[order])
