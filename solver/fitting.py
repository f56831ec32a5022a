"""A fit finds how much of each claim has room: the reduction of ETCNL and Grandfathered TCCs, and long-term rights."""

import numpy as np

from solver.api import FitCertificate, FitRequest, FitResult, Limit, Sharing
from solver.arrays import Floats
from solver.certificate.fit import most_mw, raised_together, unbalanced
from solver.linear_algebra import FLAT
from solver.multipliers import non_negative_weights, stored
from solver.network.active import ActiveConstraints
from solver.network.constraints import Constraints
from solver.network.feasibility import CHECKED_MW, SOLVED_MW
from solver.orders import Claims, whole_steps
from solver.rounding.claims import cut_to_fit

MOST_SHARINGS = 3


def fit(request: FitRequest) -> FitResult:
    claims = Claims(request)
    active = ActiveConstraints(claims.test, claims.paths)
    if not active.add_broken(claims.size_mw):
        return FitResult(mw=tuple(claims.size_mw.tolist()))
    sharer = _Sharer(claims, active, total_first=request.objective == "total")
    mw = sharer.share(held_mw={})
    binding = claims.test.constraints(sorted(active.constraints[active.spare_mw(mw) < CHECKED_MW].keys))
    if request.step_mw is not None:
        mw = sharer.rounded_down(mw, request.step_mw)
    mw = np.minimum(mw.round(9), claims.size_mw) + 0.0
    return FitResult(
        mw=tuple(mw.tolist()),
        binding=claims.test.describe(binding, claims.paths @ mw),
        certificate=sharer.certificate(),
    )


class _Sharer:
    def __init__(self, claims: Claims, active: ActiveConstraints, total_first: bool) -> None:
        self._claims, self._active, self._total_first = claims, active, total_first
        self._sharings: list[Sharing] = []
        self._trimmed = False
        self._clarabel_sufficed = True

    def share(self, held_mw: dict[int, float]) -> Floats:
        upper_mw = most_mw(self._claims, held_mw)
        mw = self._solve(upper_mw)
        while self._active.add_broken(mw):
            mw = self._solve(upper_mw)
        mw = np.minimum(mw.round(9), upper_mw) + 0.0
        self._sharings.append(self._with_shadow_prices(mw, held_mw))
        return mw

    def rounded_down(self, optimum_mw: Floats, step_mw: float) -> Floats:
        """Rounding a counterflow down takes room from the others. Sharing again spreads that loss evenly.

        Where each sharing upsets other limits in turn, cutting single steps loses far less.
        """
        active, mw, held_mw = self._active, optimum_mw, dict[int, float]()
        while True:
            rounded_mw = whole_steps(mw, step_mw) * step_mw
            if active.admits(rounded_mw) and not active.add_broken(rounded_mw):
                return raised_together(self._claims, rounded_mw, step_mw) if held_mw else rounded_mw
            if len(self._sharings) == MOST_SHARINGS:
                break
            broken = active.constraints[active.spare_mw(rounded_mw) * active.constraints.scale < -SOLVED_MW]
            relieving = (broken.flows_per_mw(active.paths) < -FLAT).any(axis=0)
            lowered = np.flatnonzero(relieving & (rounded_mw < mw - FLAT)).tolist()
            held_mw = held_mw | {claim: stored(rounded_mw[claim]) for claim in lowered}
            mw = self.share(held_mw)
        self._sharings, self._trimmed = self._sharings[:1], True
        marginal_bid = 1.1 - optimum_mw / np.maximum(self._claims.size_mw, FLAT)
        return cut_to_fit(active, optimum_mw, step_mw, np.ones(len(mw)) if self._total_first else marginal_bid)

    def certificate(self) -> FitCertificate | None:
        """Where the arithmetic is too rough to prove a sharing there is no certificate, and a review says so."""
        if any(any(unbalanced(self._claims, each, self._total_first)) for each in self._sharings):
            return None
        fallbacks = () if self._clarabel_sufficed else ("active_set",)
        return FitCertificate(sharings=tuple(self._sharings), trimmed=self._trimmed, fallbacks=fallbacks)

    def _solve(self, upper_mw: Floats) -> Floats:
        """Only the claims that touch an active constraint are in the model. One alone simply takes the room."""
        limits = self._active.constraints
        flows = limits.flows_per_mw(self._active.paths)
        flows[np.abs(flows) < FLAT / 100] = 0
        competing = flows.any(axis=0) & (upper_mw > 0)
        flows, mw = flows[:, competing], upper_mw.copy()
        if np.count_nonzero(competing) <= 1:
            loaded = (flows > 0).any(axis=1)
            mw[competing] = (limits.room_mw[loaded, None] / flows[loaded]).min(initial=np.inf)
        else:
            from solver.models.reduction import reduced_mw

            claimed_mw = self._claims.size_mw[competing]
            found = reduced_mw(claimed_mw, upper_mw[competing], flows, limits.room_mw, self._total_first)
            mw[competing] = found.point
            self._clarabel_sufficed &= found.clarabel_sufficed
        return np.clip(mw, 0, upper_mw)

    def _with_shadow_prices(self, mw: Floats, held_mw: dict[int, float]) -> Sharing:
        """Balance what one more MW adds to the objective against the full limits, and each claim's own bounds."""
        claims = self._claims
        full = self._active.constraints[self._active.spare_mw(mw) < SOLVED_MW]
        own = np.eye(len(mw))
        at_most, at_zero = mw > most_mw(claims, held_mw) - SOLVED_MW, mw < SOLVED_MW
        holding = np.c_[full.flows_per_mw(claims.paths).T, own[:, at_most], -own[:, at_zero]]
        marginal_bid = 1 - mw / np.maximum(claims.size_mw, FLAT)
        if not self._total_first:
            limits = self._priced(full, mw, non_negative_weights(holding, marginal_bid))
            return Sharing(mw=tuple(mw.tolist()), limits=limits, held_mw=held_mw)
        ones = np.ones(len(mw))
        weights = non_negative_weights(np.c_[holding, -ones], marginal_bid)
        return Sharing(
            mw=tuple(mw.tolist()),
            limits=self._priced(full, mw, weights),
            total_limits=self._priced(full, mw, non_negative_weights(holding, ones)),
            total_weight=stored(weights[-1]),
            held_mw=held_mw,
        )

    def _priced(self, full: Constraints, mw: Floats, weights: Floats) -> tuple[Limit, ...]:
        shadow_prices = np.array([stored(weight) for weight in weights[: len(full)]])
        priced = shadow_prices > 1e-15
        return self._claims.test.describe(full[priced], self._claims.paths @ mw, shadow_prices[priced])
