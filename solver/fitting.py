"""How much of each claim fits: the reduction of ETCNL and Grandfathered TCCs, and the tests for long-term rights."""

import numpy as np

from solver.api import FitRequest, FitResult, SolverError
from solver.arrays import Floats
from solver.book import Claims, whole_steps
from solver.feasibility import CHECKED_MW
from solver.region import FLAT, Region
from solver.relaxation import new_rows
from solver.trimming import trim

REFITS = 30


def fit(request: FitRequest) -> FitResult:
    if request.step_mw is not None and request.step_mw <= 0:
        raise SolverError(f"the MW step must be more than 0, not {request.step_mw}")
    model = _Model(request)
    claims = model.claims
    if not model.add_broken(claims.size_mw):
        return FitResult(mw=tuple(claims.size_mw.tolist()))
    mw = model.optimum(claims.size_mw)
    binding = model.rows[model.rows.room_mw - model.rows.factors @ (claims.paths @ mw) < CHECKED_MW]
    if request.step_mw is not None:
        mw = model.rounded_down(mw, request.step_mw)
    return FitResult(
        mw=tuple(
            min(round(fitted, 9), claim.mw) + 0.0 for fitted, claim in zip(mw.tolist(), request.claims, strict=True)
        ),
        binding=claims.test.describe(
            binding[np.lexsort(np.array(binding.keys).reshape(-1, 4).T[::-1])], claims.paths @ mw
        ),
    )


class _Model:
    def __init__(self, request: FitRequest) -> None:
        self.claims = Claims(request)
        self.rows = self.claims.test.rows([])
        self._total_first = request.objective == "total"

    def add_broken(self, mw: Floats) -> bool:
        rows = new_rows(self.claims.test, self.rows, self.claims.paths @ mw)
        self.rows = self.rows.join(rows)
        return len(rows) > 0

    def optimum(self, upper_mw: Floats) -> Floats:
        while self.add_broken(mw := self._solve(upper_mw)):
            pass
        return mw

    def rounded_down(self, mw: Floats, step_mw: float) -> Floats:
        """Rounding a counterflow down takes room from the others, who are then fitted again."""
        paths, upper_mw = self.claims.paths, self.claims.size_mw.copy()
        for _ in range(REFITS):
            rounded_mw = whole_steps(mw, step_mw) * step_mw
            broken = self.claims.test.rows(list(self.claims.test.broken(paths @ rounded_mw)))
            if not len(broken):
                return rounded_mw
            relieving = ((broken.factors @ paths).toarray() < -FLAT).any(axis=0) & (rounded_mw < mw)
            if not relieving.any():
                break
            upper_mw[relieving] = rounded_mw[relieving]
            mw = self.optimum(upper_mw)
        steps = whole_steps(mw, step_mw)
        while True:
            steps = trim(self.rows, paths, steps, step_mw, np.ones(len(steps)))
            if not self.add_broken(steps * step_mw):
                return steps * step_mw

    def _solve(self, upper_mw: Floats) -> Floats:
        """With u = x / sqrt(Q), the sum of x - x^2/(2Q) is greatest at the point nearest to sqrt(Q)."""
        flows = (self.rows.factors @ self.claims.paths).toarray()
        flows[np.abs(flows) < FLAT / 100] = 0
        free = flows.any(axis=0) & (upper_mw > 0)
        root = np.sqrt(self.claims.size_mw[free])
        walls = np.vstack([flows[:, free] * root, np.diag(root), -np.diag(root)])
        gaps = np.r_[self.rows.room_mw, upper_mw[free], np.zeros(len(root))]
        region = Region.around(np.zeros(len(root)), np.eye(len(root)), walls, gaps)
        if self._total_first:
            region = region.highest(root)
        mw = upper_mw.copy()
        mw[free] = np.clip(root * region.nearest(root), 0, upper_mw[free])
        return mw
