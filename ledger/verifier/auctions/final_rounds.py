"""Final awards stand, whatever comes to light later. An overload that then appears is said openly (laws 1 and 5)."""

from ledger.format.events import Event, RoundCleared
from ledger.verifier.auctions.books import Auctions, Round
from ledger.verifier.core.checking import CHECKED, End, Findings, State, check, of_type, unproved
from ledger.verifier.disputes.later_inputs import LaterInputs
from ledger.verifier.laws.sold_twice import LatestNetworks, overloads_now


@check
def final_awards_still_fit(end: End, state: State) -> Findings:
    """Law 1: no right or limit that was recorded or corrected later leaves a final auction's awards infeasible."""
    for name, auction in state[Auctions].by_name.items():
        for held in auction.rounds.values():
            if auction.finalized and held.result and _has_inputs_after(auction.finalized, held, state):
                parts = state[LatestNetworks].by_days(held.plan.term)
                found = [overload for days, networks in parts for overload in overloads_now(state, networks, days)]
                if found:
                    yield unproved(
                        f"{name} is final, but with what was recorded since, {found[0]}", held.result.position
                    )
                    break
                yield CHECKED


def _has_inputs_after(finalized: Event, held: Round, state: State) -> bool:
    """An input that came before finality was caught up with, or was openly left to stand."""
    if not of_type(held.results, RoundCleared):
        return False
    later, names = state[LaterInputs], set(held.networks_from.networks.values())
    new_rights = later.new_rights(held.results[0], finalized, held.plan.term, names)
    return bool(new_rights) or later.has_new_network(finalized, names)
