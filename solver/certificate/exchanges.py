"""An exchange changes the steps of two orders at once. A finished rounding leaves none that fits and adds value."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.certificate.adjustments import Unrounded
from solver.network.active import ActiveConstraints
from solver.orders import STEP_NOISE, whole_steps

LONGEST = 12
"""The first order of an exchange moves by up to this many steps, or else as far as it can."""


class Leeway(NamedTuple):
    """Each order may be exchanged between these numbers of steps. An exchange starts with one of the `firsts`."""

    firsts: Ints
    fewest: Floats
    most: Floats


def better_exchange(unrounded: Unrounded, active: ActiveConstraints, steps: Floats) -> tuple[int, Floats] | None:
    """Find an order, and steps that fit the whole network in which an exchange that it starts has added value."""
    leeway = _leeway(unrounded, steps)
    for first in leeway.firsts.tolist():
        while (exchanged := _best_exchange(unrounded, active, steps, leeway, first)) is not None:
            if not active.add_broken(exchanged * unrounded.book.step_mw):
                return first, exchanged
    return None


def _leeway(unrounded: Unrounded, steps: Floats) -> Leeway:
    """In an exact rounding any two orders may exchange. In another, a better order may undo a deep cut."""
    book = unrounded.book
    if unrounded.exact:
        free = unrounded.may_be_awarded & ~book.is_release
        firsts = np.flatnonzero(free) if len(unrounded.fractional) else np.empty(0, dtype=np.intp)
        return Leeway(firsts, np.where(free, 0, steps), np.where(free, book.size_steps, steps))
    rounded_down = whole_steps(unrounded.mw, book.step_mw)
    deeply_cut = unrounded.in_the_money & ~book.is_release & (rounded_down - steps >= 2)
    gained = ~book.is_release & (steps > unrounded.mw / book.step_mw + STEP_NOISE)
    return Leeway(
        np.flatnonzero(deeply_cut), np.where(gained, rounded_down, steps), np.where(deeply_cut, rounded_down, steps)
    )


def _best_exchange(
    unrounded: Unrounded, active: ActiveConstraints, steps: Floats, leeway: Leeway, first: int
) -> Floats | None:
    """For each move of the first order, the limits leave each other order a range. Its better end is tried."""
    book = unrounded.book
    orders = np.union1d(np.flatnonzero(leeway.fewest < leeway.most), [first])
    flows = active.constraints.flows_per_mw(book.paths[:, orders])
    flows[np.abs(flows) < 1e-12] = 0
    spare = active.spare_mw(steps * book.step_mw) / book.step_mw
    down, up = (leeway.fewest - steps)[orders], (leeway.most - steps)[orders]
    own = int(np.searchsorted(orders, first))
    moves = np.unique(np.clip(np.r_[down[own], -LONGEST : LONGEST + 1, up[own]], down[own], up[own]))
    down[own] = up[own] = 0

    best, most_gain = None, 1e-4 + 1e-9 * float(np.abs(book.value[orders]).max())
    for move in moves[moves != 0]:
        left = (spare - move * flows[:, own] + 1e-10)[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = left / flows
        highest = np.minimum(np.floor(np.where(flows > 0, reach, np.inf).min(axis=0, initial=np.inf)), up)
        lowest = np.maximum(np.ceil(np.where(flows < 0, reach, -np.inf).max(axis=0, initial=-np.inf)), down)
        fits = (lowest <= highest) & ~((flows == 0) & (left < 0)).any(axis=0)
        answer = np.where(book.value[orders] > 0, highest, lowest)
        gain = np.where(fits, move * book.value[first] + answer * book.value[orders], -np.inf)
        if gain.max() > most_gain:
            other, most_gain, best = gain.argmax(), gain.max(), steps.copy()
            best[first] += move
            best[orders[other]] += answer[other]
    return best
