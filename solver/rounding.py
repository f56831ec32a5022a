"""Whole steps that stay feasible, at prices that are already fixed."""

from collections.abc import Iterator

import numpy as np

from solver.arrays import Floats
from solver.book import Book, whole_steps
from solver.feasibility import SOLVED_MW
from solver.remedies import Remedies
from solver.repair import Repair
from solver.rows import Key
from solver.trimming import trim
from solver.watchlist import Watchlist

AT_THE_MONEY = 1e-6
FEW_MARGINAL = 15
"""Up to this many marginal orders are rounded by integer programming."""
INTEGER_VARIABLES = 80


class Rounding:
    def __init__(
        self, watched: Watchlist, book: Book, optimum_mw: Floats, surplus: Floats, prices: dict[Key, float]
    ) -> None:
        self._watched, self._book, self._optimum_mw, self._surplus = watched, book, optimum_mw, surplus
        self._in_the_money = surplus > 10 * AT_THE_MONEY
        # An order that lost at the round's prices would pay more than its bid.
        eligible = (surplus >= -AT_THE_MONEY) | (optimum_mw > SOLVED_MW)
        self._most = whole_steps(np.where(book.is_release, optimum_mw, eligible * book.size_mw), book.step_mw)
        self._marginal = eligible & ~self._in_the_money & ~book.is_release
        self._repair = Repair(book, self._most, surplus, self._marginal, prices)

    def steps(self) -> Floats:
        """Round down if that fits, or else look near the optimum. Then give back all that fits."""
        step_mw, watched = self._book.step_mw, self._watched
        steps = whole_steps(self._optimum_mw, step_mw)
        if not watched.admits(steps * step_mw):
            steps = np.minimum(np.rint(self._optimum_mw / step_mw), self._most)
        while True:
            if not watched.admits(steps * step_mw):
                steps = next(
                    fitted
                    for fitted in self._attempts(steps)
                    if fitted is not None and watched.admits(fitted * step_mw)
                )
            steps = self._given_back(steps)
            if not watched.add_broken(steps * step_mw):
                return steps

    def _attempts(self, steps: Floats) -> Iterator[Floats | None]:
        if np.count_nonzero(self._marginal) <= FEW_MARGINAL:
            yield self._by_integer_programme(steps)
        yield self._repair.within(self._watched.rows, steps)
        yield trim(self._watched, steps, self._book.step_mw, self._repair.regret)

    def _by_integer_programme(self, steps: Floats) -> Floats | None:
        """A premium keeps an order better than the clearing price from being cut merely to pack the limits tighter."""
        from solver.integer_model import best_steps

        book, regret = self._book, np.where(self._marginal, 0, self._repair.regret)
        orders = np.flatnonzero(self._most > 0)
        orders = orders[np.argsort(regret[orders], kind="stable")[:INTEGER_VARIABLES]]
        premium = 1 + np.abs(book.worth[self._marginal]).max(initial=0)
        worth = np.where(book.is_release, regret, book.worth + premium * self._in_the_money)
        return best_steps(book, self._watched.rows, steps, orders, worth, self._most)

    def blocking(self, steps: Floats) -> list[Key]:
        """For each remedy that is left, the limit that it would break most."""
        remedies = self._remedies(steps)
        limits = {limit for order in remedies.claimants() for limit in remedies.options(order).excess_mw.argmax(axis=1)}
        return [self._watched.rows.keys[limit] for limit in limits]

    def _given_back(self, steps: Floats) -> Floats:
        while True:
            remedies = self._remedies(self._book.in_merit_order(steps))
            for order in remedies.claimants():
                _apply(remedies, order)
            if np.array_equal(remedies.steps, steps):
                return steps
            steps = remedies.steps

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
