"""A round as the solver sees it. Equal orders are merged and sorted, so the order of submission changes nothing."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from domain.auctions.actions import Engine
from domain.auctions.auction import Auction
from domain.auctions.events import PeriodPrices, RoundPlan, Side, TccOffered
from domain.auctions.orders import Standing
from domain.auctions.settling import Fill
from domain.core.api import ZERO, Books, Refused, Term, require, tidy
from domain.core.money import apportion
from domain.holdings.lots import take
from domain.network.state import Points
from domain.network.study import DatedStudy
from solver.api import Order, RoundRequest, RoundResult

CUT_BY_ROUNDING = "cut by rounding, to keep the awards feasible in whole steps"
CUT_FOR_FEASIBILITY = "not all sold: removing more would break simultaneous feasibility (19.9.7)"
SOLVED_MW = 1e-6


class Market(NamedTuple):
    """Orders that agree in all of these are equal, and share their award pro rata."""

    side: Side
    poi: str
    pow: str
    first_period: int
    last_period: int
    takes_any_price: bool
    price: Decimal


@dataclass(frozen=True)
class RoundModel:
    """This is everything about a round, but its orders, that the solver needs."""

    books: Books
    auction: Auction
    plan: RoundPlan
    dated: DatedStudy
    scale: Decimal
    loading_scales: Mapping[str, Decimal]
    engine: Engine

    @property
    def step_mw(self) -> Decimal:
        return self.auction.opened.mw_step

    def solve(self, orders: Sequence[Standing], counterflows: Sequence[Standing]) -> "Solution":
        """The counterflows follow the participants' orders, and each stands alone."""
        groups = self._groups(orders)
        for counterflow in counterflows:
            groups += self._groups([counterflow])
        request = RoundRequest.model_construct(
            networks=self.dated.study.networks,
            stretches=self.dated.study.stretches,
            orders=tuple(self._merged(market, group) for market, group in groups),
            scale=float(self.scale),
            step_mw=float(self.step_mw),
            engine=self.engine,
        )
        _require_points_on_networks(request)
        answer = self.books.services.solver().clear(request)
        if faults := self.books.services.checker().faults(request, answer):
            raise Refused(*(f"the solver's answer fails its check: {fault}" for fault in faults), code="solver_failed")
        return Solution(self, request, [group for _, group in groups], answer)

    def _groups(self, orders: Sequence[Standing]) -> list[tuple[Market, list[Standing]]]:
        periods = self.auction.periods(self.plan)
        period_starting = {period.start: index for index, period in enumerate(periods)}
        period_ending = {period.end: index for index, period in enumerate(periods)}
        current = self.books[Points].current
        step_mw = self.step_mw
        equal: defaultdict[Market, list[Standing]] = defaultdict(list)
        for each in orders:
            order = each.order
            if order.mw >= step_mw:
                market = Market(
                    order.side,
                    current(order.poi),
                    current(order.pow),
                    period_starting[order.start],
                    period_ending[order.end],
                    order.price is None,
                    order.price or ZERO,
                )
                equal[market].append(each)
        for group in equal.values():
            if len(group) > 1:
                # Leftover steps go by bidder name.
                group.sort(key=lambda each: (each.order.participant, -each.order.mw, each.order.bid))
        return sorted(equal.items())

    def _merged(self, market: Market, group: Sequence[Standing]) -> Order:
        step_mw = self.step_mw
        mw = sum(each.order.mw // step_mw for each in group) * step_mw
        price = None if market.takes_any_price else float(market.price)
        loading_scale = self.loading_scales.get(group[0].order.bid)
        return Order(
            market.side,
            market.poi,
            market.pow,
            float(mw),
            price,
            market.first_period,
            market.last_period,
            float(loading_scale) if loading_scale else None,
        )


@dataclass(frozen=True)
class Solution:
    """This is the solver's answer, once it has been checked, in the ledger's terms."""

    model: RoundModel
    request: RoundRequest
    groups: list[list[Standing]]
    """Each of the request's orders stands for one group of equal orders."""
    answer: RoundResult

    def prices(self) -> tuple[PeriodPrices, ...]:
        periods = self.model.auction.periods(self.model.plan)
        return tuple(
            PeriodPrices(
                start=period.start,
                end=period.end,
                # Adding zero turns -0.0000 into 0.0000.
                by_point={point: Decimal(f"{price:.4f}") + 0 for point, price in sorted(prices.items())},
            )
            for period, prices in zip(periods, self.answer.prices, strict=True)
        )

    def path_price(self, path: tuple[str, str], term: Term) -> Decimal:
        poi, pow = self.model.books[Points].current_path(*path)
        periods = zip(self.model.auction.periods(self.model.plan), self.answer.prices, strict=True)
        price = sum(prices[pow] - prices[poi] for period, prices in periods if term.covers(period))
        return Decimal(f"{price:.4f}")

    def awards(self) -> Iterator[tuple[Standing, Decimal]]:
        """Give each order that got MW, with its MW. Equal orders share pro rata."""
        step_mw = self.model.step_mw
        for group, awarded_steps in zip(self.groups, self.answer.steps, strict=True):
            if awarded_steps:
                shares = apportion(awarded_steps, [int(each.order.mw // step_mw) for each in group])
                yield from ((each, tidy(steps * step_mw)) for each, steps in zip(group, shares, strict=True) if steps)

    def fills(self) -> list[Fill]:
        """Give the awards in the order of submission."""
        fills = [self._fill(standing, mw) for standing, mw in self.awards()]
        return sorted(fills, key=lambda fill: fill.causes)

    def notes(self) -> dict[str, str]:
        """Say, by bid, why it got less than its price alone would give."""
        notes: dict[str, str] = {}
        unrounded_mw = self.answer.certificate.unrounded_mw
        for index, (order, steps) in enumerate(zip(self.request.orders, self.answer.steps, strict=True)):
            awarded_mw = steps * self.request.step_mw + SOLVED_MW
            if unrounded_mw.get(index, 0) > awarded_mw:
                notes |= {each.order.bid: CUT_BY_ROUNDING for each in self.groups[index]}
            elif order.price is None and order.mw > awarded_mw:
                notes |= {each.order.bid: CUT_FOR_FEASIBILITY for each in self.groups[index]}
        return notes

    def _fill(self, standing: Standing, mw: Decimal) -> Fill:
        order = standing.order
        sold = take(order.lots, mw, order.term, self.model.plan.hours) if isinstance(order, TccOffered) else ()
        return Fill(
            order.bid, order.participant, order.side, order.path, order.term, mw, tuple(sold), (standing.position,)
        )


def _require_points_on_networks(request: RoundRequest) -> None:
    named = {order.poi for order in request.orders} | {order.pow for order in request.orders}
    for network in request.networks:
        absent = ", ".join(sorted(named - network.points.keys()))
        require(not absent, f"bids name {absent}, which the auction's network no longer has", "missing_data")
