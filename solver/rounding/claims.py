"""The rounding of last resort for a fit, when its claims rely on each other's counterflow too much to round down."""

import numpy as np

from solver.arrays import Floats
from solver.network.active import ActiveConstraints
from solver.orders import whole_steps
from solver.rounding.repair import Choices, Repair
from solver.rounding.trimming import trim


def cut_to_fit(active: ActiveConstraints, optimum_mw: Floats, step_mw: float, value: Floats) -> Floats:
    """Cut single steps from the rounded optimum until it fits, and then give back each one that has room."""
    steps = most_steps = whole_steps(optimum_mw, step_mw)
    repair = Repair(Choices(active.paths, step_mw, most_steps, value, value, marginal=most_steps > 0), {})
    while True:
        repaired = repair.within(active.constraints, steps)
        steps = trim(active, steps if repaired is None else repaired, step_mw, value)
        steps = _given_back(active, steps, most_steps, step_mw, value)
        if not active.add_broken(steps * step_mw):
            return steps * step_mw


def _given_back(active: ActiveConstraints, steps: Floats, most_steps: Floats, step_mw: float, value: Floats) -> Floats:
    while True:
        before = steps
        for claim in sorted(np.flatnonzero(steps < most_steps), key=lambda claim: -value[claim]):
            raised = steps + (np.arange(len(steps)) == claim)
            if active.admits(raised * step_mw):
                steps = raised
        if steps is before:
            return steps
