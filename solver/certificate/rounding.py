"""Checks that awards differ from the unrounded optimum only as rounding can explain."""

from collections.abc import Iterator

import numpy as np

from solver.arrays import Floats, Mask
from solver.certificate.adjustments import Remedies, disturbance_mw, fractional_orders, narrow_limits
from solver.network.constraints import Rows
from solver.orders import FRACTION_MW, Book

BLOCKED_MW = 1e-7


def passed_over(book: Book, limits: Rows, optimum_mw: Floats, steps: Floats, in_the_money: Mask) -> Mask:
    """The orders that could have another step: one that a worse order on their path holds, or one no limit bars."""
    found = book.in_merit_order(steps) > steps
    remedies = Remedies(book, limits, optimum_mw, in_the_money, steps)
    for order in remedies.claimants():
        found[order] |= (remedies.options(order).excess_mw <= BLOCKED_MW).all(axis=1).any()
    return found


def excessive(book: Book, limits: Rows, shadow_prices: Floats, optimum_mw: Floats, steps: Floats) -> Iterator[str]:
    """Rounding disturbs each limit by at most a step of each fractional order, which bounds what it should cost."""
    cut_mw = optimum_mw - steps * book.step_mw
    fractional = fractional_orders(book, optimum_mw)
    if not len(fractional):
        if np.abs(cut_mw).max(initial=0) > 2 * FRACTION_MW:
            yield "the unrounded awards are whole steps already, yet the awards differ from them"
        return
    if len(narrow_limits(book, limits, optimum_mw)):
        return
    steps_worth = np.abs(book.worth[fractional]).sum() + book.worth[cut_mw > 0].max(initial=0)
    allowed = 3 * (shadow_prices @ disturbance_mw(book, limits, optimum_mw) + book.step_mw * steps_worth)
    lost = book.worth @ cut_mw
    if lost > allowed + 1e-4:
        yield f"the awards are worth {lost:.2f} less than the unrounded ones, and rounding explains only {allowed:.2f}"
