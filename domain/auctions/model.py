"""A round as the solver sees it. Equal orders are merged and sorted, so the order of submission changes nothing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from domain.auctions.events import PeriodPrices, RoundPlan, Side, TccOffered
from domain.auctions.orders import Standing, standings
from domain.auctions.settling import Fill
from domain.auctions.state import Auction
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import require
from domain.core.events import Movement
from domain.core.money import apportion, tidy
from domain.holdings.kinds import FIXED
from domain.holdings.lots import movements, take
from domain.network.state import Points
from domain.network.study import DatedStudy, study_of
from solver.api import Order, RoundRequest, RoundResult

CUT_BY_ROUNDING = "cut by rounding, to keep the awards feasible in whole steps"
CUT_FOR_FEASIBILITY = "not all sold: removing more would break simultaneous feasibility (19.9.7)"


@dataclass(frozen=True)
class RoundModel:
    plan: RoundPlan
    periods: tuple[Term, ...]
    step_mw: Decimal
    dated: DatedStudy
    request: RoundRequest
    groups: list[list[Standing]]
    """For each of the request's orders, the equal bids in it, by bidder name."""

    def prices(self, result: RoundResult) -> tuple[PeriodPrices, ...]:
        return tuple(
            PeriodPrices(
                start=period.start,
                end=period.end,
                by_point={point: Decimal(f"{price:.4f}") + 0 for point, price in sorted(prices.items())},
            )
            for period, prices in zip(self.periods, result.prices, strict=True)
        )

    def fills(self, steps: Sequence[int]) -> list[Fill]:
        """Each group's award shared pro rata, in the order of submission."""
        fills = []
        for group, awarded in zip(self.groups, steps, strict=True):
            if awarded:
                shares = apportion(awarded, [int(each.order.mw // self.step_mw) for each in group])
                fills += [self._fill(each, share) for each, share in zip(group, shares, strict=True) if share]
        return sorted(fills, key=lambda fill: fill.causes)

    def notes(self, result: RoundResult) -> Iterator[tuple[str, str]]:
        for index, (order, awarded) in enumerate(zip(self.request.orders, result.steps, strict=True)):
            mw = awarded * self.request.step_mw
            if result.certificate.unrounded_mw.get(index, 0) > mw + 1e-6:
                yield from ((each.order.bid, CUT_BY_ROUNDING) for each in self.groups[index])
            elif order.price is None and order.mw > mw + 1e-6:
                yield from ((each.order.bid, CUT_FOR_FEASIBILITY) for each in self.groups[index])

    def _fill(self, standing: Standing, steps: int) -> Fill:
        order, mw = standing.order, tidy(steps * self.step_mw)
        sold = take(order.lots, mw, order.term, self.plan.hours) if isinstance(order, TccOffered) else ()
        path = order.poi, order.pow
        return Fill(order.bid, order.participant, order.side, path, order.term, mw, tuple(sold), (standing.position,))


def fixed_rights(books: Books, auction: Auction, plan: RoundPlan) -> list[Movement]:
    """Every outstanding TCC and Grandfathered Right that the round does not release, offered ones too (19.9.7)."""
    outstanding = movements(books, during=plan.term, kinds=FIXED - set(auction.released_kinds(plan)))
    return [*(each for _, each in outstanding), *books.rules.reserved_flows(books, auction, plan)]


def model_of(
    books: Books, auction: Auction, plan: RoundPlan, engine: Literal["highs", "cvxpy"] = "highs"
) -> RoundModel:
    networks, step_mw, periods = auction.opened.networks, auction.opened.mw_step, auction.periods(plan)
    require(networks, f"auction {auction.name} has no network, so its rounds can only be recorded (record_round)")
    dated = study_of(books, networks, periods, fixed_rights(books, auction, plan), plan.hours)
    first, last = {each.start: i for i, each in enumerate(periods)}, {each.end: i for i, each in enumerate(periods)}
    current = books[Points].current
    equal: defaultdict[tuple[Side, str, str, int, int, bool, Decimal], list[Standing]] = defaultdict(list)
    for each in standings(books, auction.name, plan.round).values():
        order = each.order
        if each.status == "accepted" and order.mw >= step_mw:
            where = order.side, current(order.poi), current(order.pow), first[order.start], last[order.end]
            equal[*where, order.price is None, order.price or Decimal(0)].append(each)
    orders, groups = [], []
    for (side, poi, pow, start, end, any_price, price), group in sorted(equal.items()):
        if len(group) > 1:
            group.sort(key=lambda each: (each.order.participant, -each.order.mw, each.order.bid))
        mw = sum(each.order.mw // step_mw for each in group) * step_mw
        orders.append(Order(side, poi, pow, float(mw), None if any_price else float(price), start, end))
        groups.append(group)
    ordered = {order.poi for order in orders} | {order.pow for order in orders}
    for network in dated.study.networks:
        absent = ", ".join(sorted(ordered - network.points.keys()))
        require(not absent, f"bids name {absent}, which the auction's network no longer has")
    request = RoundRequest.model_construct(
        networks=dated.study.networks,
        stretches=dated.study.stretches,
        orders=tuple(orders),
        scale=float(auction.scale(plan)),
        step_mw=float(step_mw),
        engine=engine,
    )
    return RoundModel(plan, periods, step_mw, dated, request, groups)
