"""A round's orders, and a fit's claims, as arrays beside their feasibility test."""

from operator import itemgetter

import numpy as np
from scipy import sparse

from solver.api import FitRequest, RoundRequest, SolverError
from solver.arrays import Floats, Ints, Mask, Sparse
from solver.network.constraints import Constraints
from solver.network.feasibility import FeasibilityTest

FRACTION_MW = 1e-9
"""Rounding that moves an order by less than this has not changed it."""
STEP_NOISE = 1e-6
"""A quantity this near to a whole number of steps is that number."""
PRICE_UNIT = 1e-4
AT_THE_PRICE = 1e-6
"""An order that gains or loses less than this for a MW is priced at exactly the clearing price."""
EXACT_ORDERS = 50
"""If no more orders than this may be awarded, rounding finds the very best whole steps."""


def whole_steps(mw: Floats, step_mw: float) -> Floats:
    return np.floor(mw / step_mw + STEP_NOISE)


class OrderBook:
    """A sale is a purchase of the opposite path, whose value is minus its reserve price. A release has no value."""

    def __init__(self, request: RoundRequest) -> None:
        if request.step_mw <= 0:
            raise SolverError(f"the MW step must be more than 0, not {request.step_mw}")
        columns = (list(map(itemgetter(field), request.orders)) for field in range(8))
        sides, pois, pows, mw, prices, firsts, lasts, loading_scales = columns
        has_loading_scale = np.array([scale is not None for scale in loading_scales], dtype=bool)
        part_scaled = np.flatnonzero(has_loading_scale)
        self.test = test = FeasibilityTest(request, request.scale, releases=[request.orders[i] for i in part_scaled])
        self.step_mw = request.step_mw
        self.is_purchase = np.array([side == "buy" for side in sides], dtype=bool)
        self.is_release = np.array([price is None for price in prices], dtype=bool)
        sign = np.where(self.is_purchase, 1.0, -1.0)
        self.value: Floats = sign * np.array([price or 0.0 for price in prices], dtype=float)
        """This is what each MW awarded adds to the round's value."""
        first, last, asked_mw = np.array(firsts, dtype=np.intp), np.array(lasts, dtype=np.intp), np.array(mw, float)
        for problem, wrong in {
            "is a purchase with no price": self.is_purchase & self.is_release,
            "has a loading scale, but is not a release": has_loading_scale & ~self.is_release,
            "has negative MW": asked_mw < 0,
            "has more than a billion MW or steps": asked_mw > 1e9 * min(self.step_mw, 1),
            "has a price beyond a trillion dollars": np.abs(self.value) > 1e12,
            "runs outside the round's periods": (first < 0) | (last < first) | (last >= test.period_count),
        }.items():
            if wrong.any():
                raise SolverError(f"order {wrong.argmax()} {problem}")

        self.size_steps: Floats = whole_steps(asked_mw, self.step_mw)
        self.size_mw: Floats = self.size_steps * self.step_mw
        """This is what can be awarded. The rest, less than a step, must neither set a price nor lend counterflow."""
        at_points = test.paths(pois, pows, test.terms(firsts, lasts)) @ sparse.diags_array(sign)
        own_places = (np.ones(len(part_scaled)), (np.arange(test.point_places, test.width), part_scaled))
        self.paths: Sparse = sparse.csc_array(at_points + sparse.csc_array(own_places, shape=at_points.shape))

        ends = [[test.points[name] for name in names] for names in (pois, pows)]
        shape = (2, *[len(test.points) or 1] * 2, *[test.period_count or 1] * 2)
        codes = np.asarray(np.ravel_multi_index(np.array([self.is_purchase, *ends, first, last], np.intp), shape))
        codes[part_scaled] = -1 - part_scaled
        self.market: Ints = np.unique(codes, return_inverse=True)[1]
        """Orders with the same number differ only in price and MW."""

    def __len__(self) -> int:
        return len(self.value)

    @property
    def release_priority(self) -> float:
        """This value puts releases before all bids when quantities are chosen. It never enters a price."""
        return 1e3 * (1 + float(np.abs(self.value).max(initial=0)))

    def surplus(self, limits: Constraints, shadow_prices: Floats) -> Floats:
        """Give what each order gains for a MW, at the prices that these limits' shadow prices make."""
        return np.asarray(self.value - self.paths.T @ (limits.shift_factors.T @ shadow_prices))

    def surplus_at(self, point_prices: Floats) -> Floats:
        """Give what each order gains for a MW, at these prices for each point in each period."""
        return np.asarray(self.value + self.paths[: len(point_prices)].T @ point_prices)

    def may_be_awarded(self, surplus: Floats, optimum_mw: Floats) -> Mask:
        """An order that lost at the round's prices would trade at a worse price than it named."""
        no_worse = (surplus >= -AT_THE_PRICE) | (optimum_mw > self.sliver_mw)
        return np.asarray((no_worse | self.is_release) & (self.size_steps > 0))

    @property
    def sliver_mw(self) -> float:
        """An order this near to empty or full does not set a price, since that much can hide in a tolerance."""
        return min(1e-4, self.step_mw / 10)

    def in_merit_order(self, steps: Floats) -> Floats:
        """Hand the same steps on each path and term to the best-priced orders first."""
        sold = np.bincount(self.market, steps, minlength=len(self))
        orders = np.flatnonzero(sold[self.market])
        queue = orders[np.lexsort((-steps[orders], -self.value[orders], ~self.is_release[orders], self.market[orders]))]
        sizes, market = self.size_steps[queue], self.market[queue]
        ahead = np.cumsum(sizes) - sizes
        ahead -= ahead[np.searchsorted(market, market)]
        fair = np.zeros(len(self))
        fair[queue] = np.clip(sold[market] - ahead, 0, sizes)
        releases_more = np.bincount(self.market, (fair - steps) * self.is_release) > 0
        is_worth_more = np.bincount(self.market, (fair - steps) * self.value) > 1e-6
        return np.where((releases_more | is_worth_more)[self.market], fair, steps)


class Claims:
    """Each claim has its own stretches, so each stretch is a period of its own."""

    def __init__(self, request: FitRequest) -> None:
        if request.step_mw is not None and request.step_mw <= 0:
            raise SolverError(f"the MW step must be more than 0, not {request.step_mw}")
        self.test = FeasibilityTest(request, request.scale, range(len(request.stretches)))
        terms = np.zeros((len(request.claims), len(request.stretches)), dtype=bool)
        for index, claim in enumerate(request.claims):
            if claim.mw < 0:
                raise SolverError(f"claim {index} has negative MW")
            if not all(0 <= stretch < len(request.stretches) for stretch in claim.stretches):
                raise SolverError(f"claim {index} names a stretch that is not in the request")
            terms[index, list(claim.stretches) or slice(None)] = True
        pois, pows = [claim.poi for claim in request.claims], [claim.pow for claim in request.claims]
        self.paths = self.test.paths(pois, pows, terms)
        self.size_mw: Floats = np.array([claim.mw for claim in request.claims], dtype=float)

    def fit(self, mw: Floats) -> bool:
        return not self.test.broken(self.paths @ mw, enough=1)
