"""Whether reductions, allocations and conversions still follow from their networks and rights as corrected (law 4).

Each is put to its own check once more, on the books as they would be if it were taken again.
"""

from collections.abc import Iterator
from copy import copy
from functools import partial

from msgspec.structs import replace

from ledger.format import events
from ledger.verifier.auctions.books import Auction, Auctions
from ledger.verifier.capacity.allocations import aar_allocation, rcrr_allocation
from ledger.verifier.capacity.books import CapacitySteps, horizon
from ledger.verifier.capacity.conversions import etcnl_conversion
from ledger.verifier.capacity.reduction import reduction
from ledger.verifier.core.checking import Findings, State, todays_rulebook
from ledger.verifier.core.checks import Check, events_of
from ledger.verifier.disputes.later_inputs import LaterInputs
from ledger.verifier.holdings.books import Holdings
from ledger.verifier.laws.decisions import Decision, Lag, open_decisions
from ledger.verifier.network.fits import is_misfit

# The other conversions read no right and no network, but only an allocation.
STEP_CHECKS: tuple[Check, ...] = (reduction, rcrr_allocation, aar_allocation, etcnl_conversion)


@open_decisions
def prepared_capacity(state: State) -> Iterator[Decision]:
    for name, auction in state[Auctions].by_name.items():
        steps = [] if auction.finalized else state[CapacitySteps].of(name, events.CapacityStep)
        if steps:
            made = state[CapacitySteps].first_taken(steps[0]).position
            lags = partial(_step_lags, auction, steps, state)
            yield Decision("capacity", name, f"auction {name}", made, horizon(auction), lags)


def _step_lags(auction: Auction, steps: list[events.CapacityStep], state: State) -> Iterator[Lag]:
    later, term = state[LaterInputs], horizon(auction)
    networks, made = auction.first_networks.values(), state[CapacitySteps].first_taken(steps[0])
    has_new_network = later.has_new_network(steps[0], networks)
    if first := auction.first_held("all"):
        has_new_network |= first.networks_from.position > first.results[0].position > steps[0].position
    has_new_zones = later.point_corrected_at > steps[0].position
    if not (has_new_network or has_new_zones) and not later.has_new_rights(made, steps[-1], term, networks):
        return
    moved = state[Holdings].movements(during=term)
    for index, step in enumerate(steps):
        undone = {each.position for each in steps[index:]}
        before = copy(state)
        before.books = state.books | {CapacitySteps: CapacitySteps(before)}
        before.books[Holdings] = Holdings.of(before, (each for each in moved if each[0] not in undone))
        before[CapacitySteps].keep(state[CapacitySteps], without=undone)
        # The MW of a lone claim can be judged outright, whereas its certificate would merely fail.
        fits = tuple(replace(each, certificate=None) if len(each.claims) == 1 else each for each in step.fits)
        again = replace(step, fits=fits, rulebook=todays_rulebook())
        before.in_hand = again
        found = (each for check in STEP_CHECKS if isinstance(step, events_of(check)) for each in check(again, before))
        if faults := _faults(found):
            # Only a reduction moves MW by itself, and only if it is of the same rights as before.
            is_certain = has_new_network and isinstance(step, events.CapacityReduced) and is_misfit(faults[0])
            detail = f"event {step.position} does not fit its corrected inputs ({faults[0]})"
            yield Lag(detail, is_certain, step.position, inputs=later.last_correction(networks))
            return


def _faults(findings: Findings) -> list[str]:
    return [each.detail for each in findings if each.verdict == "fault"]
