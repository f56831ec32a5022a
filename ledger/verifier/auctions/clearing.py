"""That a round cleared here is feasible, optimal and fairly shared (19.9.5, 19.9.7).

The round's problem is stated afresh from the rights and orders on record, so the result vouches for nothing.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.verifier.arithmetic import ZERO, cents, dollars, largest_remainder, plain
from ledger.verifier.auctions.results import name_of, of_type
from ledger.verifier.auctions.room import Room
from ledger.verifier.books.auctions import Auction, Auctions
from ledger.verifier.books.orders import OFFERS, Orders
from ledger.verifier.books.points import Points
from ledger.verifier.events import Event
from ledger.verifier.feasibility import POWER_FLOW, DatedStudy
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, proved, unless, unproved
from solver.api import Certificate, Order, RoundRequest, RoundResult


class Entrant(NamedTuple):
    """An order as it took part."""

    bid: str
    participant: str
    mw: Decimal


# Equal orders on one path and term compete as one.
Group = list[Entrant]


def round_cleared(result: Event, state: State) -> Findings:
    """Each round cleared here is feasible, rightly priced, and passes over no better order."""
    state[Orders].require_whole()
    auction, held = state[Auctions].of(result)
    room, step_mw = Room(result, state), auction.opened.mw_step
    dated = room.study()
    orders, groups = _orders(result, state, auction)
    awarded_mw = {award.bid: award.mw for award in of_type(state.following, "TccAwarded")}
    steps = [int(sum(awarded_mw.get(each.bid, ZERO) for each in group) // step_mw) for group in groups]
    counterflows = list(_counterflows(result, state, auction))
    request = RoundRequest.model_construct(
        networks=dated.study.networks,
        stretches=dated.study.stretches,
        orders=(*orders, *(order for order, _ in counterflows)),
        scale=float(room.scale),
        step_mw=float(step_mw),
    )
    answer = RoundResult(
        steps=(*steps, *(sold for _, sold in counterflows)),
        prices=tuple({point: float(price) for point, price in each.by_point.items()} for each in result.prices),
        certificate=Certificate.model_validate(result.certificate),
    )
    review = POWER_FLOW.review(request, answer)
    found = [fault(_naming_bids(problem, groups)) for problem in review.faults]
    found += [unproved(_naming_bids(doubt, groups)) for doubt in review.unproved]
    if answer.certificate.edition < result.edition:
        found.append(unproved("its certificate is of an older edition, which does not show that the rounding is exact"))
    for what, recorded, due in (
        ("scaling factor", result.scale, auction.scale(held.plan, result.edition)),
        ("percent held for later rounds", result.held_percent, room.held_percent),
        ("networks", list(result.network_positions), dated.network_positions),
        ("stretches", [stretch.term for stretch in result.stretches], dated.terms),
        ("unscaled stretches", result.unscaled_stretches, sum(each.unscaled for each in dated.study.stretches)),
        ("priced periods", [period.term for period in result.prices], auction.periods(held.plan)),
    ):
        found += unless(recorded == due, f"it misstates its {what}")
    found += _pro_rata(state, groups, steps, step_mw)
    found += _cuts_are_declared(result, request, answer, groups)
    yield from (each._replace(detail=f"{name_of(result)}: {each.detail}") for each in found)
    if not found:
        value, bound = cents(Decimal(answer.certificate.value)), cents(Decimal(answer.certificate.bound))
        worth = f"worth {dollars(value)}, within {dollars(max(ZERO, bound - value))} of the bound"
        yield proved(f"{name_of(result)} is feasible and rightly priced; {worth}")


def study_of_round(result: Event, state: State) -> DatedStudy:
    """The stretches of a round's term, each with its network and the injections that it holds fixed."""
    return Room(result, state).study()


def _orders(result: Event, state: State, auction: Auction) -> tuple[list[Order], list[Group]]:
    """In the order in which a certificate numbers them: by side, path, term and price, with releases last."""
    periods, step_mw = auction.periods(auction.rounds[result.round].plan), auction.opened.mw_step
    first = {period.start: index for index, period in enumerate(periods)}
    last = {period.end: index for index, period in enumerate(periods)}
    equal, current, limited_mw = defaultdict(list), state[Points].current, result.credit_limited_mw
    for bid, order in state[Orders].of(result).live.items():
        if (mw := limited_mw.get(bid, order.mw)) >= step_mw:
            where = current(order.poi), current(order.pow), first[order.start], last[order.end]
            key = order.type in OFFERS, *where, order.price is None, order.price or ZERO
            equal[key].append(Entrant(bid, order.participant, mw))
    orders, groups, loading_scales = [], [], result.loading_scales
    for key in sorted(equal):
        (sells, poi, pow, start, end, any_price, price), group = key, equal[key]
        mw = float(sum(each.mw // step_mw for each in group) * step_mw)
        side: Literal["buy", "sell"] = "sell" if sells else "buy"
        merged = Order(side, poi, pow, mw, None if any_price else float(price), start, end)
        loading_scale = loading_scales.get(group[0].bid)
        orders.append(merged._replace(loading_scale=float(loading_scale)) if loading_scale else merged)
        groups.append(group)
    return orders, groups


def _counterflows(result: Event, state: State, auction: Auction) -> Iterator[tuple[Order, int]]:
    """Capacity that other rights rely on takes part as releases, after all other orders. Each has its steps sold."""
    periods = auction.periods(auction.rounds[result.round].plan)
    released = [each for each in of_type(state.following, "CapacityPaid") if each.as_release]
    sold_mw = {(each.movements[0].holding, each.term): each.mw for each in released}
    for lot in result.counterflows:
        period = periods.index(lot.term)
        order = Order("sell", *state[Points].path(lot), float(lot.mw), None, period, period)
        yield order, int(sold_mw.get((lot.holding, lot.term), ZERO) // auction.opened.mw_step)


def _pro_rata(state: State, groups: list[Group], steps: list[int], step_mw: Decimal) -> Findings:
    """Leftover steps go by largest remainder, then by bidder name, then to the larger order."""
    due: dict[str, int] = {}
    for group, awarded in zip(groups, steps, strict=True):
        if len(group) == 1:
            due[group[0].bid] = awarded
        elif awarded:
            ranked = sorted(group, key=lambda each: (each.participant, -each.mw, each.bid))
            due |= largest_remainder(awarded, {each.bid: each.mw // step_mw for each in ranked})
    for award in of_type(state.following, "TccAwarded"):
        if award.mw != (mw := due.pop(award.bid, 0) * step_mw):
            yield fault(f"the award's mw is {award.mw}, but should be {plain(mw)}", award.position)
    for bid, share in due.items():
        if share:
            yield fault(f"{bid} got nothing, but its share among equal orders is {plain(share * step_mw)} MW")


def _cuts_are_declared(result: Event, request: RoundRequest, answer: RoundResult, groups: list[Group]) -> Findings:
    """An order that gets less than its price alone would give has a note. The note's words are not compared."""
    cut = set(result.credit_limited_mw)
    for index, (group, order, steps) in enumerate(zip(groups, request.orders, answer.steps, strict=False)):
        due_mw = order.mw if order.price is None else answer.certificate.unrounded_mw.get(index, 0)
        if due_mw > steps * request.step_mw + 1e-6:
            cut.update(each.bid for each in group)
    for bid in sorted(cut ^ result.notes.keys())[:5]:
        yield fault(f"{bid} was cut, and no note says so" if bid in cut else f"{bid} has a note, but was not cut")


def _naming_bids(problem: str, groups: list[Group]) -> str:
    def names(numbered: re.Match[str]) -> str:
        index = int(numbered[1])
        return "bid " + ", ".join(each.bid for each in groups[index][:5]) if index < len(groups) else "a counterflow"

    return re.sub(r"^order (\d+)", names, problem)
