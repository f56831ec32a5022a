"""A quick estimate of a large round's prices, which tells the exact solve what limits and orders will matter.

Letting orders fill gradually across a band around their price makes the dual smooth, and L-BFGS-B gets near its
minimum at a small part of the simplex method's cost. A poor estimate costs time, and never changes the optimum.
"""

import numpy as np
from scipy.optimize import Bounds, minimize

from solver.arrays import Floats
from solver.network.active import ActiveConstraints
from solver.programme import Programme

PASSES = 12
ITERATIONS = 80
IN_BAND_PER_LIMIT = 6


def forecast_surplus(active: ActiveConstraints, programme: Programme) -> Floats:
    """Each order's estimated gain per MW. The watchlist is left with the limits that look like binding."""
    surplus, shadow_prices = programme.value, np.empty(0)
    mw = np.where(surplus >= 0, programme.upper_mw, programme.lower_mw)
    for number in range(PASSES):
        if number:
            active.add_worst(mw)
        added = len(active.constraints) - len(shadow_prices)
        shadow_prices = np.r_[shadow_prices, np.zeros(added)]
        in_band = max(IN_BAND_PER_LIMIT * len(active.constraints) / len(surplus), 0.5 ** (number + 1))
        band = max(float(np.quantile(np.abs(surplus), min(in_band, 0.5))), 0.01)
        dual = _SmoothDual(active, programme, band)
        shadow_prices = dual.minimum(shadow_prices)
        surplus, mw = dual.response(shadow_prices)
        kept = (shadow_prices > 0) | ~active.slack(mw)
        active.constraints, shadow_prices = active.constraints[kept], shadow_prices[kept]
        if added <= len(kept) / 20:
            break
    return surplus


class _SmoothDual:
    def __init__(self, active: ActiveConstraints, programme: Programme, band: float) -> None:
        self._rows, self._paths, self._programme, self._band = active.constraints, active.paths, programme, band
        self._range_mw = programme.upper_mw - programme.lower_mw

    def response(self, shadow_prices: Floats) -> tuple[Floats, Floats]:
        surplus = self._programme.value - self._paths.T @ (self._rows.shift_factors.T @ shadow_prices)
        return surplus, self._programme.lower_mw + self._range_mw * np.clip(0.5 + surplus / (2 * self._band), 0, 1)

    def minimum(self, start: Floats) -> Floats:
        factors, width = self._rows.shift_factors, self._paths.shape[0]
        # Measuring each shadow price by its effect on paths evens out the curvature.
        sample = self._paths[:, :: max(self._paths.shape[1] // 500, 1)]
        unit = 1 / (np.sqrt((factors @ sample).power(2).sum(axis=1) + factors.power(2).sum(axis=1) / width) + 1e-6)

        def value_and_slope(scaled: Floats) -> tuple[float, Floats]:
            surplus, mw = self.response(scaled * unit)
            filled_mw = mw - self._programme.lower_mw
            reward = self._band * filled_mw @ (1 - filled_mw / np.maximum(self._range_mw, 1e-9))
            value = self._rows.room_mw @ (scaled * unit) + surplus @ mw + reward
            return value, (self._rows.room_mw - factors @ (self._paths @ mw)) * unit

        ceiling = 1e3 * (1 + np.abs(self._programme.value).max())
        options = {"maxiter": ITERATIONS, "ftol": 0}
        found = minimize(
            value_and_slope, start / unit, jac=True, method="L-BFGS-B", bounds=Bounds(0, ceiling), options=options
        )
        return np.asarray(found.x * unit)
