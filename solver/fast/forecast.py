"""A forecast of a large round's prices, which tells the exact solve what limits and orders will matter.

Letting orders fill gradually across a band around their price makes the dual smooth, and L-BFGS-B gets near its
minimum at a small part of the simplex method's cost. A poor forecast costs time, and never changes the optimum.
"""

import numpy as np
from scipy.optimize import Bounds, minimize

from solver.arrays import Floats, Sparse
from solver.network.active import ActiveConstraints
from solver.network.constraints import Constraints
from solver.programme import Programme

MOST_PASSES = 14
ITERATIONS = 80
IN_BAND_PER_LIMIT = 6


def forecast_surplus(active: ActiveConstraints, programme: Programme) -> Floats:
    """Estimate each order's gain per MW. The active constraints are left as those that look like binding."""
    surplus, shadow_prices = programme.value, np.empty(0)
    mw = np.where(surplus >= 0, programme.upper_mw, programme.lower_mw)
    for number in range(MOST_PASSES):
        if number:
            active.add_worst(mw)
        limits = active.constraints
        added = len(limits) - len(shadow_prices)
        # The band halves with each pass, down to about as many orders as the exact solve will start with.
        last_share = IN_BAND_PER_LIMIT * len(limits) / len(surplus)
        share = min(max(last_share, 0.5 ** (number + 1)), 0.5)
        band = max(float(np.quantile(np.abs(surplus), share)), 0.01)

        dual = _SmoothDual(limits, active.paths, programme, band)
        shadow_prices = dual.minimum(np.r_[shadow_prices, np.zeros(added)])
        surplus = programme.value - active.paths.T @ (limits.shift_factors.T @ shadow_prices)
        mw = _filled_mw(programme, surplus, band)

        kept = (shadow_prices > 0) | ~active.slack(mw)
        active.constraints, shadow_prices = limits[kept], shadow_prices[kept]
        if not kept.any() or (added <= len(limits) / 20 and share <= 1.5 * last_share):
            break
    return surplus


def _filled_mw(programme: Programme, surplus: Floats, band: float) -> Floats:
    filled_share = np.clip(0.5 + surplus / (2 * band), 0, 1)
    return np.asarray(programme.lower_mw + (programme.upper_mw - programme.lower_mw) * filled_share)


class _SmoothDual:
    def __init__(self, limits: Constraints, paths: Sparse, programme: Programme, band: float) -> None:
        self._shift_factors, self._room_mw = limits.shift_factors, limits.room_mw
        self._paths, self._programme, self._band = paths, programme, band

    def minimum(self, start: Floats) -> Floats:
        """Give the shadow prices at which the dual is least."""
        factors, paths = self._shift_factors, self._paths
        value, lower_mw, upper_mw = self._programme
        factors_by_place, paths_by_order = factors.T, paths.T
        range_mw = np.maximum(upper_mw - lower_mw, 1e-9)
        # Measuring each shadow price by its effect on paths evens out the curvature.
        sample = paths[:, :: max(paths.shape[1] // 500, 1)]
        effect = (factors @ sample).power(2).sum(axis=1) + factors.power(2).sum(axis=1) / paths.shape[0]
        unit = 1 / (np.sqrt(effect) + 1e-6)

        def dual_and_slope(scaled: Floats) -> tuple[float, Floats]:
            shadow_prices = scaled * unit
            surplus = value - paths_by_order @ (factors_by_place @ shadow_prices)
            mw = _filled_mw(self._programme, surplus, self._band)
            above_least_mw = mw - lower_mw
            smoothing = self._band * above_least_mw @ (1 - above_least_mw / range_mw)
            spare_mw = self._room_mw - factors @ (paths @ mw)
            return self._room_mw @ shadow_prices + surplus @ mw + smoothing, spare_mw * unit

        bounds = Bounds(0, 1e3 * (1 + np.abs(value).max()))
        options = {"maxiter": ITERATIONS, "ftol": 0}
        found = minimize(dual_and_slope, start / unit, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        return np.asarray(found.x * unit)
