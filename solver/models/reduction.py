"""The reduction of claims that do not all fit (2009 edition, 3.0). Long-term rights are fitted in the same way."""

import cvxpy
import numpy as np

from solver.arrays import Floats
from solver.models.polishing import Polished, solve_and_polish
from solver.models.solving import keeping_the_maximum


def reduced_mw(
    claimed_mw: Floats, most_mw: Floats, flows_per_mw: Floats, room_mw: Floats, total_first: bool
) -> Polished:
    """Share the room on some limits. `flows_per_mw` is limits by claims."""
    fitted_mw = cvxpy.Variable(len(claimed_mw), "fitted_mw")

    # 3.0: a claim is only ever reduced.
    not_negative = fitted_mw >= 0
    within_the_claim = fitted_mw <= most_mw
    # 3.0, 19.9.7: what remains is simultaneously feasible with the rights that cannot be reduced.
    simultaneously_feasible = flows_per_mw @ fitted_mw <= room_mw
    constraints = [not_negative, within_the_claim, simultaneously_feasible]

    feasible = np.zeros(len(claimed_mw))
    if total_first:
        # 19.2.4.3: Transfer Capability is the most MW that fit in all.
        most_mw_in_all = keeping_the_maximum(cvxpy.sum(fitted_mw), constraints)
        constraints += most_mw_in_all
        feasible = fitted_mw.value

    # 3.0: each claim bids along a line, from $1 for its first MW down to $0 for its last.
    area_under_the_bid_curves = cvxpy.sum(fitted_mw) - (0.5 / claimed_mw) @ cvxpy.square(fitted_mw)
    reduction = cvxpy.Problem(cvxpy.Maximize(area_under_the_bid_curves), constraints)
    return solve_and_polish(reduction, feasible, unconstrained=claimed_mw, unit=np.sqrt(claimed_mw))
