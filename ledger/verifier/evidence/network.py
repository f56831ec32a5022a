"""Checks for a reader under the non-disclosure agreement: a round's feasibility, and its prices (19.9.5, 19.9.7)."""

from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal

from ledger.format.errors import Closed
from ledger.format.events import BidSubmitted, Order, RoundCleared, TccAwarded
from ledger.verifier.auctions.books import Auctions, name_of
from ledger.verifier.auctions.order_books import Orders
from ledger.verifier.auctions.prices import PRICE_TOLERANCE, gain_per_mw
from ledger.verifier.core.arithmetic import ZERO
from ledger.verifier.core.state import State, of_type
from ledger.verifier.core.verdicts import CHECKED, Findings, Inconsistent, fault, given, proved, unproved
from ledger.verifier.evidence.checklists import under_the_agreement
from ledger.verifier.evidence.events import OpenedClearing, PostedAward
from ledger.verifier.evidence.posted import awards_of
from ledger.verifier.network.books import Networks, network_on, solver_data
from ledger.verifier.network.feasibility import POWER_FLOW, Overload
from ledger.verifier.network.points import Points
from solver.api import Claim, FitRequest, Limit, Stretch, Study

# A step is tried with a little to spare, so that the power flow's own tolerance cannot make it seem to fit.
SPARE_MW = 0.001
MOST_CUTS_TRIED = 20


@under_the_agreement
def prices_follow(result: OpenedClearing, state: State) -> Findings:
    """Each round's prices follow from the shadow prices of its binding limits, on its network."""
    study = _study(result, state)
    binding = tuple(solver_data(Limit, each) for each in given(result.certificate.get("binding"), "its certificate"))
    yield CHECKED
    noise = 1e-11 * sum(limit.shadow_price for limit in binding)
    if any(limit.shadow_price < 0 for limit in binding):
        yield fault(f"{name_of(result)} has a negative shadow price")
    for period, implied in zip(result.prices, POWER_FLOW.implied_prices(study, binding), strict=True):
        for point, price in period.by_point.items():
            due = implied.get(state[Points].current(point))
            if due is not None and abs(float(price) - due) > float(PRICE_TOLERANCE) + noise:
                yield fault(f"{name_of(result)} prices {point} at {price}, but its shadow prices give {due:.4f}")
                return


@under_the_agreement
def awards_fit(result: OpenedClearing, state: State) -> Findings:
    """Each round's awards fit the network beside the rights outstanding, whose net injections are taken on trust."""
    study, name = _study(result, state), name_of(result)
    if result.fixed_injections is None:
        yield unproved(f"{name} comes without the injections of the outstanding rights, so its awards are not tested")
        return
    # The injections come before the close only where the scale is 1.
    scale = 1.0
    with suppress(Closed):
        scale = float(result.scale)
    claims = [_claim(result, state, award, award.side, scale * float(award.mw)) for award in awards_of(state.following)]
    if broken := _broken(study, claims):
        yield fault(f"{name} is not feasible: {Overload(result.stretches[broken[0].stretch].term, broken[0])}")
        return
    yield proved(f"{name} is feasible, given the injections that the operator states for the outstanding rights")
    step_mw = state[Auctions].by_name[result.auction].opened.mw_step
    for order in list(_own_cut_bids(result, state, step_mw))[:MOST_CUTS_TRIED]:
        if not _broken(study, [*claims, _claim(result, state, order, "buy", scale * float(step_mw) + SPARE_MW)]):
            yield fault(f"bid {order.bid} is said to be cut by rounding, but {name} had room for more of it")


def _study(result: OpenedClearing, state: State) -> Study:
    positions, book = list(result.network_positions), state[Networks]
    by_position = {loaded.position: name for name, loaded in book.loaded.items()}
    if not by_position.keys() >= set(positions):
        raise Closed("a network that has since been replaced")
    names = [by_position[each] for each in positions]
    networks = state[Auctions].by_name[result.auction].networks_of(result.round)
    injections, stretches = result.fixed_injections or [{}] * len(result.stretches), []
    if len(injections) != len(result.stretches):
        raise Inconsistent("its injections are not for its stretches")
    for stretch, fixed_mw in zip(result.stretches, injections, strict=True):
        periods = [index for index, period in enumerate(result.prices) if period.term.covers(stretch.term)]
        if not periods or (name := network_on(networks, stretch.start)) not in names:
            raise Inconsistent(f"it has no price or no network for {stretch.term}")
        stretches.append(Stretch(network=names.index(name), fixed_mw=fixed_mw, period=periods[0]))
    return Study(networks=tuple(map(book.model, names)), stretches=tuple(stretches))


def _claim(result: RoundCleared, state: State, order: Order | TccAwarded | PostedAward, side: str, mw: float) -> Claim:
    """A sale takes MW off its path, which is a purchase of the opposite path."""
    poi, pow = state[Points].path(order)
    during = tuple(index for index, stretch in enumerate(result.stretches) if order.term.covers(stretch.term))
    return Claim(poi, pow, mw, during) if side == "buy" else Claim(pow, poi, mw, during)


def _broken(study: Study, claims: list[Claim]) -> list[Limit]:
    if not claims:
        return []
    request = FitRequest(networks=study.networks, stretches=study.stretches, claims=tuple(claims))
    return POWER_FLOW.added_overloads(request, tuple(claim.mw for claim in claims))


def _own_cut_bids(result: RoundCleared, state: State, step_mw: Decimal) -> Iterable[Order]:
    """The reader's bids that were better than their price, and that rounding left a step short or more."""
    awarded_mw = {award.bid: award.mw for award in of_type(state.following, TccAwarded)}
    for name, order in state[Orders].of(result).live.items():
        is_rounded = name in result.notes and name not in result.credit_limited_mw
        if isinstance(order, BidSubmitted) and is_rounded and awarded_mw.get(name, ZERO) + step_mw <= order.mw:
            price = state[Auctions].path_price(result, order.poi, order.pow, order.term)
            if gain_per_mw("buy", given(order.price, "its price"), price) > PRICE_TOLERANCE:
                yield order
