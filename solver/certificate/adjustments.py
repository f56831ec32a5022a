"""What an order that rounding cut could fairly ask for. A finished rounding leaves every such remedy infeasible."""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Mask
from solver.network.constraints import Rows
from solver.orders import FRACTION_MW, STEP_NOISE, Book


def fractional_orders(book: Book, optimum_mw: Floats) -> Ints:
    return np.flatnonzero(np.abs(optimum_mw - np.rint(optimum_mw / book.step_mw) * book.step_mw) > FRACTION_MW)


def disturbance_mw(book: Book, rows: Rows, optimum_mw: Floats) -> Floats:
    """The most that rounding each fractional order can move each limit's flow."""
    flows = rows.factors @ book.paths[:, fractional_orders(book, optimum_mw)]
    return np.asarray(book.step_mw * np.abs(flows).sum(axis=1))


def narrow_limits(book: Book, rows: Rows, optimum_mw: Floats) -> Ints:
    """Those with less room than rounding can disturb. They may leave no whole steps near the optimum."""
    return np.flatnonzero(rows.room_mw < disturbance_mw(book, rows, optimum_mw) * 1.0001)


class Options(NamedTuple):
    """Ways to give one order one more step. In the first, nobody gives anything back."""

    givers: Ints
    given_steps: Floats
    excess_mw: Floats
    """Options by limits: the overload that would follow."""


class Remedies:
    def __init__(self, book: Book, rows: Rows, optimum_mw: Floats, in_the_money: Mask, steps: Floats) -> None:
        self.steps = steps.copy()
        self._book, self._in_the_money = book, in_the_money | book.is_release
        self._narrow = len(narrow_limits(book, rows, optimum_mw)) > 0
        self._optimum = optimum_mw / book.step_mw
        self._changed = np.flatnonzero(np.abs(self._optimum - steps) > STEP_NOISE)
        self._flow_mw = (rows.factors @ book.paths[:, self._changed]).toarray().T * (book.step_mw * rows.scale)
        self._excess_mw = (rows.factors @ (book.paths @ (steps * book.step_mw)) - rows.room_mw) * rows.scale

    def claimants(self) -> list[int]:
        """The orders that may ask for another step, the most valuable first."""
        orders = [order for order in self._changed.tolist() if self.owed_steps(order)]
        return sorted(orders, key=lambda order: (not self._book.is_release[order], -self._book.worth[order]))

    def owed_steps(self, order: int) -> float:
        """Where it lowers the round's value, only a whole step is owed, and beside a narrow limit none is."""
        short = float(self._optimum[order] - self.steps[order])
        if self._book.worth[order] >= 0:
            return max(math.ceil(short - STEP_NOISE), 0)
        return 0 if self._narrow else max(math.floor(short + STEP_NOISE), 0)

    def options(self, order: int) -> Options:
        """An order better than the clearing price may also take back what another gained, if value rises by it."""
        book, changed = self._book, self._changed
        given = np.ceil(self.steps[changed] - self._optimum[changed] - STEP_NOISE) * self._in_the_money[order]
        if not book.is_release[order]:
            worth, costly = book.worth[order], book.worth[changed] > 0
            given[costly] = np.minimum(given[costly], np.ceil(worth / book.worth[changed][costly] - 1e-9) - 1)
        givers = np.flatnonzero((given > 0) & ~book.is_release[changed])
        givers = givers[(given[givers] * book.worth[changed[givers]] < book.worth[order]) | book.is_release[order]]
        givers, given = np.r_[0, givers], np.r_[0, given[givers]]
        excess_mw = self._excess_mw + self.flow_mw(order) - given[:, None] * self._flow_mw[givers]
        return Options(changed[givers], given, excess_mw)

    def flow_mw(self, order: int) -> Floats:
        """What one step of the order puts on each limit."""
        return np.asarray(self._flow_mw[np.searchsorted(self._changed, order)])

    def room_in_steps(self, order: int) -> float:
        flow_mw = self.flow_mw(order)
        loaded = flow_mw > 1e-12
        return float(np.floor(-self._excess_mw[loaded] / flow_mw[loaded]).min(initial=np.inf))

    def move(self, order: int, steps: float) -> None:
        self.steps[order] += steps
        self._excess_mw += steps * self.flow_mw(order)
