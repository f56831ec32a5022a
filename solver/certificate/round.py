"""The review of a round's result against its certificate, which trusts nothing in either."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from solver.api import Limit, Review, RoundRequest, RoundResult, SolverError
from solver.arrays import Floats, Mask
from solver.certificate.adjustments import Unrounded, is_small
from solver.certificate.margin import Margin
from solver.certificate.price_rule import review_price
from solver.certificate.rounding import excessive, exchangeable, passed_over
from solver.network.constraints import Constraints
from solver.network.feasibility import CHECKED_MW, label
from solver.orders import PRICE_UNIT, OrderBook

EXAMPLES = 5
"""This many faults of one kind are spelt out."""


def review_round(request: RoundRequest, result: RoundResult) -> Review:
    try:
        book = OrderBook(request)
        if found := list(malformed(book, result)):
            return Review(found, [])
        with np.errstate(all="ignore"):
            return RoundReview(request, book, result).review()
    except SolverError as error:
        return Review([str(error)], [])


def price_noise(book: OrderBook, shadow_prices: Floats) -> float:
    """Give the error that a path's price may have from arithmetic alone."""
    return 1e-5 + 1e-11 * float(min(shadow_prices.sum(), 1e3 * np.abs(book.value).max(initial=0)))


class RoundReview:
    def __init__(self, request: RoundRequest, book: OrderBook, result: RoundResult) -> None:
        self.request, self.book, self.test, self.result = request, book, book.test, result
        self.certificate = certificate = result.certificate
        self.steps = np.array(result.steps, dtype=float)
        self.awarded_mw = self.steps * book.step_mw
        self.optimum_mw = self.awarded_mw.copy()
        self.optimum_mw[list(certificate.unrounded_mw)] = list(certificate.unrounded_mw.values())
        self.binding = self.test.named(certificate.binding)
        self.shadow_prices = np.array([limit.shadow_price for limit in certificate.binding], dtype=float)
        self.surplus = book.surplus(self.binding, self.shadow_prices)
        self.noise = price_noise(book, self.shadow_prices)

    def review(self) -> Review:
        faults = list(self._overloads("the awards", self.awarded_mw))
        if self.certificate.unrounded_mw:
            faults += self._overloads("the unrounded awards", self.optimum_mw)
        faults += self._misstated(self.certificate.binding, self.binding, self.awarded_mw)
        faults += self.optimality()
        faults += self._rounding(look_for_exchanges=not faults)
        faults += self._notes()
        if faults:
            return Review(faults, [])
        margin = Margin.of(self.book, self.optimum_mw, self.binding, self.shadow_prices)
        review = review_price(margin, self.certificate.price_proof, self.noise)
        if "rounding_cut_short" in self.certificate.fallbacks:
            review.unproved.append("the search for the best whole steps was cut short")
        return review

    def optimality(self) -> Iterator[str]:
        """These checks need no search of the network, so the solver runs them on its own answer too."""
        yield from self._prices()
        yield from self._complementary_slackness()
        yield from self._totals()
        yield from self._releases()

    def _overloads(self, subject: str, mw: Floats) -> Iterator[str]:
        injections = self.book.paths @ mw
        broken = self.test.broken(injections, CHECKED_MW, EXAMPLES)
        worst = sorted(broken, key=lambda key: -broken[key])[:EXAMPLES]
        for key, limit in zip(worst, self.test.describe(self.test.constraints(worst), injections), strict=True):
            yield f"{subject} overload {label(limit)} by {broken[key]:.4f} MW"

    def _misstated(self, limits: Sequence[Limit], constraints: Constraints, mw: Floats) -> Iterator[str]:
        pairs = zip(limits, self.test.describe(constraints, self.book.paths @ mw), strict=True)
        wrong = (
            f"{label(true)} carries {true.flow_mw:.4f} of {true.limit_mw:g} MW, not what the certificate states"
            for stated, true in pairs
            if max(abs(stated.flow_mw - true.flow_mw), abs(stated.limit_mw - true.limit_mw)) > CHECKED_MW
        )
        return islice(wrong, EXAMPLES)

    def _prices(self) -> Iterator[str]:
        names, periods = list(self.test.points), self.test.period_count
        stated = np.array([prices.get(name, 0.0) for prices in self.result.prices for name in names], dtype=float)
        exact = -(self.binding.shift_factors.T @ self.shadow_prices)[: len(stated)]
        # Over several periods, running totals may be what was rounded.
        allowed = PRICE_UNIT * (0.5 if periods == 1 else 1) + self.noise
        has_more_decimals = np.abs(stated - stated.round(4)) > 1e-14 * np.abs(stated)
        wrong = (np.abs(stated - exact) > allowed) | has_more_decimals
        for place in np.flatnonzero(wrong & self.test.priced.ravel())[:EXAMPLES]:
            period, point = divmod(place, len(names))
            yield (
                f"the price of {names[point]} in period {period} is {stated[place]}, "
                f"but the shadow prices give {exact[place] + 0.0:.4f}"
            )
        loses = -self.book.surplus_at(stated) > PRICE_UNIT * min(periods, 2) + self.noise
        unfair = loses & (self.awarded_mw > 0) & ~self.book.is_release
        yield from self._orders(unfair, "is awarded at a worse price than it named")

    def _complementary_slackness(self) -> Iterator[str]:
        """This goes order by order and limit by limit, so that no small order hides in a large total."""
        book, mw = self.book, self.optimum_mw
        unfilled = ~book.is_release & (self.surplus > self.noise) & (mw < book.size_mw - CHECKED_MW)
        yield from self._orders(unfilled, "is better than the clearing price, but was passed over")
        losing = ~book.is_release & (self.surplus < -self.noise) & (mw > CHECKED_MW)
        yield from self._orders(losing, "is worse than the clearing price, but was filled")
        spare_mw = self.binding.spare_mw(book.paths @ mw)
        for index in np.flatnonzero((spare_mw > CHECKED_MW) & (self.shadow_prices > 0))[:EXAMPLES]:
            yield f"{label(self.certificate.binding[index])} has a shadow price, but {spare_mw[index]:.4f} MW to spare"

    def _totals(self) -> Iterator[str]:
        book = self.book
        best_mw = np.where(book.is_release, self.optimum_mw, book.size_mw * (self.surplus > 0))
        bound = self.shadow_prices @ self.binding.room_mw + self.surplus @ best_mw
        value = book.value @ self.awarded_mw
        size = np.abs(book.value) @ self.optimum_mw + self.shadow_prices @ np.abs(self.binding.limit_mw)
        for name, stated, true in (("value", self.certificate.value, value), ("bound", self.certificate.bound, bound)):
            if not abs(stated - true) <= 1e-4 + 1e-9 * size:
                yield f"the certificate's {name} is {stated:.4f}, but the arithmetic gives {true:.4f}"

    def _releases(self) -> Iterator[str]:
        """This is weak duality, with each released MW worth 1 and every other order nothing."""
        book, limits = self.book, self.certificate.holding_releases
        holding, weights = self.test.named(limits), np.array([limit.shadow_price for limit in limits], dtype=float)
        yield from self._misstated(limits, holding, self.awarded_mw)
        gain = book.is_release - book.paths.T @ (holding.shift_factors.T @ weights)
        most_mw = weights @ holding.room_mw + np.maximum(gain, 0) @ book.size_mw
        released_mw = self.optimum_mw @ book.is_release
        if not released_mw >= most_mw - 10 * CHECKED_MW - 1e-6 * weights.sum():
            yield f"{released_mw:.4f} MW are released, and nothing shows that {most_mw:.4f} MW could not be"

    def _rounding(self, look_for_exchanges: bool) -> Iterator[str]:
        certificate, book = self.certificate, self.book
        blocking = self.test.named(certificate.blocking)
        yield from self._misstated(certificate.blocking, blocking, self.awarded_mw)
        limits, shadow_prices = self.binding.join(blocking), np.r_[self.shadow_prices, np.zeros(len(blocking))]
        may_be_awarded = book.may_be_awarded(self.surplus, self.optimum_mw)
        exact = certificate.edition >= 2 and is_small(may_be_awarded)
        unrounded = Unrounded(book, self.optimum_mw, self.surplus > PRICE_UNIT, may_be_awarded, exact)

        cut = passed_over(unrounded, limits, self.steps)
        found = [*self._orders(cut, "was passed over, and rounding does not explain it")]
        found += excessive(unrounded, limits, shadow_prices, self.steps)
        if look_for_exchanges and not found:
            better = exchangeable(unrounded, limits, self.steps)
            found += self._orders(
                better, "was not rounded for the best: with another order, it could add value and fit"
            )
        yield from found

    def _notes(self) -> Iterator[str]:
        exceeded = self.certificate.exceeded
        yield from self._misstated(exceeded, self.test.named(exceeded), np.zeros(len(self.book)))
        listed = {limit.element for limit in exceeded}
        if any(limit.flow_mw <= limit.limit_mw for limit in exceeded):
            yield "a limit is listed as exceeded by the fixed flows, but is not"
        if unlisted := [limit for limit in self.test.overloads(2 * CHECKED_MW) if limit.element not in listed]:
            yield f"the fixed flows exceed {label(unlisted[0])}, which the certificate does not say"
        if set(self.certificate.skipped_contingencies) != set(self.test.skipped):
            yield "the skipped contingencies are not those that split the network"

    def _orders(self, wrong: Mask, fault: str) -> Iterator[str]:
        for index in np.flatnonzero(wrong)[:EXAMPLES]:
            order = self.request.orders[index]
            price = "any price" if order.price is None else order.price
            yield f"order {index} ({order.side} {order.mw:g} MW from {order.poi} to {order.pow} at {price}) {fault}"


def malformed(book: OrderBook, result: RoundResult) -> Iterator[str]:
    """A result must have the shape of an answer to its round, before any arithmetic is tried on it."""
    test, certificate = book.test, result.certificate
    if len(result.steps) != len(book):
        yield f"there are {len(result.steps)} awards for {len(book)} orders"
    elif not all(0 <= steps <= most for steps, most in zip(result.steps, book.size_steps.tolist(), strict=True)):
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
    if certificate.edition not in (1, 2) or (certificate.edition == 1 and certificate.price_proof):
        yield f"this is not a certificate of version {certificate.edition}"
