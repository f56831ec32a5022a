"""Where several prices support the awards, the lowest winning bid sets the price (19.9.5).

On a network that means the shadow prices at which the purchases pay most, and among those the smallest in norm.
"""

from typing import NamedTuple

import cvxpy
import numpy as np

from solver.arrays import Floats
from solver.linear_algebra import FLAT
from solver.models.polishing import Polished, solve_and_polish
from solver.models.solving import keeping_the_maximum


class Orders(NamedTuple):
    flows_per_mw: Floats
    """Orders by limits."""
    surplus: Floats
    """This is what each order gains for a MW at the supporting prices."""


def selected_prices(
    supporting: Floats, partly_filled: Floats, filled: Orders, rejected: Orders, purchased_mw: Floats, headroom: float
) -> Polished:
    """Choose the full limits' shadow prices, starting from some that support the awards.

    `partly_filled` spans the flows of the partly filled orders. `purchased_mw` is the purchases' flow on each limit,
    and `headroom` is how much less than their bids they pay at the supporting prices.
    """
    change = cvxpy.Variable(len(supporting), "change_in_shadow_prices")
    shadow_prices = supporting + change
    further_payments = purchased_mw @ change

    # A limit earns money, and never costs any.
    no_negative_shadow_price = shadow_prices >= 0
    constraints = [no_negative_shadow_price]
    # 19.9.5: an order that is partly filled is priced at exactly its bid or reserve price.
    if len(partly_filled):
        partly_filled_orders_set_the_price = partly_filled @ change == 0
        constraints.append(partly_filled_orders_set_the_price)
    # 19.9.5: no buyer pays more than its bid, and no seller gets less than its reserve price.
    if len(filled.surplus):
        filled_orders_do_not_lose = filled.flows_per_mw @ change <= filled.surplus
        constraints.append(filled_orders_do_not_lose)
    # 19.9.5: no order that was turned away is better than the price.
    if len(rejected.surplus):
        rejected_orders_would_not_gain = rejected.flows_per_mw @ change >= rejected.surplus
        constraints.append(rejected_orders_would_not_gain)

    feasible = np.zeros(len(supporting))
    if (size_mw := float(np.linalg.norm(purchased_mw))) > FLAT:
        # This follows from the bids. It keeps the model bounded while only some of the orders are in it.
        purchases_pay_within_their_bids = purchased_mw[None, :] / size_mw @ change <= headroom / size_mw + 1
        constraints.append(purchases_pay_within_their_bids)
        purchases_pay_most = keeping_the_maximum(further_payments / size_mw, constraints)
        constraints += purchases_pay_most
        feasible = change.value

    typical_price = 1 + np.abs(supporting + feasible).max()
    smallest_in_norm = cvxpy.Minimize(cvxpy.sum_squares(shadow_prices) / typical_price)
    found = solve_and_polish(cvxpy.Problem(smallest_in_norm, constraints), feasible, -supporting, np.ones(change.size))
    return found._replace(point=supporting + found.point)
