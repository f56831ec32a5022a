"""The Original Residual TCCs that owners get from spare interface capacity (2000 edition, 5.0; 2009 edition, 4.0)."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from math import floor

from ledger.format.events import InterfaceShares, ResidualCapacityAllocated
from ledger.verifier.auctions.long_term_rights import promised
from ledger.verifier.capacity.books import ResidualAllocations, original_of
from ledger.verifier.core.books import Entries, Finality
from ledger.verifier.core.checking import Findings, State, amended, check, fault, given, of_type, stated, unless
from ledger.verifier.core.consequences import moves
from ledger.verifier.core.quantities import Lot, month_of, net, season, within
from ledger.verifier.disputes.later_inputs import LaterInputs
from ledger.verifier.disputes.rerun_rights import seen_by
from ledger.verifier.holdings.books import FIXED_KINDS, Holdings
from ledger.verifier.laws.decisions import Decision, Lag, open_decisions
from ledger.verifier.network.feasibility import POWER_FLOW, newly_broken
from ledger.verifier.network.fits import WHOLE_MW, Fitted, fit, outcome, prorated
from ledger.verifier.network.spare_capacity import SpareCapacity
from ledger.verifier.participants.books import Participants
from solver.api import Stretch, Study


@check
def residual_allocation(event: ResidualCapacityAllocated, state: State) -> Findings:
    """Original Residual TCCs are what existing rights leave of each interface, shared among its owners."""
    yield from _admission(event, state)
    rights = _existing_rights(event, state)
    outstanding, periods = [lot for lot in rights if lot.kind in FIXED_KINDS], event.term.capability_periods()
    seasons = list(dict.fromkeys(season(period.start) for period in periods))
    if len(event.residuals) != len(seasons) * len(event.interfaces):
        yield fault("it does not have one residual for each interface in each season")
    yield from unless(len(event.fits) == len(seasons), "it does not have one feasibility test for each season")
    due: list[Lot] = []
    for when, recorded in zip(seasons, event.fits, strict=False):
        own_periods = [period for period in periods if season(period.start) == when]
        spare, claims = SpareCapacity.beside(state, rights, event.networks, own_periods), []
        residuals = {each.interface: each for each in event.residuals if each.season == when}
        for each in event.interfaces:
            residual = given(residuals.get(each.interface), f"the {when} residual of {each.interface}")
            study_mw, used_mw = min(_flows(spare.study, each, when), key=lambda mw: mw[0] - mw[1])
            left_mw, owners = Decimal(max(0, floor(study_mw - used_mw))), sorted(each.shares)
            shares = prorated(residual.feasible_mw, [each.shares[owner] for owner in owners], WHOLE_MW)
            by_owner = dict(zip(owners, shares, strict=True))
            yield from stated(residual, study_mw=study_mw, used_mw=used_mw, residual_mw=left_mw, by_owner=by_owner)
            claims.append(Fitted(each.interface, each.path, left_mw, residual.feasible_mw))
            for owner, mw in by_owner.items():
                tcc = f"{event.allocation}/{each.interface}/{owner}"
                lot = Lot(tcc, "original_residual", owner, owner, *each.path, *event.term, "all", mw)
                due += [lot._replace(start=period.start, end=period.end) for period in own_periods]
        yield from unless(outcome(recorded) == [claim[2:] for claim in claims], "its residuals are not those tested")
        without_etcnl = SpareCapacity.beside(state, outstanding, event.networks, own_periods)
        yield from fit(must_fit_in(event, spare, without_etcnl), claims, recorded.certificate)
    yield from moves(event, state, due)


def _existing_rights(event: ResidualCapacityAllocated, state: State) -> list[Lot]:
    """Those that the first allocation of its name saw, with their corrections."""
    first = original_of(state, event)
    moved = seen_by(first, state[Holdings].movements(during=event.term), state)
    return [*net(within((lot for _, lot in moved), event.term)), *promised(state, first)]


@open_decisions
def standing_allocations(state: State) -> Iterator[Decision]:
    for name, event in state[ResidualAllocations].latest.items():
        months = {month_of(each.start) for each in event.term.months()}
        if not state[Entries].is_reversed(event.position) and not months <= state[Finality].final_months:
            made = state[ResidualAllocations].first[name].position
            yield Decision("residual", name, f"allocation {name}", made, event.term, partial(_lags, event, state))


def _lags(event: ResidualCapacityAllocated, state: State) -> Iterator[Lag]:
    later, first = state[LaterInputs], state[ResidualAllocations].first[event.allocation]
    if not later.has_new_network(event, event.networks.values()) and not later.has_new_rights(first, event, event.term):
        return
    rights, interfaces = _existing_rights(event, state), {each.interface: each for each in event.interfaces}
    for each in event.residuals:
        periods = [period for period in event.term.capability_periods() if season(period.start) == each.season]
        spare = SpareCapacity.beside(state, rights, event.networks, periods)
        flows = _flows(spare.study, interfaces[each.interface], each.season)
        left_mw = max(0, floor(min(study_mw - used_mw for study_mw, used_mw in flows)))
        if left_mw < each.feasible_mw or left_mw > each.residual_mw == each.feasible_mw:
            detail = f"{left_mw} MW of {each.interface} are left in {each.season}, and it gave {each.feasible_mw}"
            # More MW across the interface may not be feasible elsewhere.
            yield Lag(detail, left_mw < each.feasible_mw, event.position)
    outstanding = [lot for lot in rights if lot.kind in FIXED_KINDS]
    for overload in newly_broken(state, event.networks, outstanding, event.movements)[:1] if event.movements else ():
        yield Lag(f"with its TCCs {overload}", True, event.position)


@amended
def must_fit_in(event: ResidualCapacityAllocated, spare: SpareCapacity, without_etcnl: SpareCapacity) -> SpareCapacity:
    """The new TCCs must also fit without ETCNL, because nothing guarantees that its counterflow will be there."""
    return spare.and_also(without_etcnl.study.stretches)


def _admission(event: ResidualCapacityAllocated, state: State) -> Findings:
    names, entries = {each.interface for each in event.interfaces}, state[Entries]
    yield from unless(len(names) == len(event.interfaces), "an interface is named twice")
    for owner in {owner for each in event.interfaces for owner in each.shares}:
        is_owner = state[Participants].has_role(owner, "transmission_owner")
        yield from unless(is_owner, f"{owner} is not a Transmission Owner")
    for other in of_type(entries.by_position.values(), ResidualCapacityAllocated):
        if not entries.is_reversed(other.position):
            shared = other.term.overlaps(event.term) and any(each.interface in names for each in other.interfaces)
            yield from unless(not shared and other.allocation != event.allocation, f"it repeats event {other.position}")


def _flows(study: Study, named: InterfaceShares, when: str) -> Iterator[tuple[Decimal, Decimal]]:
    """The Operating Study's flow and that of the existing rights, in the direction of the path, in each stretch."""
    for stretch in study.stretches:
        limits = given(study.networks[stretch.network].interfaces.get(named.interface), f"interface {named.interface}")
        empty = Stretch(network=stretch.network)
        probe = Stretch(network=stretch.network, fixed_mw={named.poi: 1, named.pow: -1})
        flows = POWER_FLOW.interface_flows(Study(networks=study.networks, stretches=(empty, probe, stretch)))
        idle_mw, probed_mw, loaded_mw = (each[named.interface] for each in flows)
        sign, limit_mw = (1, limits.max_mw) if probed_mw > idle_mw else (-1, -limits.min_mw)
        study_mw = named.summer_mw if when == "summer" else named.winter_mw
        yield _rounded(limit_mw) if study_mw is None else study_mw, _rounded(sign * (loaded_mw - idle_mw))


def _rounded(flow_mw: float) -> Decimal:
    return Decimal(f"{flow_mw:.4f}")
