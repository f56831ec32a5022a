"""The adjustments that an order cut by rounding could fairly ask for. A finished rounding leaves none that fits."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Mask
from solver.network.constraints import Constraints
from solver.orders import EXACT_ORDERS, FRACTION_MW, STEP_NOISE, OrderBook


@dataclass(frozen=True)
class Unrounded:
    """This is what rounding starts from: the optimum in fractions of a MW, and how the orders stand to its prices."""

    book: OrderBook
    mw: Floats
    in_the_money: Mask
    """These orders are better than the price."""
    may_be_awarded: Mask
    exact: bool
    """If this is set, the awards are the very best whole steps, so nobody is owed a step that lowers the value."""

    @cached_property
    def fractional(self) -> Ints:
        step_mw = self.book.step_mw
        return np.flatnonzero(np.abs(self.mw - np.rint(self.mw / step_mw) * step_mw) > FRACTION_MW)

    def disturbance_mw(self, limits: Constraints) -> Floats:
        """Give the most that rounding each fractional order can move each limit's flow."""
        flows = limits.flows_per_mw(self.book.paths[:, self.fractional])
        return np.asarray(self.book.step_mw * np.abs(flows).sum(axis=1))

    def narrow_limits(self, limits: Constraints) -> Ints:
        """These have less room than rounding can disturb, so they may leave no whole steps near the optimum."""
        return np.flatnonzero(limits.room_mw < self.disturbance_mw(limits) * 1.0001)


def is_small(may_be_awarded: Mask) -> bool:
    return bool(np.count_nonzero(may_be_awarded) <= EXACT_ORDERS)


class Options(NamedTuple):
    """These are the ways to give one order one more step. In the first, nobody gives anything back."""

    givers: Ints
    given_steps: Floats
    excess_mw: Floats
    """Options by limits: the overload that would follow."""


class Adjustments:
    def __init__(self, unrounded: Unrounded, limits: Constraints, steps: Floats) -> None:
        self.steps = steps.copy()
        self._book = book = unrounded.book
        self._may_take_back = unrounded.in_the_money | book.is_release
        self._only_if_value_rises = unrounded.exact or len(unrounded.narrow_limits(limits)) > 0
        self._optimum = unrounded.mw / book.step_mw
        self._changed = np.flatnonzero(np.abs(self._optimum - steps) > STEP_NOISE)
        self._flow_mw = limits.flows_per_mw(book.paths[:, self._changed]).T * (book.step_mw * limits.scale)
        self._excess_mw = -limits.spare_mw(book.paths @ (steps * book.step_mw)) * limits.scale

    def claimants(self) -> list[int]:
        """List the orders that may ask for another step, the most valuable first."""
        orders = [order for order in self._changed.tolist() if self.owed_steps(order)]
        return sorted(orders, key=lambda order: (not self._book.is_release[order], -self._book.value[order]))

    def owed_steps(self, order: int) -> float:
        """Where a step lowers the round's value, only a whole one is owed, and beside a narrow limit none is."""
        short = float(self._optimum[order] - self.steps[order])
        if self._book.value[order] >= 0:
            return max(math.ceil(short - STEP_NOISE), 0)
        return 0 if self._only_if_value_rises else max(math.floor(short + STEP_NOISE), 0)

    def options(self, order: int) -> Options:
        """An order better than the clearing price may also take back what another gained, if value rises by it."""
        book, changed = self._book, self._changed
        own_value, values = book.value[order], book.value[changed]
        given = np.ceil(self.steps[changed] - self._optimum[changed] - STEP_NOISE) * self._may_take_back[order]
        if not book.is_release[order]:
            costly = values > 0
            given[costly] = np.minimum(given[costly], np.ceil(own_value / values[costly] - 1e-9) - 1)
        value_rises = (given * values < own_value) | book.is_release[order]
        givers = np.flatnonzero((given > 0) & ~book.is_release[changed] & value_rises)
        givers, given = np.r_[0, givers], np.r_[0, given[givers]]
        excess_mw = self._excess_mw + self.flow_mw(order) - given[:, None] * self._flow_mw[givers]
        return Options(changed[givers], given, excess_mw)

    def flow_mw(self, order: int) -> Floats:
        """Give what one step of the order puts on each limit."""
        return np.asarray(self._flow_mw[np.searchsorted(self._changed, order)])

    def room_in_steps(self, order: int) -> float:
        flow_mw = self.flow_mw(order)
        loaded = flow_mw > 1e-12
        return float(np.floor(-self._excess_mw[loaded] / flow_mw[loaded]).min(initial=np.inf))

    def move(self, order: int, steps: float) -> None:
        self.steps[order] += steps
        self._excess_mw += steps * self.flow_mw(order)
