"""Whole steps that stay feasible, at prices that are already fixed."""

from dataclasses import replace

import numpy as np

from solver.arrays import Floats, Ints
from solver.certificate.adjustments import Remedies, narrow_limits
from solver.network.active import Watchlist
from solver.network.constraints import Key
from solver.network.feasibility import SOLVED_MW
from solver.orders import Book, whole_steps
from solver.rounding.repair import Choices, Repair
from solver.rounding.trimming import trim

AT_THE_MONEY = 1e-6
MOST_TIED = 500
"""Of the orders at the clearing price that are not partly filled, no more than this start in the search."""
FEW_MARGINAL = 15
"""With no more marginal orders than this, integer programming is tried too."""


class Rounding:
    def __init__(
        self, watched: Watchlist, book: Book, optimum_mw: Floats, surplus: Floats, prices: dict[Key, float]
    ) -> None:
        self._watched, self._book, self._optimum_mw, self._surplus = watched, book, optimum_mw, surplus
        self._in_the_money = surplus > 10 * AT_THE_MONEY
        # An order that lost at the round's prices would pay more than its bid.
        eligible = (surplus >= -AT_THE_MONEY) | (optimum_mw > SOLVED_MW)
        marginal = eligible & ~self._in_the_money & ~book.is_release
        tied = marginal & ((optimum_mw <= 0) | (optimum_mw >= book.size_mw))
        marginal[np.flatnonzero(tied)[MOST_TIED:]] = False
        priority = book.release_priority
        self._choices = Choices(
            book.paths,
            book.step_mw,
            most_steps=whole_steps(np.where(book.is_release, optimum_mw, eligible * book.size_mw), book.step_mw),
            worth=np.where(book.is_release, priority, book.worth),
            regret=np.where(book.is_release, priority, surplus * self._in_the_money),
            marginal=marginal,
        )
        self._repair = Repair(self._choices, prices)

    def steps(self) -> Floats:
        """Round down if that fits, or else look near the optimum. Then give back all that fits."""
        step_mw, watched = self._book.step_mw, self._watched
        steps = whole_steps(self._optimum_mw, step_mw)
        if not watched.admits(steps * step_mw):
            steps = np.minimum(np.rint(self._optimum_mw / step_mw), self._choices.most_steps)
        while True:
            if not watched.admits(steps * step_mw):
                steps = self._fitted(steps)
            if self._choices.worth @ steps < -AT_THE_MONEY and len(self._narrow()):
                steps = np.zeros(len(steps))  # Awarding nothing is worth more.
            steps = self._given_back(steps)
            if not watched.add_broken(steps * step_mw):
                return steps

    def _fitted(self, steps: Floats) -> Floats:
        choices, watched = self._choices, self._watched
        # The premium keeps an order better than the clearing price from being cut only to pack the limits tighter.
        worth = choices.worth + self._in_the_money * (1 + np.abs(choices.worth[choices.marginal]).max(initial=0))
        attempts = [self._repair.within(watched.rows, steps)]
        if np.count_nonzero(choices.marginal) <= FEW_MARGINAL:
            from solver.rounding.integer import best_steps

            attempts.insert(0, best_steps(replace(choices, worth=worth), watched.rows, steps))
        fits = [fit for fit in attempts if fit is not None and watched.admits(fit * choices.step_mw)]
        if not fits:
            return trim(watched, steps, choices.step_mw, choices.regret)
        return max(fits, key=lambda fit: float(worth @ fit))

    def blocking(self, steps: Floats) -> list[Key]:
        """For each remedy that is left, the limit that it would break most. Then a narrow limit, if there is one."""
        remedies, rows = self._remedies(steps), self._watched.rows
        limits = {limit for order in remedies.claimants() for limit in remedies.options(order).excess_mw.argmax(axis=1)}
        narrow = self._narrow()
        return [rows.keys[limit] for limit in (*limits, *narrow[:1])]

    def _given_back(self, steps: Floats) -> Floats:
        while True:
            remedies = self._remedies(self._book.in_merit_order(steps))
            for order in remedies.claimants():
                _apply(remedies, order)
            if np.array_equal(remedies.steps, steps):
                return steps
            steps = remedies.steps

    def _narrow(self) -> Ints:
        return narrow_limits(self._book, self._watched.rows, self._optimum_mw)

    def _remedies(self, steps: Floats) -> Remedies:
        return Remedies(self._book, self._watched.rows, self._optimum_mw, self._in_the_money, steps)


def _apply(remedies: Remedies, order: int) -> None:
    while owed := remedies.owed_steps(order):
        givers, given_steps, excess_mw = remedies.options(order)
        feasible = np.flatnonzero((excess_mw <= SOLVED_MW * 0.99).all(axis=1))
        if not len(feasible):
            return
        remedies.move(givers[feasible[0]], -given_steps[feasible[0]])
        remedies.move(order, max(min(owed, remedies.room_in_steps(order)), 1))
