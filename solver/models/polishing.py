"""Clarabel solves a quadratic model, and polishing puts its answer exactly on the constraints that it found active.

An interior point stops about a millionth short of them. That would show in a price's fourth decimal, or cost a claim
its last whole MW, and would differ from one machine to another.
"""

from typing import NamedTuple

import cvxpy
import numpy as np
from scipy import sparse
from scipy.optimize import nnls

from solver.arrays import Floats, Mask
from solver.linear_algebra import FLAT, null_space
from solver.models.solving import Cvxpy, is_equality, solved

ACTIVE = 1e-4
"""A constraint is active if Clarabel's answer is within this share of the distance to the unconstrained optimum."""


class Polished(NamedTuple):
    point: Floats
    clarabel_sufficed: bool


def solve_and_polish(problem: Cvxpy, feasible: Floats, unconstrained: Floats, unit: Floats) -> Polished:
    """Solve a model with one variable, whose objective is best at the point nearest to `unconstrained`.

    Distance is measured in a `unit` for each entry of the variable. `feasible` is any point that meets the constraints.
    """
    (variable,) = problem.variables()
    estimate = variable.value if solved(problem, cvxpy.CLARABEL) else None

    # Every point that meets the equalities is `feasible + unit * (axes @ move)`.
    variable.value = feasible
    equalities, _ = _linear_form([each for each in problem.constraints if is_equality(each)], variable, unit)
    axes = null_space(equalities)
    matrix, bounds = _linear_form([each for each in problem.constraints if not is_equality(each)], variable, unit)
    matrix, bounds = _normalised(matrix @ axes, np.maximum(bounds, 0))
    target = axes.T @ ((unconstrained - feasible) / unit)
    distance = float(np.linalg.norm(target))

    active = np.zeros(len(bounds), dtype=bool)
    if estimate is not None:
        active = bounds - matrix @ (axes.T @ ((estimate - feasible) / unit)) < ACTIVE * distance
    clarabel_sufficed = estimate is not None
    while True:
        move = _nearest(matrix[active], bounds[active], target)
        missed: Mask = ~active & (matrix @ move - bounds > FLAT + 1e-13 * distance)
        if not missed.any():
            return Polished(feasible + unit * (axes @ move), clarabel_sufficed)
        active |= missed
        clarabel_sufficed = False


def _linear_form(constraints: list[Cvxpy], variable: Cvxpy, unit: Floats) -> tuple[Floats, Floats]:
    """Write constraints as `matrix @ move <= bounds`, for a move in units from the variable's value."""
    rows, bounds = [np.empty((0, variable.size))], [np.empty(0)]
    for constraint in constraints:
        gradient = constraint.expr.grad[variable]
        rows.append((gradient.toarray() if sparse.issparse(gradient) else np.atleast_2d(gradient)).T * unit)
        bounds.append(-constraint.expr.value)
    return _normalised(np.vstack(rows), np.concatenate(bounds))


def _normalised(matrix: Floats, bounds: Floats) -> tuple[Floats, Floats]:
    lengths = np.linalg.norm(matrix, axis=1)
    kept = lengths > FLAT
    return matrix[kept] / lengths[kept, None], bounds[kept] / lengths[kept]


def _nearest(matrix: Floats, bounds: Floats, target: Floats) -> Floats:
    """Give the point nearest to the target with `matrix @ point <= bounds`.

    Active constraints may be redundant. Lawson and Hanson's least-distance method tells which hold the point back.
    """
    excess = matrix @ target - bounds
    if not (excess > FLAT).any():
        return target
    system = np.vstack([-matrix.T, excess / np.linalg.norm(target)])
    weights, _ = nnls(system, np.r_[np.zeros(len(target)), 1], maxiter=100 * sum(system.shape))
    holding = weights > 0
    return np.asarray(target - np.linalg.lstsq(matrix[holding], excess[holding], rcond=FLAT / 10)[0])
