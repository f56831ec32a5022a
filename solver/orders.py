"""A round's orders, and a fit's claims, as arrays."""

import numpy as np
from scipy import sparse

from solver.api import FitRequest, RoundRequest, SolverError
from solver.arrays import Floats, Ints, Sparse
from solver.network.feasibility import FeasibilityTest

FRACTION_MW = 1e-9
"""Rounding that moves an order by less than this has not changed it."""
STEP_NOISE = 1e-6
"""A quantity this near to a whole number of steps is that number."""


def whole_steps(mw: Floats, step_mw: float) -> Floats:
    return np.floor(mw / step_mw + STEP_NOISE)


class Book:
    """A sale is a purchase of the opposite path, worth minus its reserve price. A release is worth nothing."""

    def __init__(self, request: RoundRequest, test: FeasibilityTest) -> None:
        if request.step_mw <= 0:
            raise SolverError(f"the MW step must be more than 0, not {request.step_mw}")
        sides, pois, pows, mw, prices, firsts, lasts = zip(*request.orders, strict=True) if request.orders else [()] * 7
        self.step_mw = request.step_mw
        self.is_purchase = np.array([side == "buy" for side in sides], dtype=bool)
        self.is_release = np.array([price is None for price in prices], dtype=bool)
        first, last, asked_mw = np.array(firsts, dtype=np.intp), np.array(lasts, dtype=np.intp), np.array(mw, float)
        sign = np.where(self.is_purchase, 1.0, -1.0)
        self.worth: Floats = sign * np.array([price or 0.0 for price in prices], dtype=float)
        for problem, wrong in {
            "is a purchase with no price": self.is_purchase & self.is_release,
            "has negative MW": asked_mw < 0,
            "has more than a billion MW or steps": asked_mw > 1e9 * min(self.step_mw, 1),
            "has a price beyond a trillion dollars": np.abs(self.worth) > 1e12,
            "runs outside the round's periods": (first < 0) | (last < first) | (last >= test.period_count),
        }.items():
            if wrong.any():
                raise SolverError(f"order {wrong.argmax()} {problem}")

        self.size_mw: Floats = whole_steps(asked_mw, self.step_mw) * self.step_mw
        """What can be awarded. The rest, less than a step, must neither set a price nor lend counterflow."""
        periods = np.arange(test.period_count)
        terms = (first[:, None] <= periods) & (periods <= last[:, None])
        self.paths: Sparse = sparse.csc_array(test.paths(pois, pows, terms) @ sparse.diags_array(sign))
        ends = [[test.points[name] for name in names] for names in (pois, pows)]
        shape = (2, *[len(test.points) or 1] * 2, *[test.period_count or 1] * 2)
        codes = np.ravel_multi_index(np.array([self.is_purchase, *ends, first, last], dtype=np.intp), shape)
        self.market: Ints = np.unique(codes, return_inverse=True)[1]
        """Orders with the same number differ only in price and MW."""

    def __len__(self) -> int:
        return len(self.worth)

    @property
    def release_priority(self) -> float:
        """A worth that puts releases before all bids when choosing quantities. It never enters a price."""
        return 1e3 * (1 + float(np.abs(self.worth).max(initial=0)))

    def surplus(self, factors: Sparse, shadow_prices: Floats) -> Floats:
        """What each order gains per MW at the prices that these limits' shadow prices give."""
        return np.asarray(self.worth - self.paths.T @ (factors.T @ shadow_prices))

    def in_merit_order(self, steps: Floats) -> Floats:
        """The same steps on each path and term, handed to the best-priced orders first."""
        queue = np.lexsort((-steps, -self.worth, ~self.is_release, self.market))
        sizes, market = np.rint(self.size_mw / self.step_mw)[queue], self.market[queue]
        ahead = np.cumsum(sizes) - sizes
        ahead -= ahead[np.searchsorted(market, market)]
        fair = np.empty(len(self))
        fair[queue] = np.clip(np.bincount(self.market, steps)[market] - ahead, 0, sizes)
        released_more = np.bincount(self.market, (fair - steps) * self.is_release) > 0
        worth_more = np.bincount(self.market, (fair - steps) * self.worth) > 1e-6
        return np.where((released_more | worth_more)[self.market], fair, steps)


class Claims:
    """Each claim has its own stretches, so each stretch is a period of its own."""

    def __init__(self, request: FitRequest) -> None:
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
