"""Whether a round that is not final still follows from its orders, networks and rights as corrected (law 4).

No optimiser runs here. So a round is certainly stale only if no clearing could give the same awards and charges.
Otherwise its certificate is tried on the corrected problem, and either still proves the result or leaves it in doubt.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial

from msgspec.structs import replace

from ledger.format.events import BidSubmitted, CapacityPaid, Offer, RoundCleared, TccAwarded
from ledger.verifier.auctions.books import Auctions, Round
from ledger.verifier.auctions.capacity_on_sale import CapacityOnSale, counterflows_of
from ledger.verifier.auctions.clearing import Restated, naming_bids, restated
from ledger.verifier.auctions.order_books import Orders, side_of
from ledger.verifier.auctions.prices import PRICE_TOLERANCE, gain_per_mw
from ledger.verifier.auctions.shares import shares_due
from ledger.verifier.capacity.denials import Denials
from ledger.verifier.core.checking import State, of_type, todays_rulebook
from ledger.verifier.core.quantities import Lot, difference, dollars, opposite, plain
from ledger.verifier.disputes.later_inputs import LaterInputs
from ledger.verifier.laws.decisions import Decision, Lag, open_decisions
from ledger.verifier.network.books import network_on
from ledger.verifier.network.feasibility import POWER_FLOW, Overload
from ledger.verifier.network.points import Points
from solver.api import Claim, FitRequest

# Each costs a power flow.
BIDS_TRIED = 3


@open_decisions
def held_rounds(state: State) -> Iterator[Decision]:
    for name, auction in state[Auctions].by_name.items():
        for held in () if auction.finalized else auction.rounds.values():
            if held.result:
                lags = partial(_lags, held, state)
                yield Decision("result", name, f"auction {name}", held.results[0].position, held.plan.term, lags)


def _lags(held: Round, state: State) -> Iterator[Lag]:
    cleared = of_type(held.results, RoundCleared)
    if cleared:
        yield from _denied_awards(held, state)
    if not cleared or not any(inputs := _new_inputs(cleared[-1], held, state)):
        return
    # A rerun would follow today's rules.
    result, name = replace(cleared[-1], rulebook=todays_rulebook()), f"round {held.plan.round}"
    for problem in _certain_changes(result, held, state):
        yield Lag(f"in {name}, {problem}", True, result.position, inputs)
        return
    now = restated(result, held.entries, state)
    for problem in POWER_FLOW.review(now.request, now.answer).faults[:1]:
        detail = f"the proof of {name} does not cover its corrected inputs ({naming_bids(problem, now.groups)})"
        yield Lag(detail, False, result.position, inputs)


def _denied_awards(held: Round, state: State) -> Iterator[Lag]:
    for award in of_type(held.entries, TccAwarded) if state[Denials].recorded else ():
        for denial in state[Denials].against(award.participant, award.path, award.term):
            if award.side == "buy" and denial.at < held.results[0].at:
                yield Lag(f"{award.bid} won rights that event {denial.position} had denied", True, award.result)


def _new_inputs(result: RoundCleared, held: Round, state: State) -> tuple[int, int, frozenset[Lot], tuple[int, ...]]:
    """The positions of the latest corrections of an order and of a network, and the changes in rights and promises."""
    later, term = state[LaterInputs], held.plan.term
    names = {network_on(held.networks_from.networks, month.start) for month in term.months()}
    order_at = max(each.position for each in state[Orders].of(result).named.values()) if held.awaits_rerun else 0
    network_at = max(held.networks_from.position, later.last_correction(names))
    rights = frozenset(later.new_rights(held.results[0], result, term, names))
    return order_at, network_at if network_at > result.position else 0, rights, later.new_steps(held.results[0], result)


def _certain_changes(result: RoundCleared, held: Round, state: State) -> Iterator[str]:
    awards = of_type(held.entries, TccAwarded)
    yield from _awards_beyond_their_orders(result, awards, state)
    # How much of a counterflow goes is itself the optimiser's choice.
    if result.counterflows or counterflows_of(result, CapacityOnSale(result, state)):
        return
    used = opposite(state[Points].lot(lot) for paid in of_type(held.entries, CapacityPaid) for lot in paid.movements)
    for lot in difference((lot for share in shares_due(result, state).values() for lot in share.used), used):
        yield f"the capacity to be paid for has changed by {lot}"
    now = restated(result, held.entries, state)
    if not result.loading_scales:
        yield from (f"with its awards {overload}" for overload in _overloads(now, now.answer.steps))
    if not result.credit_limited_mw:
        yield from _better_bids(result, now, awards, state)


def _awards_beyond_their_orders(result: RoundCleared, awards: list[TccAwarded], state: State) -> Iterator[str]:
    orders, path = state[Orders].of(result).live, state[Points].path
    for award in awards:
        order = orders.get(award.bid)
        won = award.participant, award.side, path(award), award.term
        if order is None or (order.participant, side_of(order), path(order), order.term) != won:
            yield f"the award of {award.bid} answers an order that no longer stands"
        elif award.mw > order.mw:
            yield f"{award.bid} got {plain(award.mw)} MW, but is now for {plain(order.mw)} MW"
        elif order.price is not None and gain_per_mw(award.side, order.price, award.price) < -PRICE_TOLERANCE:
            yield f"{award.bid} is held to {dollars(award.price)} a MW, but now names {dollars(order.price)}"


def _better_bids(result: RoundCleared, now: Restated, awards: list[TccAwarded], state: State) -> Iterator[str]:
    """Bids with full credit that are short of a step, which a worse bid has or which nobody has."""
    live, path = state[Orders].of(result).live, state[Points].path
    sellers = {order.participant for order in live.values() if isinstance(order, Offer)}
    lowest_won: dict[object, Decimal] = {}
    for award in (each for each in awards if each.side == "buy"):
        market, price = (path(award), award.term), live[award.bid].price or Decimal(0)
        lowest_won[market] = min(price, lowest_won.get(market, price))

    with_room = []
    for index, (order, steps, group) in enumerate(zip(now.request.orders, now.answer.steps, now.groups, strict=True)):
        bid = live[group[0].bid]
        if not isinstance(bid, BidSubmitted) or bid.price is None or bid.participant in sellers:
            continue
        if (steps + 0.5) * now.request.step_mw > order.mw or bid.price <= PRICE_TOLERANCE:
            continue
        wanted = f"{bid.bid} is for {plain(bid.mw)} MW at {dollars(bid.price)}"
        lowest = lowest_won.get((path(bid), bid.term))
        if lowest is not None and bid.price > lowest + PRICE_TOLERANCE:
            yield f"{wanted}, but is not filled, although a bid of {dollars(lowest)} won"
        elif (lowest is not None and bid.price >= lowest) or len(now.groups) == 1:
            with_room.append((index, wanted))
    # In a scaled round, a further step must also keep the real flows within the limits.
    for index, wanted in with_room[:BIDS_TRIED] if now.request.scale == 1 else ():
        if not _overloads(now, [steps + (each == index) for each, steps in enumerate(now.answer.steps)]):
            yield f"{wanted}, but is not filled, although more of it fits"


def _overloads(now: Restated, steps: Sequence[int]) -> list[Overload]:
    """The limits that these steps of the orders break, beyond what the fixed rights already do."""
    request = now.request
    stretches = tuple(each for each in request.stretches if not each.unscaled)
    claims = []
    for order, count in zip(request.orders, steps, strict=True):
        if count:
            poi, pow = (order.poi, order.pow) if order.side == "buy" else (order.pow, order.poi)
            periods = range(order.first_period, order.last_period + 1)
            during = (index for index, each in enumerate(stretches) if each.period in periods)
            claims.append(Claim(poi, pow, count * request.step_mw, tuple(during)))
    if not claims:
        return []
    fit = FitRequest.model_construct(
        networks=request.networks, stretches=stretches, claims=tuple(claims), scale=request.scale
    )
    broken = POWER_FLOW.added_overloads(fit, tuple(claim.mw for claim in claims))
    return [Overload(now.dated.terms[limit.stretch], limit) for limit in broken]
