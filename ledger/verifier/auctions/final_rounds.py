"""Final awards stand, whatever comes to light later. An overload that then appears is said openly (laws 1 and 5)."""

from ledger.format.events import RoundCleared
from ledger.verifier.auctions.books import Auctions, Round
from ledger.verifier.core.checking import CHECKED, End, Findings, State, check, of_type, unproved
from ledger.verifier.disputes.later_inputs import LaterInputs
from ledger.verifier.laws.sold_twice import LatestNetworks, overloads_now


@check
def final_awards_still_fit(end: End, state: State) -> Findings:
    """Law 1: no right or limit that was recorded or corrected later leaves a final auction's awards infeasible."""
    for name, auction in state[Auctions].by_name.items():
        for held in auction.rounds.values() if auction.finalized else ():
            if held.result and _has_later_inputs(held, state):
                parts = state[LatestNetworks].by_days(held.plan.term)
                found = [overload for days, networks in parts for overload in overloads_now(state, networks, days)]
                if found:
                    yield unproved(
                        f"{name} is final, but with what was recorded since, {found[0]}", held.result.position
                    )
                    break
                yield CHECKED


def _has_later_inputs(held: Round, state: State) -> bool:
    cleared = of_type(held.results, RoundCleared)
    if not cleared:
        return False
    later, names = state[LaterInputs], set(held.networks_from.networks.values())
    is_network_corrected = later.last_correction(names) > cleared[-1].position
    return is_network_corrected or bool(later.new_rights(held.results[0], cleared[-1], held.plan.term, names))
