"""Finding the multipliers of a certificate, once the answer that they prove is known."""

import numpy as np

from solver.arrays import Floats
from solver.linear_algebra import FLAT

RIDGE = 1e-9
"""Weights cost this much, so that huge ones are never spent on matching rounding error."""


def non_negative_weights(columns: Floats, target: Floats) -> Floats:
    """Give a weight of zero or more for each column, so that they add up to the target as nearly as they can."""
    weights = np.zeros(columns.shape[1])
    lengths = np.linalg.norm(columns, axis=0)
    useful = np.flatnonzero(lengths > FLAT)
    if not len(useful) or np.linalg.norm(target) < FLAT / 1000:
        return weights
    from scipy.optimize import nnls

    system = np.vstack([columns[:, useful] / lengths[useful], RIDGE * np.eye(len(useful))])
    found, _ = nnls(system, np.r_[target, np.zeros(len(useful))], maxiter=100 * len(system))
    weights[useful] = found / lengths[useful]
    return weights


def stored(number: float) -> float:
    """Drop the last digits, which are rounding error, so that a shadow price of 4 is stored as 4."""
    return float(f"{number:.14g}") + 0.0
