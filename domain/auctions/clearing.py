"""Clearing a round (19.9.5, 19.9.7)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from domain.auctions.actions import ClearRound, Engine
from domain.auctions.auction import Auction
from domain.auctions.available_capacity import AvailableCapacity, available_capacity, held_percent
from domain.auctions.credit_cuts import CUT_FOR_CREDIT, CreditForRound, Limits, solve_within_credit
from domain.auctions.events import Dated, RoundCleared, RoundPlan
from domain.auctions.model import RoundModel, Solution
from domain.auctions.orders import Standing, live_orders
from domain.auctions.readmission import bids_judged_again
from domain.auctions.released_capacity import CapacityShare
from domain.auctions.releases import as_releases, loading_scales
from domain.auctions.settling import Fill, settle_round
from domain.auctions.stage_two import terminate_if_due
from domain.auctions.state import Auctions
from domain.core.api import Books, Event, Movement, Refused, decides, require
from domain.core.errors import require_none
from domain.holdings.kinds import FIXED
from domain.holdings.lots import new_lot, opposites, with_current_points
from domain.network.feasibility import added_overloads
from domain.network.state import Points
from domain.network.study import DatedStudy, study_of
from solver.api import FALLBACKS, Certificate

ELEMENTS_NAMED = 10


@decides(ClearRound)
def clear_round(action: ClearRound, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    plan = next_round(auction, action.round)
    require_none(books.rules.before_clearing(books, auction, plan), "wrong_state")
    yield from bids_judged_again(books, auction, auction.rounds[plan.round])
    yield from clear(books, auction, plan, action.engine)
    if plan.stage == 2:
        yield from terminate_if_due(books, auction, plan)


def next_round(auction: Auction, name: str) -> RoundPlan:
    """Rounds clear in their planned order (19.9.1)."""
    plan = auction.open_round(name)
    for earlier in auction.rounds_before(plan):
        if not auction.rounds[earlier.round].closed_because():
            hint = ", or end_stage_two" if earlier.stage == 2 else ""
            problem = f"rounds clear in order: clear round {earlier.round} of {auction.name} first{hint} (19.9.1)"
            raise Refused(problem, code="too_early")
    return plan


def clear(
    books: Books, auction: Auction, plan: RoundPlan, engine: Engine = "highs", reason: str | None = None
) -> Iterator[Event]:
    """Find the awards and prices, and settle them."""
    networks = auction.networks_of(plan)
    problem = (
        f"auction {auction.name} has no network, so its rounds can only be recorded (record_round), "
        "unless amend_auction gives it one"
    )
    require(networks, problem, "missing_data")
    capacity = available_capacity(books, auction, plan)
    orders = live_orders(books, auction.name, plan.round)
    counterflows = as_releases(books, auction, plan, capacity.counterflows)
    credit = CreditForRound(books, auction, plan, orders)
    dated = study_of(books, networks, auction.periods(plan), capacity.fixed, plan.hours)
    scales = loading_scales(books, auction, plan, orders, capacity.scale)
    model = RoundModel(books, auction, plan, dated, capacity.scale, scales, engine)

    def solve(limits: Limits) -> Solution:
        return model.solve(_limited(orders, limits), _limited(counterflows, limits))

    solution, limits = solve_within_credit(solve, credit)
    if _overloads_the_real_network(books, capacity, solution):
        model = replace(model, dated=_with_real_flows(books, capacity, model))
        solution, limits = solve_within_credit(solve, credit)

    books.notes += (f"round {plan.round}: {note}" for note in _remarks(solution.answer.certificate))
    counterflow_names = [each.order.bid for each in counterflows]
    fills = solution.fills()
    fills_of_orders = [fill for fill in fills if fill.bid not in counterflow_names]
    notes = solution.notes() | dict.fromkeys(limits, CUT_FOR_CREDIT)
    result = RoundCleared(
        auction=auction.name,
        round=plan.round,
        prices=solution.prices(),
        award_count=len(fills_of_orders),
        reason=reason,
        scale=auction.scale(plan),
        held_percent=held_percent(auction, plan),
        engine=engine,
        network_positions=dated.network_positions,
        stretches=tuple(Dated(start=term.start, end=term.end) for term in model.dated.terms),
        unscaled_stretches=len(model.dated.terms) - len(dated.terms),
        certificate=solution.answer.certificate,
        notes={bid: note for bid, note in notes.items() if bid not in counterflow_names},
        loading_scales=scales,
        credit_limited_mw={bid: mw for bid, mw in limits.items() if bid not in counterflow_names},
        counterflows=_lots_released(capacity, plan, _limited(counterflows, limits)),
    )
    shares = [*capacity.shares, *_counterflows_sold(books, capacity.counterflows, counterflow_names, fills)]
    yield from settle_round(books, auction, result, fills_of_orders, shares)


def _remarks(certificate: Certificate) -> Iterator[str]:
    if certificate.exceeded:
        names = ", ".join(sorted({limit.element for limit in certificate.exceeded})[:ELEMENTS_NAMED])
        yield f"outstanding rights alone exceed the limits of {names}"
    yield from (FALLBACKS[each] for each in certificate.fallbacks)


def _limited(orders: Sequence[Standing], limits: Limits) -> Sequence[Standing]:
    if not limits:
        return orders
    limited = []
    for each in orders:
        mw = limits.get(each.order.bid)
        limited.append(each if mw is None else each._replace(order=each.order.model_copy(update={"mw": mw})))
    return limited


def _used_up(capacity: AvailableCapacity) -> list[Movement]:
    """Give the movements by which the round takes its share out of the outstanding rights."""
    return [lot.reversed() for share in capacity.shares for lot in share.used if lot.kind in FIXED]


def _overloads_the_real_network(books: Books, capacity: AvailableCapacity, solution: Solution) -> bool:
    """The scaled test implies the real one, unless some flow is counted otherwise than as it stands or by the scale."""
    model = solution.model
    is_plain = capacity.fixed == capacity.outstanding and not model.loading_scales
    if is_plain and not any(books.rules.promised_rights(books)):
        return False
    changes = _used_up(capacity)
    for fill in solution.fills():
        bought = new_lot("", "auction", fill.participant, fill.path, fill.term, fill.mw, model.plan.hours)
        changes += [bought] if fill.side == "buy" else opposites(fill.sold)
    changes = [with_current_points(books[Points], each) for each in changes]
    return bool(added_overloads(books, model.auction.networks_of(model.plan), capacity.outstanding, changes))


def _with_real_flows(books: Books, capacity: AvailableCapacity, model: RoundModel) -> DatedStudy:
    """Add the stretches of the rights that will really be outstanding, in which each order counts once."""
    auction = model.auction
    remaining = [*capacity.outstanding, *_used_up(capacity)]
    stretches = list(model.dated.study.stretches)
    terms = list(model.dated.terms)
    for with_promised in sorted({False, any(books.rules.promised_rights(books))}):
        periods = auction.periods(model.plan)
        networks = auction.networks_of(model.plan)
        real = study_of(books, networks, periods, remaining, model.plan.hours, (), with_promised)
        stretches += [each.model_copy(update={"unscaled": True}) for each in real.study.stretches]
        terms += real.terms
    study = model.dated.study.model_copy(update={"stretches": tuple(stretches)})
    return model.dated._replace(study=study, terms=tuple(terms))


def _lots_released(capacity: AvailableCapacity, plan: RoundPlan, releases: Sequence[Standing]) -> tuple[Movement, ...]:
    return tuple(
        share.used[0]._replace(start=share.period.start, end=share.period.end, hours=plan.hours, mw=each.order.mw)
        for share, each in zip(capacity.counterflows, releases, strict=True)
        if each.order.mw
    )


def _counterflows_sold(
    books: Books, shares: Sequence[CapacityShare], names: Sequence[str], fills: Sequence[Fill]
) -> Iterator[CapacityShare]:
    """The round uses up, and pays for, only the MW of a counterflow that went."""
    fills_by_name = {fill.bid: fill for fill in fills}
    for share, name in zip(shares, names, strict=True):
        fill = fills_by_name.get(name)
        if fill is None or fill.mw < share.mw:
            books.notes.append(
                f"other rights rely on the counterflow {share.holding.tcc}, so only {fill.mw if fill else 0} MW of "
                f"the round's {share.mw} MW were sold for {share.period}"
            )
        if fill:
            yield share._replace(used=fill.sold, mw=fill.mw, as_release=True)
