"""A guided local search that removes the overloads left by rounding, moving the marginal orders a step at a time.

Each move gains most in value less penalties for overload. When no move gains, the limits still broken become dearer.
Only a limit that stays broken brings in orders better than the clearing price, those with least to lose first.
"""

import numpy as np

from solver.arrays import Floats, Mask
from solver.book import Book
from solver.feasibility import SOLVED_MW
from solver.rows import Key, Rows

SHORTLIST = 48
PATIENCE = 6
"""How often a limit becomes dearer before more orders are brought in to relieve it."""
RECRUITS = 2
MARGIN = 0.02
"""Each time a limit becomes dearer, its penalty starts this share of a step's flow sooner."""


class Repair:
    def __init__(self, book: Book, most: Floats, surplus: Floats, marginal: Mask, prices: dict[Key, float]) -> None:
        self._book, self._most, self._prices = book, most, prices
        self.regret = np.where(book.is_release, book.release_priority, np.maximum(surplus, 0))
        self._worth = np.where(book.is_release, self.regret, book.worth)
        self._typical_price = float(np.median(list(prices.values()) or [1]))
        self._movable = marginal.copy()
        self._raises = np.empty(0)
        self._moves_left = 2000 + 40 * np.count_nonzero(marginal)

    def within(self, rows: Rows, steps: Floats) -> Floats | None:
        """Steps that meet these limits, or None if the search runs out. Later calls may only add limits."""
        self._raises = np.r_[self._raises, np.zeros(len(rows) - len(self._raises))]
        steps = steps.copy()
        while (stubborn := self._search(rows, steps)).any():
            if self._moves_left <= 0:
                return None
            self._recruit(rows[stubborn], steps)
        return steps

    def _search(self, rows: Rows, steps: Floats) -> Mask:
        """Change the steps in place, until they fit or some limits prove stubborn."""
        book, orders = self._book, np.flatnonzero(self._movable)
        # Flows are in steps. Moves are each order's step up, and then each one's step down.
        up = (rows.factors @ book.paths[:, orders]).toarray()
        by_limit = np.c_[up, -up]
        by_move, worth = by_limit.T.copy(), np.r_[self._worth[orders], -self._worth[orders]]
        reach = np.abs(up).max(axis=1, initial=0)
        price = np.array([self._prices.get(key, 0) for key in rows.keys]) + self._typical_price
        excess = rows.factors @ (book.paths @ steps) - rows.room_mw / book.step_mw
        tolerance = SOLVED_MW / 2 / rows.scale / book.step_mw
        while (broken := excess > tolerance).any() and self._moves_left > 0:
            self._moves_left -= 1
            penalty = price * 1.5 ** np.minimum(self._raises + 1, 100)
            padded = excess + np.minimum(MARGIN * self._raises, 0.5) * reach
            # The penalty is convex, so its slope bounds a move's gain. Only the most promising are worked out.
            slope = worth - penalty[padded > 0] @ by_limit[padded > 0]
            slope[np.r_[steps[orders] >= self._most[orders], steps[orders] <= 0]] = -np.inf
            moves = np.argsort(-slope, kind="stable")[: min(SHORTLIST, np.count_nonzero(slope > 0))]
            gain = worth[moves] - (np.maximum(by_move[moves] + padded, 0) - np.maximum(padded, 0)) @ penalty
            if gain.max(initial=0) > 1e-6:
                move = moves[gain.argmax()]
                steps[orders[move % len(orders)]] += 1 if move < len(orders) else -1
                excess += by_move[move]
                continue
            self._raises[broken] += 1
            if (stubborn := broken & (self._raises % PATIENCE == 0)).any():
                return np.asarray(stubborn)
        return np.asarray(broken)

    def _recruit(self, rows: Rows, steps: Floats) -> None:
        resting = np.flatnonzero((steps > 0) & ~self._movable)
        for index in range(len(rows)):
            relief = self._book.paths[:, resting].T @ rows.factors[[index]].toarray().ravel()
            helpful = np.flatnonzero(relief > 1e-9)
            cheapest = np.argsort(self.regret[resting[helpful]] / relief[helpful], kind="stable")[:RECRUITS]
            self._movable[resting[helpful[cheapest]]] = True
