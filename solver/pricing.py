"""Pricing picks one set among the shadow prices that support the awards, proves its choice, and prices the points."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.api import PriceProof
from solver.arrays import Floats, Ints, Mask
from solver.certificate.margin import Margin
from solver.linear_algebra import FLAT, null_space
from solver.multipliers import non_negative_weights, stored
from solver.orders import AT_THE_PRICE, PRICE_UNIT, OrderBook

ORDERS_PER_PASS = 300


class Selection(NamedTuple):
    margin: Margin
    """It has the selected shadow prices."""
    proof: PriceProof
    clarabel_sufficed: bool


def select_prices(margin: Margin) -> Selection:
    selector = _Selector(margin)
    chosen = selector.choose()
    noise = FLAT + 1e-12 * chosen.max(initial=0)
    prices = np.array([stored(price) if price > noise else 0.0 for price in chosen])
    return Selection(replace(margin, shadow_prices=prices), selector.proof(prices), selector.clarabel_sufficed)


def point_prices(book: OrderBook, awarded: Mask, exact: Floats) -> tuple[dict[str, float], ...]:
    """Round the exact price of withdrawing a MW at each point in each period to four decimals."""
    test = book.test
    units = exact[: test.point_places].reshape(test.priced.shape) / PRICE_UNIT
    rounded = _nearest_whole(units)
    overcharge = -book.surplus_at(rounded.ravel() * PRICE_UNIT)
    if (overcharge[awarded & ~book.is_release] > 1.01 * PRICE_UNIT).any():
        # Errors have added up over a long term. Rounding running totals keeps any term within one unit.
        rounded = np.diff(_nearest_whole(units.cumsum(axis=0)), axis=0, prepend=0)
    return tuple(
        {name: round(float(prices[index]) * PRICE_UNIT, 4) + 0.0 for name, index in test.points.items() if has[index]}
        for prices, has in zip(rounded, test.priced, strict=True)
    )


def _nearest_whole(units: Floats) -> Floats:
    """Halves go away from zero, even when rounding error has left them a hair short."""
    return np.asarray(np.sign(units) * np.floor(np.abs(units) + 0.5001))


class _Selector:
    """The partly filled orders pin most shadow prices, and few of the other orders are ever in the way of the rest.

    So the model has only the limits whose prices are free, and an order enters it only when a move crosses its price.
    """

    def __init__(self, margin: Margin) -> None:
        self._margin = margin
        self._axes = margin.partly_filled.null_space()
        self._free = np.flatnonzero(np.linalg.norm(self._axes, axis=1) > FLAT)
        self._surplus = margin.book.surplus(margin.full, margin.shadow_prices)
        self._modelled = np.empty(0, dtype=np.intp)
        self.clarabel_sufficed = True

        # The part of the purchases' flow that lies along the pinned prices cannot change what they pay.
        self._purchased_mw = self._axes @ (self._axes.T @ margin.purchased_mw)
        if np.linalg.norm(self._purchased_mw) <= FLAT * max(margin.optimum_mw @ margin.book.is_purchase, 1):
            self._purchased_mw[:] = 0

    def choose(self) -> Floats:
        margin, supporting = self._margin, self._margin.shadow_prices
        if not len(self._free):
            return supporting
        room = np.maximum(margin.side * self._surplus, 0)
        # Most often the only freedom is how limits in series split one price, and that needs no solver.
        smallest = supporting - self._axes @ (self._axes.T @ supporting)
        if not self._purchased_mw.any() and (smallest >= -FLAT).all() and (self._rise(smallest) <= room + FLAT).all():
            return np.asarray(smallest)

        speeds = np.abs(margin.side) * self._speeds()
        movable = np.flatnonzero(speeds > FLAT)
        self._modelled = _least(movable, room[movable] / speeds[movable])
        while True:
            chosen = self._solve()
            rise = self._rise(chosen)
            crossed = np.setdiff1d(movable[rise[movable] > room[movable] + 1e-7], self._modelled)
            if not len(crossed):
                return chosen
            self._modelled = np.r_[self._modelled, _least(crossed, room[crossed] / rise[crossed])]

    def proof(self, prices: Floats) -> PriceProof:
        """Balance each objective against what holds the prices in place: orders at the price, and prices of zero."""
        margin, book = self._margin, self._margin.book
        surplus = book.surplus(margin.full, prices)[self._modelled]
        at_the_price = self._modelled[np.abs(surplus) <= AT_THE_PRICE]
        signs = -margin.side[at_the_price]
        holding = np.c_[self._flows(at_the_price).T * signs, np.eye(len(prices))[:, prices == 0]]
        partly_filled = np.flatnonzero(margin.could_fall & margin.could_rise)

        def trial_mw(weights: Floats, target: Floats) -> dict[int, float]:
            rest = margin.partly_filled.weights(target - holding @ weights)
            pairs = zip(np.r_[at_the_price, partly_filled], np.r_[weights[: len(signs)] * signs, rest], strict=True)
            return {int(order): stored(mw) for order, mw in sorted(pairs) if abs(mw) > FLAT / 1000}

        most_paid = non_negative_weights(self._axes.T @ holding, -self._axes.T @ self._purchased_mw)
        *least_norm, weight = non_negative_weights(
            self._axes.T @ np.c_[holding, self._purchased_mw], self._axes.T @ prices
        )
        return PriceProof(
            most_paid_mw=trial_mw(most_paid, -margin.purchased_mw),
            least_norm_mw=trial_mw(np.array(least_norm), prices - stored(weight) * margin.purchased_mw),
            purchases_weight=stored(weight),
        )

    def _solve(self) -> Floats:
        from solver.models.price_selection import Orders, selected_prices

        margin, free = self._margin, self._free
        filled, rejected = (self._modelled[margin.side[self._modelled] == side] for side in (1, -1))
        found = selected_prices(
            supporting=margin.shadow_prices[free],
            partly_filled=null_space(self._axes[free].T).T,
            filled=Orders(self._flows(filled)[:, free], np.maximum(self._surplus[filled], 0)),
            rejected=Orders(self._flows(rejected)[:, free], np.minimum(self._surplus[rejected], 0)),
            purchased_mw=self._purchased_mw[free],
            headroom=float(np.maximum(self._surplus, 0) @ (margin.optimum_mw * margin.book.is_purchase)),
        )
        self.clarabel_sufficed &= found.clarabel_sufficed
        chosen = margin.shadow_prices.copy()
        chosen[free] = found.point
        return chosen

    def _flows(self, orders: Ints) -> Floats:
        return self._margin.full.flows_per_mw(self._margin.book.paths[:, orders]).T

    def _rise(self, prices: Floats) -> Floats:
        """Give how far these shadow prices move each order's path price against it."""
        return self._margin.side * self._margin.path_prices(prices - self._margin.shadow_prices)

    def _speeds(self) -> Floats:
        """Give how fast each order's price can change. It is worked out in blocks, to bound the memory."""
        paths, moves = self._margin.book.paths, self._margin.full.shift_factors.T @ self._axes
        blocks = (paths[:, first : first + 4096].T @ moves for first in range(0, paths.shape[1], 4096))
        return np.concatenate([np.empty(0), *(np.linalg.norm(block, axis=1) for block in blocks)])


def _least(orders: Ints, measure: Floats) -> Ints:
    return orders[np.argsort(measure, kind="stable")[:ORDERS_PER_PASS]]
