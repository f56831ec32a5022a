"""The auction as the tariff states it. This is the model of record, which the fast path is tested against."""

import cvxpy
import numpy as np

from solver.arrays import Floats
from solver.models.solving import solved
from solver.network.active import NumericalError
from solver.network.constraints import Constraints
from solver.orders import OrderBook
from solver.programme import Programme, Solution


class AuctionModel:
    """HiGHS solves the model, unless `interior_point` asks for Clarabel, which shares no code with it."""

    def __init__(self, book: OrderBook, interior_point: bool = False) -> None:
        self._book = book
        self._interior_point = interior_point

    def solve(self, programme: Programme, limits: Constraints) -> Solution | None:
        paths = self._book.paths
        bid_price = np.where(self._book.is_purchase, programme.value, 0)
        reserve_price = np.where(self._book.is_purchase, 0, -programme.value)

        # 19.9.5: no award is more than was bid or offered. A release's bounds are both its quantity.
        awarded_mw = cvxpy.Variable(len(self._book), "awarded_mw", bounds=[programme.lower_mw, programme.upper_mw])
        injection_mw = cvxpy.Variable(paths.shape[0], "injection_mw")

        # 19.9.7: a TCC is an injection at its POI and a withdrawal at its POW. A sale takes both away.
        awards_are_injections = injection_mw == paths @ awarded_mw
        # 19.9.7: with the outstanding rights, the scaled awards fit every limit, in every contingency.
        simultaneously_feasible = limits.shift_factors @ injection_mw <= limits.room_mw
        # 19.9.5: the awards maximise the value of the bids, less the reserve prices of the TCCs sold.
        net_value = bid_price @ awarded_mw - reserve_price @ awarded_mw

        auction = cvxpy.Problem(cvxpy.Maximize(net_value), [awards_are_injections, simultaneously_feasible])
        if not solved(auction, cvxpy.CLARABEL if self._interior_point else cvxpy.HIGHS):
            if auction.status in (cvxpy.INFEASIBLE, cvxpy.settings.INFEASIBLE_OR_UNBOUNDED):
                return None
            raise NumericalError(f"the solver ended the round's linear programme as {auction.status or 'a failure'}")
        # 19.9.5: the prices are the shadow prices of the limits.
        solution = Solution(awarded_mw.value, simultaneously_feasible.dual_value)
        return self._on_the_bounds(programme, limits, solution) if self._interior_point else solution

    def _on_the_bounds(self, programme: Programme, limits: Constraints, inside: Solution) -> Solution:
        """An interior point stops just short of every bound, but pricing must know exactly which are reached.

        Of a distance to a bound and its price, one tends to zero. The smaller is taken to be zero already.
        """
        paths = self._book.paths

        def surplus(shadow_prices: Floats) -> Floats:
            return np.asarray(programme.value - paths.T @ (limits.shift_factors.T @ shadow_prices))

        gain = surplus(inside.shadow_prices)
        is_full = (gain > programme.upper_mw - inside.mw) | (programme.lower_mw == programme.upper_mw)
        is_empty = -gain > inside.mw - programme.lower_mw
        mw = np.select([is_full, is_empty], [programme.upper_mw, programme.lower_mw], inside.mw)
        is_binding = inside.shadow_prices > limits.spare_mw(paths @ inside.mw)
        shadow_prices = np.where(is_binding, inside.shadow_prices, 0)

        marginal = np.flatnonzero(~is_full & ~is_empty)
        flows = limits[is_binding].flows_per_mw(paths[:, marginal])
        if flows.size:
            mw[marginal] += np.linalg.lstsq(flows, limits.spare_mw(paths @ mw)[is_binding], rcond=1e-10)[0]
            shadow_prices[is_binding] += np.linalg.lstsq(flows.T, surplus(shadow_prices)[marginal], rcond=1e-10)[0]
        return Solution(mw, shadow_prices)
