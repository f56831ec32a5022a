"""How much of each claim fits: the reduction of ETCNL and Grandfathered TCCs, and the tests for long-term rights."""

from dataclasses import dataclass

import numpy as np

from solver.api import FitRequest, FitResult, SolverError
from solver.arrays import Floats
from solver.models.region import FLAT, Region
from solver.network.active import Watchlist
from solver.network.feasibility import CHECKED_MW, SOLVED_MW
from solver.orders import Claims, whole_steps
from solver.rounding.repair import Choices, Repair
from solver.rounding.trimming import trim

REFITS = 3


def fit(request: FitRequest) -> FitResult:
    if request.step_mw is not None and request.step_mw <= 0:
        raise SolverError(f"the MW step must be more than 0, not {request.step_mw}")
    claims = Claims(request)
    watched = Watchlist(claims.test, claims.paths)
    if not watched.add_broken(claims.size_mw):
        return FitResult(mw=tuple(claims.size_mw.tolist()))
    model = _Model(watched, claims.size_mw, total_first=request.objective == "total")
    mw = model.optimum(claims.size_mw)
    binding = sorted(watched.rows[watched.spare_mw(mw) < CHECKED_MW].keys)
    if request.step_mw is not None:
        mw = model.rounded_down(mw, request.step_mw)
    mw = np.minimum(mw.round(9), claims.size_mw) + 0.0
    return FitResult(mw=tuple(mw.tolist()), binding=claims.test.describe(claims.test.rows(binding), claims.paths @ mw))


@dataclass(frozen=True)
class _Model:
    watched: Watchlist
    claimed_mw: Floats
    total_first: bool

    def optimum(self, upper_mw: Floats) -> Floats:
        while True:
            mw = self._solve(upper_mw)
            if not self.watched.add_broken(mw):
                return mw

    def rounded_down(self, mw: Floats, step_mw: float) -> Floats:
        """Rounding a counterflow down takes room from the others. Fitting them again shares that loss evenly.

        Where each refit upsets other limits in turn, cutting single steps loses far less.
        """
        watched, upper_mw, refitted_mw = self.watched, self.claimed_mw.copy(), mw
        for _ in range(REFITS):
            rounded_mw = whole_steps(refitted_mw, step_mw) * step_mw
            if watched.admits(rounded_mw) and not watched.add_broken(rounded_mw):
                return rounded_mw
            broken = watched.rows[watched.spare_mw(rounded_mw) * watched.rows.scale < -SOLVED_MW]
            relieving = ((broken.factors @ watched.paths).toarray() < -FLAT).any(axis=0)
            upper_mw = np.where(relieving & (rounded_mw < refitted_mw - FLAT), rounded_mw, upper_mw)
            refitted_mw = self.optimum(upper_mw)
        return self._cut_to_fit(mw, step_mw) * step_mw

    def _cut_to_fit(self, mw: Floats, step_mw: float) -> Floats:
        watched, steps = self.watched, whole_steps(mw, step_mw)
        slope = np.ones(len(mw)) if self.total_first else 1.1 - mw / np.maximum(self.claimed_mw, FLAT)
        repair = Repair(Choices(watched.paths, step_mw, steps, slope, slope, marginal=steps > 0), {})
        while True:
            repaired = repair.within(watched.rows, steps)
            steps = trim(watched, steps if repaired is None else repaired, step_mw, slope)
            if not watched.add_broken(steps * step_mw):
                return steps

    def _solve(self, upper_mw: Floats) -> Floats:
        """With u = x / sqrt(Q), the sum of x - x^2/(2Q) is greatest at the point nearest to sqrt(Q)."""
        rows = self.watched.rows
        flows = (rows.factors @ self.watched.paths).toarray()
        flows[np.abs(flows) < FLAT / 100] = 0
        free = flows.any(axis=0) & (upper_mw > 0)
        root = np.sqrt(self.claimed_mw[free])
        walls = np.vstack([flows[:, free] * root, np.diag(root), -np.diag(root)])
        gaps = np.r_[rows.room_mw, upper_mw[free], np.zeros(len(root))]
        region = Region.around(np.zeros(len(root)), np.eye(len(root)), walls, gaps)
        if self.total_first:
            region = region.highest(root)
        mw = upper_mw.copy()
        mw[free] = np.clip(root * region.nearest(root), 0, upper_mw[free])
        return mw
