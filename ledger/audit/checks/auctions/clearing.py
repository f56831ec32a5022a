"""That a round cleared here is feasible, optimal and fairly shared (19.9.5, 19.9.7).

The round's problem is stated afresh from the rights and orders on record, so the result vouches for nothing.
"""

import re
from collections import defaultdict
from decimal import Decimal

from ledger.audit.checks import long_term
from ledger.audit.checks.arithmetic import ZERO, cents, dollars, largest_remainder, plain
from ledger.audit.checks.auctions.results import name_of, of_type
from ledger.audit.checks.books.auctions import Auction, Auctions
from ledger.audit.checks.books.holdings import FIXED_KINDS, Holdings
from ledger.audit.checks.books.orders import OFFERS, Orders
from ledger.audit.checks.books.points import Points
from ledger.audit.checks.events import Event, Part
from ledger.audit.checks.feasibility import POWER_FLOW, DatedStudy, study_of
from ledger.audit.checks.lots import Lot
from ledger.audit.checks.state import State
from ledger.audit.checks.verdicts import Findings, fault, proved, unless
from solver.api import Certificate, Order, RoundRequest, RoundResult

# Equal orders on one path and term compete as one. Each is listed with its size, in whole steps.
Group = list[tuple[Event, int]]


def round_cleared(result: Event, state: State) -> Findings:
    """Each round cleared here is feasible, rightly priced, and passes over no better order."""
    state[Orders].require_whole()
    auction, held = state[Auctions].of(result)
    plan, step_mw = held.plan, auction.opened.mw_step
    periods, scale = auction.periods(plan), auction.scale(plan)
    dated = study_of_round(result, state)
    groups = _groups(result, state, auction)
    awarded_mw = {award.bid: award.mw for award in of_type(state.following, "TccAwarded")}
    steps = [int(sum(awarded_mw.get(each.bid, ZERO) for each, _ in group) // step_mw) for group in groups.values()]
    request = RoundRequest.model_construct(
        networks=dated.study.networks,
        stretches=dated.study.stretches,
        orders=tuple(groups),
        scale=float(scale),
        step_mw=float(step_mw),
    )
    answer = RoundResult(
        steps=tuple(steps),
        prices=tuple({point: float(price) for point, price in each.by_point.items()} for each in result.prices),
        certificate=Certificate.model_validate(result.certificate),
    )
    members = list(groups.values())
    found = [fault(_naming_bids(problem, members)) for problem in POWER_FLOW.faults(request, answer)]
    for what, recorded, due in (
        ("scaling factor", result.scale, scale),
        ("networks", list(result.network_positions), dated.network_positions),
        ("stretches", [stretch.term for stretch in result.stretches], dated.terms),
        ("priced periods", [period.term for period in result.prices], periods),
    ):
        found += unless(recorded == due, f"it misstates its {what}")
    found += _pro_rata(state, members, steps, step_mw)
    found += _cuts_are_declared(result, request, answer, members)
    yield from (each._replace(detail=f"{name_of(result)}: {each.detail}") for each in found)
    if not found:
        value, bound = cents(Decimal(answer.certificate.value)), cents(Decimal(answer.certificate.bound))
        worth = f"worth {dollars(value)}, within {dollars(max(ZERO, bound - value))} of the bound"
        yield proved(f"{name_of(result)} is feasible and rightly priced; {worth}")


def study_of_round(result: Event, state: State) -> DatedStudy:
    """The stretches of a round's term, each with its network and the injections that it holds fixed."""
    auction, held = state[Auctions].of(result)
    fixed = _fixed_rights(state, auction, held.plan)
    return study_of(state, auction.opened.networks, auction.periods(held.plan), fixed, held.plan.hours)


def _fixed_rights(state: State, auction: Auction, plan: Part) -> list[Lot]:
    """Every outstanding TCC and Grandfathered Right that the round does not release, those on offer too."""
    kinds = FIXED_KINDS - set(auction.released_kinds(plan))
    outstanding = [lot for _, lot in state[Holdings].movements(during=plan.term, kinds=kinds)]
    return [*outstanding, *long_term.promised(state), *long_term.reserved_in_round(state, auction, plan)]


def _groups(result: Event, state: State, auction: Auction) -> dict[Order, Group]:
    """In the order in which a certificate numbers them: by side, path, term and price, with releases last."""
    periods, step_mw = auction.periods(auction.rounds[result.round].plan), auction.opened.mw_step
    first = {period.start: index for index, period in enumerate(periods)}
    last = {period.end: index for index, period in enumerate(periods)}
    equal, current = defaultdict(list), state[Points].current
    for order in state[Orders].of(result).live.values():
        if size := int(order.mw // step_mw):
            where = current(order.poi), current(order.pow), first[order.start], last[order.end]
            equal[order.type in OFFERS, *where, order.price is None, order.price or ZERO].append((order, size))
    groups = {}
    for key in sorted(equal):
        sells, poi, pow, start, end, any_price, price = key
        mw = float(sum(size for _, size in equal[key]) * step_mw)
        merged = Order("sell" if sells else "buy", poi, pow, mw, None if any_price else float(price), start, end)
        groups[merged] = equal[key]
    return groups


def _pro_rata(state: State, groups: list[Group], steps: list[int], step_mw: Decimal) -> Findings:
    """Leftover steps go by largest remainder, then by bidder name, then to the larger order."""
    due: dict[str, int] = {}
    for group, awarded in zip(groups, steps, strict=True):
        if len(group) == 1:
            due[group[0][0].bid] = awarded
        elif awarded:
            ranked = sorted(group, key=lambda each: (each[0].participant, -each[0].mw, each[0].bid))
            due |= largest_remainder(awarded, {order.bid: size for order, size in ranked})
    for award in of_type(state.following, "TccAwarded"):
        if award.mw != (mw := due.pop(award.bid, 0) * step_mw):
            yield fault(f"the award's mw is {award.mw}, but should be {plain(mw)}", award.position)
    for bid, share in due.items():
        if share:
            yield fault(f"{bid} got nothing, but its share among equal orders is {plain(share * step_mw)} MW")


def _cuts_are_declared(result: Event, request: RoundRequest, answer: RoundResult, groups: list[Group]) -> Findings:
    """An order that gets less than its price alone would give has a note. The note's words are not compared."""
    cut: set[str] = set()
    for index, (order, steps) in enumerate(zip(request.orders, answer.steps, strict=True)):
        due_mw = order.mw if order.price is None else answer.certificate.unrounded_mw.get(index, 0)
        if due_mw > steps * request.step_mw + 1e-6:
            cut.update(each.bid for each, _ in groups[index])
    for bid in sorted(cut ^ result.notes.keys())[:5]:
        yield fault(f"{bid} was cut, and no note says so" if bid in cut else f"{bid} has a note, but was not cut")


def _naming_bids(problem: str, groups: list[Group]) -> str:
    def names(numbered: re.Match[str]) -> str:
        return "bid " + ", ".join(order.bid for order, _ in groups[int(numbered[1])][:5])

    return re.sub(r"^order (\d+)", names, problem)
