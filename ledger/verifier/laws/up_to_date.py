"""Laws 4 and 5: nothing becomes final on top of what is stale or disputed, and what is stale now is reported."""

from ledger.format.events import AuctionFinalized, FixedPriceFinalized, MonthFinalized
from ledger.verifier.core.checking import CHECKED, End, Findings, State, check, fault, irregular, unproved
from ledger.verifier.disputes.books import Disputes
from ledger.verifier.laws.decisions import all_open, underlying
from ledger.verifier.laws.left_to_stand import Excuses

Finalisation = AuctionFinalized | FixedPriceFinalized | MonthFinalized


@check
def final_on_current_inputs(event: Finalisation, state: State) -> Findings:
    """Law 5: nothing became final while it, or a decision beneath it, was behind its corrected inputs."""
    scope = _scope_of(event)
    for decision in underlying(scope, state):
        yield CHECKED
        for lag in state[Excuses].unexcused(decision):
            if lag.is_certain:
                yield fault(f"{scope} became final while {decision} was stale: {lag.detail}")
            else:
                yield unproved(f"{scope} became final while {decision} may have been stale: {lag.detail}")


@check
def final_on_undisputed_decisions(event: Finalisation, state: State) -> Findings:
    """Law 5: nothing became final while a decision beneath it was in dispute."""
    scope = _scope_of(event)
    # Each subject's own check looks for disputes about the very thing that becomes final.
    for beneath in sorted({each.scope for each in underlying(scope, state)} - {scope}):
        yield CHECKED
        for dispute in state[Disputes].open_in(beneath):
            yield fault(f"{scope} became final on top of {beneath}, about which dispute {dispute} was open")


@check
def nothing_is_stale(end: End, state: State) -> Findings:
    """Law 4: no decision that is still open is behind its corrected inputs."""
    for decision in all_open(state):
        yield CHECKED
        for lag in state[Excuses].unexcused(decision):
            if lag.is_certain:
                yield irregular(f"{decision} is stale: {lag.detail}", lag.position)
            else:
                yield unproved(f"{decision} may be stale: {lag.detail}", lag.position)


def _scope_of(event: Finalisation) -> str:
    match event:
        case AuctionFinalized():
            return f"auction {event.auction}"
        case FixedPriceFinalized():
            return f"tcc {event.tcc}"
        case MonthFinalized():
            return f"month {event.month}"
