"""Residual Transmission Capacity, allocated as Original Residual TCCs (2000 edition, 5.0; 2009 edition, 4.0)."""

from collections.abc import Iterator
from decimal import Decimal
from math import floor

from ledger.verifier.books.entries import Entries
from ledger.verifier.books.holdings import FIXED_KINDS, Holdings
from ledger.verifier.books.participants import Participants
from ledger.verifier.calendar import season
from ledger.verifier.consequences import moves
from ledger.verifier.events import Event, Part
from ledger.verifier.feasibility import POWER_FLOW
from ledger.verifier.fits import WHOLE_MW, Fitted, fit, outcome, prorated
from ledger.verifier.long_term import promised
from ledger.verifier.lots import Lot
from ledger.verifier.room import Room
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, stated, unless
from solver.api import Stretch, Study


def residual_allocation(event: Event, state: State) -> Findings:
    """Original Residual TCCs are what existing rights leave of each interface, shared among its owners."""
    yield from _admission(event, state)
    rights = [*state[Holdings].lots(during=event.term), *promised(state)]
    residuals = {(each.season, each.interface): each for each in event.residuals}
    periods = event.term.capability_periods()
    seasons = list(dict.fromkeys(season(period.start) for period in periods))
    yield from unless(len(event.residuals) == len(seasons) * len(event.interfaces), "it has residuals to spare")
    due: list[Lot] = []
    for when, recorded in zip(seasons, event.fits, strict=True):
        own_periods = [period for period in periods if season(period.start) == when]
        room, claims = Room.beside(state, rights, event.networks, own_periods), []
        for given in event.interfaces:
            residual, owners = residuals[when, given.interface], sorted(given.shares)
            study_mw, used_mw = min(_flows(room.study, given, when), key=lambda mw: mw[0] - mw[1])
            left_mw = Decimal(max(0, floor(study_mw - used_mw)))
            shares = prorated(residual.feasible_mw, [given.shares[owner] for owner in owners], WHOLE_MW)
            by_owner = dict(zip(owners, shares, strict=True))
            yield from stated(residual, study_mw=study_mw, used_mw=used_mw, residual_mw=left_mw, by_owner=by_owner)
            claims.append(Fitted(given.interface, given.path, left_mw, residual.feasible_mw))
            for owner, mw in by_owner.items():
                tcc = f"{event.allocation}/{given.interface}/{owner}"
                lot = Lot(tcc, "original_residual", owner, owner, given.poi, given.pow, *event.term, "all", mw)
                due += [lot._replace(start=period.start, end=period.end) for period in own_periods]
        yield from unless(outcome(recorded) == [claim[2:] for claim in claims], "its residuals are not those tested")
        if event.edition > 1:
            # ETCNL is never outstanding, so the TCCs must not rely on its counterflow.
            outstanding = (lot for lot in rights if lot.kind in FIXED_KINDS)
            room = room.and_also(Room.beside(state, outstanding, event.networks, own_periods).study.stretches)
        yield from fit(room, claims, recorded.certificate)
    yield from moves(event, state, due)


def _admission(event: Event, state: State) -> Findings:
    names, entries = {each.interface for each in event.interfaces}, state[Entries]
    yield from unless(len(names) == len(event.interfaces), "an interface is named twice")
    for owner in {owner for each in event.interfaces for owner in each.shares}:
        yield from unless(
            state[Participants].has_role(owner, "transmission_owner"), f"{owner} is no Transmission Owner"
        )
    for other in entries.by_position.values():
        if other.type == event.type and not entries.is_reversed(other.position):
            shared = other.term.overlaps(event.term) and any(each.interface in names for each in other.interfaces)
            yield from unless(not shared and other.allocation != event.allocation, f"it repeats event {other.position}")


def _flows(study: Study, given: Part, when: str) -> Iterator[tuple[Decimal, Decimal]]:
    """The Operating Study's flow and that of the existing rights, in the direction of the path, in each stretch."""
    for stretch in study.stretches:
        empty = Stretch(network=stretch.network)
        probe = Stretch(network=stretch.network, fixed_mw={given.poi: 1, given.pow: -1})
        flows = POWER_FLOW.interface_flows(Study(networks=study.networks, stretches=(empty, probe, stretch)))
        idle_mw, probed_mw, loaded_mw = (each[given.interface] for each in flows)
        limits = study.networks[stretch.network].interfaces[given.interface]
        sign, limit_mw = (1, limits.max_mw) if probed_mw > idle_mw else (-1, -limits.min_mw)
        study_mw = given.summer_mw if when == "summer" else given.winter_mw
        yield _rounded(limit_mw) if study_mw is None else study_mw, _rounded(sign * (loaded_mw - idle_mw))


def _rounded(flow_mw: float) -> Decimal:
    return Decimal(f"{flow_mw:.4f}")
