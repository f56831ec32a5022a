"""That the awards differ from the unrounded optimum only as rounding can explain."""

from collections.abc import Iterator

import numpy as np

from solver.arrays import Floats, Mask
from solver.certificate.adjustments import Adjustments, Unrounded
from solver.certificate.exchanges import better_exchange
from solver.network.active import ActiveConstraints
from solver.network.constraints import Constraints
from solver.orders import FRACTION_MW

BLOCKED_MW = 1e-7


def passed_over(unrounded: Unrounded, limits: Constraints, steps: Floats) -> Mask:
    """Mark the orders that could have another step, as a worse order on their path holds it or no limit bars it."""
    found = unrounded.book.in_merit_order(steps) > steps
    adjustments = Adjustments(unrounded, limits, steps)
    for order in adjustments.claimants():
        found[order] |= (adjustments.options(order).excess_mw <= BLOCKED_MW).all(axis=1).any()
    return found


def exchangeable(unrounded: Unrounded, limits: Constraints, steps: Floats) -> Mask:
    """Mark an order that could exchange steps with another, within every limit, and add value."""
    active = ActiveConstraints(unrounded.book.test, unrounded.book.paths)
    active.constraints = limits
    found = np.zeros(len(steps), dtype=bool)
    if exchange := better_exchange(unrounded, active, steps):
        found[exchange[0]] = True
    return found


def excessive(unrounded: Unrounded, limits: Constraints, shadow_prices: Floats, steps: Floats) -> Iterator[str]:
    """Rounding disturbs each limit by at most a step of each fractional order, which bounds what it should cost."""
    book = unrounded.book
    cut_mw = unrounded.mw - steps * book.step_mw
    if not len(unrounded.fractional):
        if np.abs(cut_mw).max(initial=0) > 2 * FRACTION_MW:
            yield "the unrounded awards are whole steps already, yet the awards differ from them"
        return
    if len(unrounded.narrow_limits(limits)):
        return
    value_of_a_step_each = np.abs(book.value[unrounded.fractional]).sum() + book.value[cut_mw > 0].max(initial=0)
    allowed = 3 * (shadow_prices @ unrounded.disturbance_mw(limits) + book.step_mw * value_of_a_step_each)
    lost = book.value @ cut_mw
    if lost > allowed + 1e-4:
        yield f"the awards are worth {lost:.2f} less than the unrounded ones, and rounding explains only {allowed:.2f}"
