"""Dense linear algebra on shift factors, whose entries are of order 1."""

import numpy as np
import scipy.linalg

from solver.arrays import Floats

FLAT = 1e-9
"""A slope smaller than this is rounding error."""


class Span:
    """A span is all that can be made by combining the rows of a matrix."""

    def __init__(self, rows: Floats) -> None:
        self._rows = rows
        self._order = np.arange(rows.shape[1])
        triangle = np.empty((0, rows.shape[1]))
        if rows.size:
            triangle, self._order = scipy.linalg.qr(rows, mode="r", pivoting=True, check_finite=False)
        self._rank = rank = int(np.count_nonzero(np.abs(np.diag(triangle)) > FLAT))
        self._triangle, self._rest = triangle[:rank, :rank], triangle[:rank, rank:]

    def null_space(self) -> Floats:
        """Give orthonormal columns that span every direction at right angles to all the rows."""
        width, rank = len(self._order), self._rank
        if rank in (0, width):
            return np.eye(width, width - rank)
        basis = np.zeros((width, width - rank))
        basis[self._order[:rank]] = -scipy.linalg.solve_triangular(self._triangle, self._rest)
        basis[self._order[rank:]] = np.eye(width - rank)
        return np.asarray(np.linalg.qr(basis)[0])

    def weights(self, target: Floats) -> Floats:
        """Give a weight for each row, so that they add up to a target that lies in the span."""
        if not self._rank:
            return np.zeros(len(self._rows))
        independent = self._order[: self._rank]
        columns = self._rows[:, independent]
        if self._rank == len(self._rows):
            return np.asarray(np.linalg.solve(columns.T, target[independent]))
        return np.asarray(scipy.linalg.lstsq(columns.T, target[independent], lapack_driver="gelsy")[0])


def null_space(rows: Floats) -> Floats:
    return Span(rows).null_space()
