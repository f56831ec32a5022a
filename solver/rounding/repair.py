"""A guided local search removes the overloads left by rounding, moving the marginal orders a step at a time.

Each move gains most in value less penalties for overload. When no move gains, the limits still broken become dearer.
If none is broken, all become cheaper, and the search goes on for a better fit. Only a limit that stays broken brings in
the other orders, those with least to lose first.
"""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Floats, Mask, Sparse
from solver.network.constraints import Constraints, LimitKey
from solver.network.feasibility import SOLVED_MW

SHORTLIST = 48
"""Only this many of the most promising moves are worked out in full."""
PATIENCE = 8
"""A limit becomes dearer this many times before more orders are brought in to relieve it."""
ORDERS_BROUGHT_IN = 2
MARGIN = 0.02
"""Each time a limit becomes dearer, its penalty starts this share of a step's flow sooner."""
FITS = 6
"""The search keeps the best of this many fits."""
EASING = 0.6


@dataclass(frozen=True)
class Choices:
    """These are the orders as rounding sees them."""

    paths: Sparse
    step_mw: float
    most_steps: Floats
    value: Floats
    loss_per_mw: Floats
    """This is what each order loses for a MW that is cut."""
    marginal: Mask


class Repair:
    def __init__(self, choices: Choices, shadow_prices: dict[LimitKey, float]) -> None:
        self._choices = choices
        self._shadow_prices = shadow_prices
        self._typical_price = float(np.median(list(shadow_prices.values()) or [1]))
        self._movable = choices.marginal.copy()
        self._times_raised = np.empty(0)
        self._moves_left = 2000 + 60 * np.count_nonzero(choices.marginal)

    def within(self, limits: Constraints, steps: Floats) -> Floats | None:
        """Give steps that meet these limits, or None if the search runs out. Later calls may only add limits."""
        wanted = 1 if len(self._times_raised) else FITS
        self._times_raised = np.r_[self._times_raised, np.zeros(len(limits) - len(self._times_raised))]
        steps = steps.copy()
        fits: list[Floats] = []
        while self._moves_left > 0 and len(fits) < wanted:
            if fits and np.array_equal(steps, fits[-1]):
                self._times_raised = np.floor(self._times_raised * EASING)
            still_broken = self._search(limits, steps)
            if still_broken.any():
                self._bring_in_orders(limits[still_broken], steps)
            else:
                fits.append(steps.copy())
        return max(fits, key=lambda fit: float(self._choices.value @ fit), default=None)

    def _search(self, limits: Constraints, steps: Floats) -> Mask:
        """Change the steps in place, until no move gains and either they fit or some limits have stayed broken."""
        choices, orders = self._choices, np.flatnonzero(self._movable)
        # Flows are in steps. The moves are each order's step up, and then each one's step down.
        up = limits.flows_per_mw(choices.paths[:, orders])
        flow_by_limit = np.c_[up, -up]
        flow_by_move = flow_by_limit.T.copy()
        value = np.r_[choices.value[orders], -choices.value[orders]]
        largest_flow = np.abs(up).max(axis=1, initial=0)
        price = np.array([self._shadow_prices.get(key, 0) for key in limits.keys]) + self._typical_price
        excess = limits.shift_factors @ (choices.paths @ steps) - limits.room_mw / choices.step_mw
        tolerance = SOLVED_MW * 0.99 / limits.scale / choices.step_mw
        while self._moves_left > 0:
            self._moves_left -= 1
            penalty = price * 1.5 ** np.minimum(self._times_raised + 1, 100)
            padded = excess + np.minimum(MARGIN * self._times_raised, 0.5) * largest_flow
            # The penalty is convex, so its slope bounds a move's gain.
            most_gain = value - penalty[padded > 0] @ flow_by_limit[padded > 0]
            most_gain[np.r_[steps[orders] >= choices.most_steps[orders], steps[orders] <= 0]] = -np.inf
            moves = np.argsort(-most_gain, kind="stable")[: min(SHORTLIST, int(np.count_nonzero(most_gain > 0)))]
            added_overload = np.maximum(flow_by_move[moves] + padded, 0) - np.maximum(padded, 0)
            gain = value[moves] - added_overload @ penalty
            if gain.max(initial=0) > 1e-6:
                move = moves[gain.argmax()]
                steps[orders[move % len(orders)]] += 1 if move < len(orders) else -1
                excess += flow_by_move[move]
                continue
            broken = excess > tolerance
            self._times_raised[broken] += 1
            still_broken = broken & (self._times_raised % PATIENCE == 0)
            if still_broken.any() or not broken.any():
                return np.asarray(still_broken)
        return np.asarray(excess > tolerance)

    def _bring_in_orders(self, limits: Constraints, steps: Floats) -> None:
        others = np.flatnonzero((steps > 0) & ~self._movable)
        paths, loss_per_mw = self._choices.paths[:, others], self._choices.loss_per_mw[others]
        for shift_factors in limits.shift_factors.toarray():
            relief = paths.T @ shift_factors
            helpful = np.flatnonzero(relief > 1e-9)
            cheapest = np.argsort(loss_per_mw[helpful] / relief[helpful], kind="stable")[:ORDERS_BROUGHT_IN]
            self._movable[others[helpful[cheapest]]] = True
