"""That a round cleared here is feasible, optimal and fairly shared (19.9.5, 19.9.7).

The round's problem is stated afresh from the rights and orders on record, so the result vouches for nothing.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.format.events import CapacityPaid, Event, Offer, RoundCleared, TccAwarded
from ledger.verifier.auctions.books import Auction, Auctions, name_of
from ledger.verifier.auctions.capacity_on_sale import CapacityOnSale, scaling_factor
from ledger.verifier.auctions.credit import set_paid_for
from ledger.verifier.auctions.order_books import Orders
from ledger.verifier.auctions.released import period_paid_for
from ledger.verifier.core.arithmetic import ZERO, cents, dollars, largest_remainder, plain
from ledger.verifier.core.checking import State, amended, check, of_type
from ledger.verifier.core.verdicts import Findings, Inconsistent, fault, problems, proved, unless, unproved
from ledger.verifier.network.books import solver_data
from ledger.verifier.network.feasibility import POWER_FLOW, DatedStudy
from ledger.verifier.network.points import Points
from solver import api
from solver.api import Certificate, RoundRequest


class Entrant(NamedTuple):
    """An order as it took part."""

    bid: str
    participant: str
    mw: Decimal


# Equal orders on one path and term compete as one.
Group = list[Entrant]


class Restated(NamedTuple):
    """A round's problem as the record gives it, with the result's answer to it."""

    on_sale: CapacityOnSale
    dated: DatedStudy
    request: RoundRequest
    answer: api.RoundResult
    groups: list[Group]


def restated(result: RoundCleared, entries: Sequence[Event], state: State) -> Restated:
    auction, _ = state[Auctions].of(result)
    on_sale, step_mw = CapacityOnSale(result, state), auction.opened.mw_step
    dated = on_sale.study()
    orders, groups = _orders(result, state, auction)
    awarded_mw = {award.bid: award.mw for award in of_type(entries, TccAwarded)}
    steps = [int(sum(awarded_mw.get(each.bid, ZERO) for each in group) // step_mw) for group in groups]
    counterflows = list(_counterflows(result, entries, state, auction))
    request = RoundRequest.model_construct(
        networks=dated.study.networks,
        stretches=dated.study.stretches,
        orders=(*orders, *(order for order, _ in counterflows)),
        scale=float(on_sale.scale),
        step_mw=float(step_mw),
    )
    answer = api.RoundResult(
        steps=(*steps, *(sold for _, sold in counterflows)),
        prices=tuple({point: float(price) for point, price in each.by_point.items()} for each in result.prices),
        certificate=solver_data(Certificate, result.certificate),
    )
    return Restated(on_sale, dated, request, answer, groups)


@check
def round_cleared(result: RoundCleared, state: State) -> Findings:
    """Each round cleared here is feasible, rightly priced, and leaves no better order unfilled."""
    state[Orders].require_whole()
    auction, held = state[Auctions].of(result)
    on_sale, dated, request, answer, groups = restated(result, state.following, state)

    review = POWER_FLOW.review(request, answer)
    found = [fault(naming_bids(problem, groups)) for problem in review.faults]
    found += [unproved(naming_bids(doubt, groups)) for doubt in review.unproved]
    if answer.certificate.edition < certificate_version(result):
        found.append(unproved("its certificate is of an older version, which does not show that the rounding is exact"))
    for what, recorded, due in (
        ("scaling factor", result.scale, scaling_factor(result, auction, held.plan)),
        ("percent held for later rounds", result.held_percent, on_sale.held_percent),
        ("networks", list(result.network_positions), dated.network_positions),
        ("stretches", [stretch.term for stretch in result.stretches], dated.terms),
        ("unscaled stretches", result.unscaled_stretches, sum(each.unscaled for each in dated.study.stretches)),
        ("priced periods", [period.term for period in result.prices], auction.periods(held.plan)),
    ):
        found += problems(unless(recorded == due, f"it misstates its {what}"))
    found += _pro_rata(state, groups, answer.steps[: len(groups)], auction.opened.mw_step)
    found += _cuts_are_declared(result, request, answer, groups)
    yield from (each._replace(detail=f"{name_of(result)}: {each.detail}") for each in found)
    if not found:
        value, bound = cents(Decimal(answer.certificate.value)), cents(Decimal(answer.certificate.bound))
        worth = (
            f"its awards are worth {dollars(value)}, within {dollars(max(ZERO, bound - value))} of the most possible"
        )
        yield proved(f"{name_of(result)} is feasible and rightly priced; {worth}")


@amended
def certificate_version(result: RoundCleared) -> int:
    return 2


def _orders(result: RoundCleared, state: State, auction: Auction) -> tuple[list[api.Order], list[Group]]:
    """In the order in which a certificate numbers them: by side, path, term and price, with releases last."""
    periods, step_mw = auction.periods(auction.rounds[result.round].plan), auction.opened.mw_step
    first = {period.start: index for index, period in enumerate(periods)}
    last = {period.end: index for index, period in enumerate(periods)}
    equal, current, limited_mw = defaultdict(list), state[Points].current, result.credit_limited_mw
    for bid, order in state[Orders].of(result).live.items():
        if (mw := limited_mw.get(bid, order.mw)) >= step_mw:
            if order.start not in first or order.end not in last:
                raise Inconsistent(f"the round does not sell the term of {bid}")
            where = current(order.poi), current(order.pow), first[order.start], last[order.end]
            key = isinstance(order, Offer), *where, order.price is None, order.price or ZERO
            equal[key].append(Entrant(bid, order.participant, mw))
    orders, groups, loading_scales = [], [], result.loading_scales
    for key in sorted(equal):
        (sells, poi, pow, start, end, any_price, price), group = key, equal[key]
        total_mw = float(sum(each.mw // step_mw for each in group) * step_mw)
        side: Literal["buy", "sell"] = "sell" if sells else "buy"
        merged = api.Order(side, poi, pow, total_mw, None if any_price else float(price), start, end)
        loading_scale = loading_scales.get(group[0].bid)
        orders.append(merged._replace(loading_scale=float(loading_scale)) if loading_scale else merged)
        groups.append(group)
    return orders, groups


def _counterflows(
    result: RoundCleared, entries: Sequence[Event], state: State, auction: Auction
) -> Iterator[tuple[api.Order, int]]:
    """Capacity that other rights rely on takes part as releases, after all other orders. Each has its steps sold."""
    periods = auction.periods(auction.rounds[result.round].plan)
    released = [each for each in of_type(entries, CapacityPaid) if each.as_release]
    sold_mw = {(set_paid_for(each), period_paid_for(each)): each.mw for each in released}
    for lot in result.counterflows:
        if lot.term not in periods:
            raise Inconsistent(f"the round does not price {lot.term}")
        period = periods.index(lot.term)
        order = api.Order("sell", *state[Points].path(lot), float(lot.mw), None, period, period)
        yield order, int(sold_mw.get((lot.holding, lot.term), ZERO) // auction.opened.mw_step)


def _pro_rata(state: State, groups: list[Group], steps: Sequence[int], step_mw: Decimal) -> Findings:
    """Leftover steps go by largest remainder, then by bidder name, then to the larger order."""
    due: dict[str, int] = {}
    for group, awarded in zip(groups, steps, strict=True):
        if len(group) == 1:
            due[group[0].bid] = awarded
        elif awarded:
            ranked = sorted(group, key=lambda each: (each.participant, -each.mw, each.bid))
            due |= largest_remainder(awarded, {each.bid: each.mw // step_mw for each in ranked})
    for award in of_type(state.following, TccAwarded):
        if award.mw != (mw := due.pop(award.bid, 0) * step_mw):
            yield fault(f"the award's mw is {award.mw}, but should be {plain(mw)}", award.position)
    for bid, share in due.items():
        if share:
            yield fault(f"{bid} got nothing, but its share among equal orders is {plain(share * step_mw)} MW")


def _cuts_are_declared(
    result: RoundCleared, request: RoundRequest, answer: api.RoundResult, groups: list[Group]
) -> Findings:
    """An order that gets less than its price alone would give has a note. The note's words are not compared."""
    cut = set(result.credit_limited_mw)
    for index, (group, order, steps) in enumerate(zip(groups, request.orders, answer.steps, strict=False)):
        due_mw = order.mw if order.price is None else answer.certificate.unrounded_mw.get(index, 0)
        if due_mw > steps * request.step_mw + 1e-6:
            cut.update(each.bid for each in group)
    for bid in sorted(cut ^ result.notes.keys())[:5]:
        yield fault(f"{bid} was cut, and no note says so" if bid in cut else f"{bid} has a note, but was not cut")


def naming_bids(problem: str, groups: list[Group]) -> str:
    def names(numbered: re.Match[str]) -> str:
        index = int(numbered[1])
        return "bid " + ", ".join(each.bid for each in groups[index][:5]) if index < len(groups) else "a counterflow"

    return re.sub(r"^order (\d+)", names, problem)
