"""Putting mutants to the checks. Each resumes from a copy of the state before it, and stops at its first fault."""

from copy import deepcopy
from itertools import chain, takewhile

from ledger.audit.checks import table
from ledger.audit.checks.events import Event
from ledger.audit.checks.run import Review
from ledger.audit.checks.state import State

FOLLOWERS = {kind for kinds in table.FOLLOWED_BY.values() for kind in kinds}


def first_faults(bodies, mutants):
    """Give each mutant, which must come in the order of their events, with its first fault or None."""
    events = [Event(body) for body in bodies]
    parsed = {id(body): event for body, event in zip(bodies, events, strict=True)}
    # Events and their parts never change, so every copy of the state can share them.
    shared = {id(each): each for event in events for each in (event, *vars(event).get("rounds", ()), *event.movements)}
    sound, read = Review(State(table.BOOKS)), 0
    for mutant in mutants:
        # An event is judged together with those that belong to it, so the reading resumes at their head.
        head = next((index for index in range(mutant.index - 1, 0, -1) if events[index].type not in FOLLOWERS), 0)
        sound.read(events[read:head])
        read = head
        onward = (parsed.get(id(body)) or Event(body) for body in mutant.onward(bodies))
        yield mutant, _first_fault(deepcopy(sound.state, dict(shared)), chain(events[head : mutant.index], onward))


def _first_fault(state, events):
    review = Review(state)

    def fault():
        return next((each for each in review.opinion.findings if each.verdict == "fault"), None)

    review.read(takewhile(lambda _: not fault(), events))
    if not fault():
        review.finish()
    return fault()
