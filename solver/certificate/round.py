"""Checks a round's result against its certificate, trusting nothing in either."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from solver.api import Limit, RoundRequest, RoundResult, SolverError
from solver.arrays import Floats, Mask
from solver.certificate.rounding import excessive, passed_over
from solver.network.constraints import Rows
from solver.network.feasibility import CHECKED_MW, FeasibilityTest, label
from solver.orders import Book

PRICE_UNIT = 1e-4
EXAMPLES = 5
"""How many faults of one kind are spelt out."""


def faults(request: RoundRequest, result: RoundResult) -> list[str]:
    try:
        test = FeasibilityTest(request, request.scale)
        book = Book(request, test)
        if found := list(_malformed(test, book, result)):
            return found
        with np.errstate(all="ignore"):
            return list(_Proof(request, test, book, result).faults())
    except SolverError as error:
        return [str(error)]


def _malformed(test: FeasibilityTest, book: Book, result: RoundResult) -> Iterator[str]:
    certificate = result.certificate
    if len(result.steps) != len(book):
        yield f"there are {len(result.steps)} awards for {len(book)} orders"
    elif not all(
        0 <= steps <= most
        for steps, most in zip(result.steps, np.rint(book.size_mw / book.step_mw).tolist(), strict=True)
    ):
        yield "an award is negative or more than its order's MW"
    if len(result.prices) != test.period_count:
        yield f"there are prices for {len(result.prices)} periods, not {test.period_count}"
    else:
        for period, (prices, priced) in enumerate(zip(result.prices, test.priced, strict=True)):
            if wrong := set(prices) ^ {name for name, index in test.points.items() if priced[index]}:
                yield f"the prices of period {period} are not those of the network's points: see {min(wrong)}"
    for order, mw in certificate.unrounded_mw.items():
        if not (0 <= order < len(book) and 0 <= mw <= book.size_mw[order] + 1e-9):
            yield f"the unrounded MW of order {order} are outside what was ordered"
            break
    if not all(0 <= limit.shadow_price < 1e30 for limit in (*certificate.binding, *certificate.holding_releases)):
        yield "a shadow price is negative or beyond all reason"


class _Proof:
    def __init__(self, request: RoundRequest, test: FeasibilityTest, book: Book, result: RoundResult) -> None:
        self.request, self.test, self.book, self.result = request, test, book, result
        self.certificate = certificate = result.certificate
        self.awarded_mw = np.array(result.steps, dtype=float) * book.step_mw
        self.optimum_mw = self.awarded_mw.copy()
        self.optimum_mw[list(certificate.unrounded_mw)] = list(certificate.unrounded_mw.values())
        self.binding = test.named_rows(certificate.binding)
        self.shadow_prices = np.array([limit.shadow_price for limit in certificate.binding], dtype=float)
        self.surplus = book.surplus(self.binding.factors, self.shadow_prices)

    def faults(self) -> Iterator[str]:
        yield from self._overloads("the awards", self.awarded_mw)
        if self.certificate.unrounded_mw:
            yield from self._overloads("the unrounded awards", self.optimum_mw)
        yield from self._misstated(self.certificate.binding, self.binding, self.awarded_mw)
        yield from self._prices()
        yield from self._optimality()
        yield from self._releases()
        yield from self._rounding()
        yield from self._notes()

    def _overloads(self, subject: str, mw: Floats) -> Iterator[str]:
        injections = self.book.paths @ mw
        broken = self.test.broken(injections, CHECKED_MW, EXAMPLES)
        worst = sorted(broken, key=lambda key: -broken[key])[:EXAMPLES]
        for key, limit in zip(worst, self.test.describe(self.test.rows(worst), injections), strict=True):
            yield f"{subject} overload {label(limit)} by {broken[key]:.4f} MW"

    def _misstated(self, limits: Sequence[Limit], rows: Rows, mw: Floats) -> Iterator[str]:
        pairs = zip(limits, self.test.describe(rows, self.book.paths @ mw), strict=True)
        wrong = (
            f"{label(true)} carries {true.flow_mw:.4f} of {true.limit_mw:g} MW, not what the certificate states"
            for stated, true in pairs
            if max(abs(stated.flow_mw - true.flow_mw), abs(stated.limit_mw - true.limit_mw)) > CHECKED_MW
        )
        return islice(wrong, EXAMPLES)

    def _prices(self) -> Iterator[str]:
        names, book = list(self.test.points), self.book
        stated = np.array([prices.get(name, 0.0) for prices in self.result.prices for name in names], dtype=float)
        exact = -(self.binding.factors.T @ self.shadow_prices)
        noise = self._price_noise()
        # Over several periods, running totals may be what was rounded.
        allowed = PRICE_UNIT * (0.5 if self.test.period_count == 1 else 1) + noise
        wrong = (np.abs(stated - exact) > allowed) | (np.abs(stated - stated.round(4)) > 1e-14 * np.abs(stated))
        for place in np.flatnonzero(wrong & self.test.priced.ravel())[:EXAMPLES]:
            period, point = divmod(place, len(names))
            yield (
                f"the price of {names[point]} in period {period} is {stated[place]}, "
                f"but the shadow prices give {exact[place] + 0.0:.4f}"
            )
        loss = -(book.paths.T @ stated) - book.worth
        unfair = (loss > PRICE_UNIT * min(self.test.period_count, 2) + noise) & (self.awarded_mw > 0)
        yield from self._orders(unfair & ~book.is_release, "is awarded at a worse price than it named")

    def _optimality(self) -> Iterator[str]:
        """Complementary slackness, order by order and limit by limit, so that no small order hides in a large total."""
        book, mw, noise = self.book, self.optimum_mw, self._price_noise()
        priced = ~book.is_release
        unfilled = priced & (self.surplus > noise) & (mw < book.size_mw - CHECKED_MW)
        yield from self._orders(unfilled, "is better than the clearing price, but was passed over")
        losing = priced & (self.surplus < -noise) & (mw > CHECKED_MW)
        yield from self._orders(losing, "is worse than the clearing price, but was filled")
        spare_mw = self.binding.room_mw - self.binding.factors @ (book.paths @ mw)
        for index in np.flatnonzero((spare_mw > CHECKED_MW) & (self.shadow_prices > 0))[:EXAMPLES]:
            yield f"{label(self.certificate.binding[index])} has a shadow price, but {spare_mw[index]:.4f} MW to spare"

        best_mw = np.where(book.is_release, mw, book.size_mw * (self.surplus > 0))
        bound = self.shadow_prices @ self.binding.room_mw + self.surplus @ best_mw
        value = book.worth @ self.awarded_mw
        size = np.abs(book.worth) @ mw + self.shadow_prices @ np.abs(self.binding.limit_mw)
        for name, stated, true in (("value", self.certificate.value, value), ("bound", self.certificate.bound, bound)):
            if not abs(stated - true) <= 1e-4 + 1e-9 * size:
                yield f"the certificate's {name} is {stated:.4f}, but the arithmetic gives {true:.4f}"

    def _releases(self) -> Iterator[str]:
        """Weak duality again, with each released MW worth 1 and every other order nothing."""
        book, limits = self.book, self.certificate.holding_releases
        rows, weights = self.test.named_rows(limits), np.array([limit.shadow_price for limit in limits], dtype=float)
        yield from self._misstated(limits, rows, self.awarded_mw)
        gain = book.is_release - book.paths.T @ (rows.factors.T @ weights)
        most_mw = weights @ rows.room_mw + np.maximum(gain, 0) @ book.size_mw
        released_mw = self.optimum_mw @ book.is_release
        if not released_mw >= most_mw - 10 * CHECKED_MW - 1e-6 * weights.sum():
            yield f"{released_mw:.4f} MW are released, and nothing shows that {most_mw:.4f} MW could not be"

    def _rounding(self) -> Iterator[str]:
        blocking = self.test.named_rows(self.certificate.blocking)
        yield from self._misstated(self.certificate.blocking, blocking, self.awarded_mw)
        limits, steps = self.binding.join(blocking), np.array(self.result.steps, dtype=float)
        cut = passed_over(self.book, limits, self.optimum_mw, steps, self.surplus > PRICE_UNIT)
        yield from self._orders(cut, "was passed over, and rounding does not explain it")
        yield from excessive(
            self.book, limits, np.r_[self.shadow_prices, np.zeros(len(blocking))], self.optimum_mw, steps
        )

    def _notes(self) -> Iterator[str]:
        exceeded = self.certificate.exceeded
        yield from self._misstated(exceeded, self.test.named_rows(exceeded), np.zeros(len(self.book)))
        listed = {limit.element for limit in exceeded}
        if any(limit.flow_mw <= limit.limit_mw for limit in exceeded):
            yield "a limit is listed as exceeded by the fixed flows, but is not"
        if unlisted := [limit for limit in self.test.overloads(2 * CHECKED_MW) if limit.element not in listed]:
            yield f"the fixed flows exceed {label(unlisted[0])}, which the certificate does not say"
        if set(self.certificate.skipped_contingencies) != set(self.test.skipped):
            yield "the skipped contingencies are not those that split the network"

    def _price_noise(self) -> float:
        return 1e-5 + 1e-11 * float(min(self.shadow_prices.sum(), 1e3 * np.abs(self.book.worth).max(initial=0)))

    def _orders(self, wrong: Mask, fault: str) -> Iterator[str]:
        for index in np.flatnonzero(wrong)[:EXAMPLES]:
            order = self.request.orders[index]
            price = "any price" if order.price is None else order.price
            yield f"order {index} ({order.side} {order.mw:g} MW from {order.poi} to {order.pow} at {price}) {fault}"
