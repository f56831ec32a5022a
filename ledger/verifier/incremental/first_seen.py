"""The Expansions, rights and networks that a decision saw, as they have been corrected since (law 4)."""

from collections.abc import Callable
from copy import copy
from functools import cache, wraps
from typing import Any, cast

from ledger.format import events
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import Book, Findings, State, amended, of_type
from ledger.verifier.core.checks import AnyCheck
from ledger.verifier.disputes.rerun_rights import counts_for
from ledger.verifier.holdings.books import Holdings
from ledger.verifier.incremental.books import Expansions
from ledger.verifier.network.books import Networks


class NetworkVersions(Book):
    loads: list[events.NetworkLoaded] = []

    def see(self, event: events.NetworkLoaded) -> None:
        self.loads.append(event)

    def seen_by(self, first: events.Event) -> list[events.NetworkLoaded]:
        """Loading a name again with no reason gives a newer model, which an earlier study does not follow."""
        newer: set[str] = set()
        found = []
        for load in self.loads:
            if load.position > first.position and not load.reason:
                newer.add(load.network)
            if load.network not in newer:
                found.append(load)
        return found


@amended
def expansions_seen(state: State, first: events.Event | None) -> State:
    """The same state, with only those steps of the Expansions that count for the decision."""
    return with_steps(state, lambda position: counts_for(first, position, state)) if first else state


def with_steps(state: State, counts: Callable[[int], bool]) -> State:
    seen = copy(state)
    seen.books = state.books | {Expansions: copy(state[Expansions])}
    seen[Expansions].counts = counts
    return seen


def first_made(event: events.AwardStep, state: State) -> events.Entry:
    return state[Entries].by_position[event.in_place_of] if event.in_place_of else event


@amended
def mistyped_version(step: events.IncrementalAwarded, state: State) -> events.Entry | None:
    """The award that was reversed so that this one could be recorded in its stead."""
    first = first_made(step, state)
    for each in of_type(state[Expansions].recorded(step.expansion), events.IncrementalAwarded):
        is_earlier = each.position < first.position and each.stage == step.stage
        if is_earlier and (each.start == step.start or first.today <= each.today):
            return first_made(each, state)
    return None


def seen_by_step(step: events.AwardStep, state: State, wrong: events.Entry | None = None) -> State:
    """The state in which a step of an award is made again. A study sees no more than its `wrong` version would."""
    first = first_made(step, state)
    counts = cache(lambda position: all(counts_for(each, position, state) for each in (first, wrong) if each))
    seen = with_steps(state, counts)
    seen.books[Holdings] = Holdings.of(seen, (each for each in state[Holdings].movements() if counts(each[0])))
    seen.books[Networks] = Networks(seen)
    for load in state[NetworkVersions].seen_by(first):
        seen[Networks].see(load)
    return seen


def as_first_made(each: AnyCheck) -> AnyCheck:
    """Decorate a check of a step, so that one which is made again is held to what it first saw."""

    @wraps(each)
    def in_its_own_time(event: Any, state: State) -> Findings:
        return each(event, seen_by_step(event, state) if getattr(event, "in_place_of", None) else state)

    return cast(AnyCheck, in_its_own_time)
