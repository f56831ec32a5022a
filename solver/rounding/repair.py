"""A guided local search that removes the overloads left by rounding, moving the marginal orders a step at a time.

Each move gains most in value less penalties for overload. When no move gains, the limits still broken become dearer,
or, if none is, all become cheaper and the search goes on for a better fit. Only a limit that stays broken brings in
the other orders, those with least to lose first.
"""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Floats, Mask, Sparse
from solver.network.constraints import Constraints, LimitKey
from solver.network.feasibility import SOLVED_MW

SHORTLIST = 48
PATIENCE = 8
"""How often a limit becomes dearer before more orders are brought in to relieve it."""
RECRUITS = 2
MARGIN = 0.02
"""Each time a limit becomes dearer, its penalty starts this share of a step's flow sooner."""
FITS = 6
"""The search keeps the best of this many fits."""
EASING = 0.6


@dataclass(frozen=True)
class Choices:
    """What may be changed in rounding. `regret` is what each order loses for a MW cut."""

    paths: Sparse
    step_mw: float
    most_steps: Floats
    value: Floats
    loss_per_mw: Floats
    marginal: Mask


class Repair:
    def __init__(self, choices: Choices, shadow_prices: dict[LimitKey, float]) -> None:
        self._choices, self._prices = choices, shadow_prices
        self._typical_price = float(np.median(list(shadow_prices.values()) or [1]))
        self._movable = choices.marginal.copy()
        self._raises = np.empty(0)
        self._moves_left = 2000 + 60 * np.count_nonzero(choices.marginal)

    def within(self, constraints: Constraints, steps: Floats) -> Floats | None:
        """Steps that meet these limits, or None if the search runs out. Later calls may only add limits."""
        wanted = 1 if len(self._raises) else FITS
        self._raises = np.r_[self._raises, np.zeros(len(constraints) - len(self._raises))]
        steps, fits = steps.copy(), list[Floats]()
        while self._moves_left > 0 and len(fits) < wanted:
            if fits and np.array_equal(steps, fits[-1]):
                self._raises = np.floor(self._raises * EASING)
            if (stubborn := self._search(constraints, steps)).any():
                self._recruit(constraints[stubborn], steps)
            else:
                fits.append(steps.copy())
        return max(fits, key=lambda fit: float(self._choices.value @ fit), default=None)

    def _search(self, constraints: Constraints, steps: Floats) -> Mask:
        """Change the steps in place, until no move gains and either they fit or some limits have proved stubborn."""
        choices, orders = self._choices, np.flatnonzero(self._movable)
        # Flows are in steps. Moves are each order's step up, and then each one's step down.
        up = (constraints.shift_factors @ choices.paths[:, orders]).toarray()
        by_limit = np.c_[up, -up]
        by_move, value = by_limit.T.copy(), np.r_[choices.value[orders], -choices.value[orders]]
        reach = np.abs(up).max(axis=1, initial=0)
        price = np.array([self._prices.get(key, 0) for key in constraints.keys]) + self._typical_price
        excess = constraints.shift_factors @ (choices.paths @ steps) - constraints.room_mw / choices.step_mw
        tolerance = SOLVED_MW * 0.99 / constraints.scale / choices.step_mw
        while self._moves_left > 0:
            self._moves_left -= 1
            penalty = price * 1.5 ** np.minimum(self._raises + 1, 100)
            padded = excess + np.minimum(MARGIN * self._raises, 0.5) * reach
            # The penalty is convex, so its slope bounds a move's gain. Only the most promising are worked out.
            slope = value - penalty[padded > 0] @ by_limit[padded > 0]
            slope[np.r_[steps[orders] >= choices.most_steps[orders], steps[orders] <= 0]] = -np.inf
            moves = np.argsort(-slope, kind="stable")[: min(SHORTLIST, int(np.count_nonzero(slope > 0)))]
            gain = value[moves] - (np.maximum(by_move[moves] + padded, 0) - np.maximum(padded, 0)) @ penalty
            if gain.max(initial=0) > 1e-6:
                move = moves[gain.argmax()]
                steps[orders[move % len(orders)]] += 1 if move < len(orders) else -1
                excess += by_move[move]
                continue
            broken = excess > tolerance
            self._raises[broken] += 1
            if (stubborn := broken & (self._raises % PATIENCE == 0)).any() or not broken.any():
                return np.asarray(stubborn)
        return np.asarray(excess > tolerance)

    def _recruit(self, constraints: Constraints, steps: Floats) -> None:
        resting = np.flatnonzero((steps > 0) & ~self._movable)
        paths, loss_per_mw = self._choices.paths[:, resting], self._choices.loss_per_mw[resting]
        for factors in constraints.shift_factors.toarray():
            relief = paths.T @ factors
            helpful = np.flatnonzero(relief > 1e-9)
            cheapest = np.argsort(loss_per_mw[helpful] / relief[helpful], kind="stable")[:RECRUITS]
            self._movable[resting[helpful[cheapest]]] = True
