"""How much of each claim fits: the reduction of ETCNL and Grandfathered TCCs, and the tests for long-term rights."""

from dataclasses import dataclass

import numpy as np

from solver.api import FitRequest, FitResult, SolverError
from solver.arrays import Floats
from solver.book import Claims, whole_steps
from solver.feasibility import CHECKED_MW, SOLVED_MW
from solver.region import FLAT, Region
from solver.trimming import trim
from solver.watchlist import Watchlist

REFITS = 30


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
        """Rounding a counterflow down takes room from the others, who are then fitted again."""
        watched, upper_mw = self.watched, self.claimed_mw.copy()
        for _ in range(REFITS):
            rounded_mw = whole_steps(mw, step_mw) * step_mw
            if watched.admits(rounded_mw) and not watched.add_broken(rounded_mw):
                return rounded_mw
            broken = watched.rows[watched.spare_mw(rounded_mw) * watched.rows.scale < -SOLVED_MW]
            relieving = ((broken.factors @ watched.paths).toarray() < -FLAT).any(axis=0) & (rounded_mw < mw - FLAT)
            if not relieving.any():
                break
            upper_mw[relieving] = rounded_mw[relieving]
            mw = self.optimum(upper_mw)
        steps = whole_steps(mw, step_mw)
        while True:
            steps = trim(watched, steps, step_mw, regret=np.ones(len(steps)))
            if not watched.add_broken(steps * step_mw):
                return steps * step_mw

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
