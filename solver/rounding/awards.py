"""Rounding finds whole steps that stay feasible, at prices that are already fixed."""

import time
from dataclasses import replace

import numpy as np

from solver.arrays import Floats
from solver.certificate.adjustments import Adjustments, Unrounded, is_small
from solver.certificate.exchanges import better_exchange
from solver.network.active import ActiveConstraints
from solver.network.constraints import LimitKey
from solver.network.feasibility import SOLVED_MW
from solver.orders import AT_THE_PRICE, OrderBook, whole_steps
from solver.rounding.repair import Choices, Repair
from solver.rounding.trimming import trim

MOST_TIED = 500
"""Of the orders at the clearing price that are not partly filled, no more than this start in the search."""
FEW_MARGINAL = 15
"""With no more marginal orders than this, integer programming is tried beside the local search."""


class Rounding:
    def __init__(
        self,
        active: ActiveConstraints,
        book: OrderBook,
        optimum_mw: Floats,
        surplus: Floats,
        shadow_prices: dict[LimitKey, float],
        exact_if_small: bool,
    ) -> None:
        self._active, self._book = active, book
        in_the_money = surplus > 10 * AT_THE_PRICE
        eligible = book.may_be_awarded(surplus, optimum_mw)
        self._unrounded = Unrounded(book, optimum_mw, in_the_money, eligible, exact_if_small and is_small(eligible))
        marginal = eligible & ~in_the_money & ~book.is_release
        tied = marginal & ((optimum_mw <= 0) | (optimum_mw >= book.size_mw))
        marginal[np.flatnonzero(tied)[MOST_TIED:]] = False
        self._choices = Choices(
            book.paths,
            book.step_mw,
            most_steps=whole_steps(np.where(book.is_release, optimum_mw, eligible * book.size_mw), book.step_mw),
            value=np.where(book.is_release, book.release_priority, book.value),
            loss_per_mw=np.where(book.is_release, book.release_priority, surplus * in_the_money),
            marginal=marginal,
        )
        self._repair = Repair(self._choices, shadow_prices)
        self.cut_short = False
        """This is set if the round was small enough for the very best steps, but the search did not end."""

    def steps(self) -> Floats:
        """If the search for the best steps is cut short, what it found competes with a start near the optimum."""
        best = self._best() if self._unrounded.exact else None
        found = [] if best is None else [self._finished(best)]
        if best is None or self.cut_short:
            found.append(self._finished(self._near_the_optimum()))
        return max(found, key=lambda steps: float(self._choices.value @ steps))

    def _near_the_optimum(self) -> Floats:
        step_mw = self._book.step_mw
        rounded_down = whole_steps(self._unrounded.mw, step_mw)
        if self._active.admits(rounded_down * step_mw):
            return rounded_down
        return np.minimum(np.rint(self._unrounded.mw / step_mw), self._choices.most_steps)

    def _finished(self, steps: Floats) -> Floats:
        """Make the steps fit, and then give back all that has room."""
        active, step_mw = self._active, self._book.step_mw
        while True:
            if not active.admits(steps * step_mw):
                steps = self._repaired(steps)
            if self._choices.value @ steps < -AT_THE_PRICE and len(self._unrounded.narrow_limits(active.constraints)):
                steps = np.zeros(len(steps))  # Awarding nothing is worth more.
            steps = self._given_back(steps)
            if active.add_broken(steps * step_mw):
                continue
            if (exchange := better_exchange(self._unrounded, active, steps)) is None:
                return steps
            _, steps = exchange

    def blocking(self, steps: Floats) -> list[LimitKey]:
        """For each adjustment that is left, name the limit that it would break most. Then name a narrow limit."""
        limits = self._active.constraints
        adjustments = Adjustments(self._unrounded, limits, steps)
        rows = {row for order in adjustments.claimants() for row in adjustments.options(order).excess_mw.argmax(axis=1)}
        return [limits.keys[row] for row in (*rows, *self._unrounded.narrow_limits(limits)[:1])]

    def _best(self) -> Floats | None:
        book, active, optimum_steps = self._book, self._active, self._unrounded.mw / self._book.step_mw
        if np.abs(optimum_steps - np.rint(optimum_steps)).max(initial=0) * book.step_mw < SOLVED_MW / 100:
            return None  # The optimum is in whole steps already.
        from solver.rounding.integer import EXACT_SECONDS, best_steps

        until = time.monotonic() + EXACT_SECONDS
        while True:
            steps, is_best = best_steps(self._choices, active.constraints, book.is_release, optimum_steps, until)
            if steps is None or not active.admits(steps * book.step_mw):
                self.cut_short = True
                return None
            if not active.add_broken(steps * book.step_mw):
                self.cut_short = not is_best
                return steps

    def _repaired(self, steps: Floats) -> Floats:
        choices, active = self._choices, self._active
        # The premium keeps an order better than the clearing price from being cut only to pack the limits tighter.
        premium = 1 + np.abs(choices.value[choices.marginal]).max(initial=0)
        value = choices.value + premium * self._unrounded.in_the_money
        attempts = [self._repair.within(active.constraints, steps)]
        if np.count_nonzero(choices.marginal) <= FEW_MARGINAL:
            from solver.rounding.integer import steps_nearby

            attempts.insert(0, steps_nearby(replace(choices, value=value), active.constraints, steps))
        fits = [fit for fit in attempts if fit is not None and active.admits(fit * choices.step_mw)]
        if not fits:
            return trim(active, steps, choices.step_mw, choices.loss_per_mw)
        return max(fits, key=lambda fit: float(value @ fit))

    def _given_back(self, steps: Floats) -> Floats:
        while True:
            adjustments = Adjustments(self._unrounded, self._active.constraints, self._book.in_merit_order(steps))
            for order in adjustments.claimants():
                _give_back(adjustments, order)
            if np.array_equal(adjustments.steps, steps):
                return steps
            steps = adjustments.steps


def _give_back(adjustments: Adjustments, order: int) -> None:
    while owed := adjustments.owed_steps(order):
        givers, given_steps, excess_mw = adjustments.options(order)
        feasible = np.flatnonzero((excess_mw <= SOLVED_MW * 0.99).all(axis=1))
        if not len(feasible):
            return
        adjustments.move(givers[feasible[0]], -given_steps[feasible[0]])
        adjustments.move(order, max(min(owed, adjustments.room_in_steps(order)), 1))
