"""Whether a step of an Expansion's, recorded after a decision, belongs before it."""

from collections.abc import Callable

from ledger.format import events
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import State, amended, of_type
from ledger.verifier.incremental.books import Expansions


@amended
def belongs_before(
    state: State, step: events.ExpansionEvent, first: events.Event, counts: Callable[[int], bool]
) -> bool:
    if isinstance(step, events.IncrementalEstimated):
        return True
    if isinstance(step, events.ReservedTccsActivated):
        # The decision keeps room for them as MW that wait.
        return False
    earlier = [each for each in state[Expansions].recorded(step.expansion) if each.position < step.position]
    # It may be the right version of a step that the decision saw, and that was then reversed.
    wrong = [each for each in earlier if _party_and_stage(each) == _party_and_stage(step) and each.type == step.type]
    wrong = [each for each in wrong if state[Entries].is_reversed(each.position) and counts(each.position)]
    is_on_time = step.at < first.at or any(step.today <= each.today for each in wrong)
    if isinstance(step, events.IncrementalAwarded):
        return any(is_on_time or each.start == step.start for each in of_type(wrong, events.IncrementalAwarded))
    awards = [each for each in of_type(earlier, events.IncrementalAwarded) if each.stage == _party_and_stage(step)[1]]
    return is_on_time and any(counts(each.position) for each in awards[-1:])


def _party_and_stage(step: events.ExpansionEvent) -> tuple[str, str]:
    return getattr(step, "participant", ""), getattr(step, "stage", "final")
