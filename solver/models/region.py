"""Choosing one point of a polyhedron: the highest by a linear measure, then the nearest to a target."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg

from solver.api import SolverError
from solver.arrays import Floats

FLAT = 1e-9
"""A slope smaller than this is rounding error."""


def null_space(matrix: Floats) -> Floats:
    """Orthonormal columns that span what the matrix sends to zero. Its entries should be of order 1."""
    width = matrix.shape[1]
    if not matrix.size:
        return np.eye(width)
    triangle, order = scipy.linalg.qr(matrix, mode="r", pivoting=True)
    rank = np.count_nonzero(np.abs(np.diag(triangle)) > FLAT)
    basis = np.zeros((width, width - rank))
    basis[order[:rank]] = -scipy.linalg.solve_triangular(triangle[:rank, :rank], triangle[:rank, rank:])
    basis[order[rank:]] = np.eye(width - rank)
    return np.asarray(np.linalg.qr(basis)[0])


@dataclass(frozen=True)
class Region:
    """The points `origin + axes @ move` with `walls @ move <= gaps`. Axes are orthonormal, and the origin is inside."""

    origin: Floats
    axes: Floats
    walls: Floats
    gaps: Floats

    @classmethod
    def around(cls, origin: Floats, axes: Floats, walls: Floats, gaps: Floats) -> "Region":
        lengths = np.linalg.norm(walls, axis=1)
        real = lengths > FLAT
        return cls(origin, axes, walls[real] / lengths[real, None], np.maximum(gaps[real], 0) / lengths[real])

    def highest(self, gradient: Floats) -> "Region":
        """The face on which `gradient @ point` is greatest. It must be bounded in that direction."""
        slope = self.axes.T @ gradient
        if np.linalg.norm(slope) <= FLAT * np.linalg.norm(gradient):
            return self
        import cvxpy

        move = cvxpy.Variable(len(slope))
        inside = self.walls @ move <= self.gaps
        problem = cvxpy.Problem(cvxpy.Maximize(slope / np.linalg.norm(slope) @ move), [inside])
        tolerances = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
        if not _solved(problem, solver=cvxpy.HIGHS, presolve="off", small_matrix_value=1e-12, **tolerances):
            raise SolverError(f"the solver could not choose among equally good answers: {problem.status}")
        along = null_space(self.walls[inside.dual_value > 10 * FLAT])
        corner = self.origin + self.axes @ move.value
        return Region.around(corner, self.axes @ along, self.walls @ along, self.gaps - self.walls @ move.value)

    def nearest(self, target: Floats) -> Floats:
        wanted = self.axes.T @ (target - self.origin)
        if (self.walls @ wanted > self.gaps + FLAT).any():
            wanted = self._polished(wanted, self._estimate(wanted))
        return self.origin + self.axes @ wanted

    def _estimate(self, wanted: Floats) -> Floats:
        import cvxpy

        unit = np.linalg.norm(wanted)
        reachable = self.gaps <= 2 * unit
        move = cvxpy.Variable(len(wanted))
        inside = self.walls[reachable] @ move <= self.gaps[reachable] / unit
        problem = cvxpy.Problem(cvxpy.Minimize(cvxpy.sum_squares(move) - 2 * wanted / unit @ move), [inside])
        return np.asarray(move.value * unit) if _solved(problem, solver=cvxpy.CLARABEL) else np.zeros(len(wanted))

    def _polished(self, wanted: Floats, estimate: Floats) -> Floats:
        """Clarabel stops just short of the walls, which shows in a price's fourth decimal. Land on them exactly.

        Non-negative least squares tells which of the walls nearby hold the point back (Lawson and Hanson's
        least-distance method). Any wall that the result crosses joins them.
        """
        from scipy.optimize import nnls

        unit = float(np.linalg.norm(wanted))
        beyond = self.walls @ wanted - self.gaps
        near = self.gaps - self.walls @ estimate < 1e-6 * unit
        near[beyond.argmax()] = True
        while True:
            system = np.vstack([-self.walls[near].T, beyond[near] / unit])
            weights, _ = nnls(system, np.r_[np.zeros(len(wanted)), 1], maxiter=100 * sum(system.shape))
            holding = np.flatnonzero(near)[weights > 0]
            move: Floats = wanted - np.linalg.lstsq(self.walls[holding], beyond[holding], rcond=FLAT / 10)[0]
            crossed = self.walls @ move - self.gaps > FLAT + 1e-13 * unit
            if not (crossed & ~near).any():
                return move
            near |= crossed


def _solved(problem: Any, **options: object) -> bool:
    import cvxpy

    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            problem.solve(**options)
    except cvxpy.SolverError:
        return False
    return problem.status in (cvxpy.OPTIMAL, cvxpy.OPTIMAL_INACCURATE)
