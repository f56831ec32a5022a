"""Reserved TCCs came back whether or not they fitted, and a rerun saw an Expansion as it had been recorded."""

from collections.abc import Callable

from ledger.format import events
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import State
from ledger.verifier.earlier.rulebook_2 import RULEBOOK_2
from ledger.verifier.incremental import first_seen, headroom, late_steps

RULEBOOK_2.tolerates(headroom.reserve_fits)


@RULEBOOK_2.instead_of(late_steps.belongs_before)
def steps_went_by_their_dates(
    state: State, step: events.ExpansionEvent, first: events.Event, counts: Callable[[int], bool]
) -> bool:
    if isinstance(step, events.ReservedTccsActivated):
        return step.transfer < first.position
    return not isinstance(step, events.IncrementalAccepted) and step.at < first.at


@RULEBOOK_2.instead_of(first_seen.expansions_seen)
def promises_were_those_recorded_by_then(state: State, first: events.Event | None) -> State:
    def counts(position: int) -> bool:
        of_the_reserve = events.HeadroomTransferred | events.ReservedTccsActivated
        return (
            not first or position < first.position or isinstance(state[Entries].by_position[position], of_the_reserve)
        )

    return first_seen.with_steps(state, counts)


@RULEBOOK_2.instead_of(first_seen.mistyped_version)
def an_award_typed_again_was_studied_beside_every_right(step: events.IncrementalAwarded, state: State) -> None:
    return None
