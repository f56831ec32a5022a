"""Putting mutants to the checks. Each resumes from a copy of the state before it, and stops at its first fault."""

import json
from contextlib import ExitStack
from copy import deepcopy
from itertools import chain, takewhile
from unittest.mock import patch

from ledger.format.errors import BadFormat
from ledger.format.lines import GENESIS
from ledger.format.reading import read_event
from ledger.verifier.core.state import State
from ledger.verifier.network.feasibility import POWER_FLOW
from ledger.verifier.review import DEFECT, FOLLOWED_BY, Review

FOLLOWERS = tuple(FOLLOWED_BY.values())


def as_event(body):
    return read_event(
        b'{"hash":"%s","event":%s}' % (GENESIS.encode(), json.dumps(body, separators=(",", ":")).encode())
    )


def verdicts(bodies, mutants):
    """Give each mutant with "fault", with "unproved" if verify says that of its event, or else with None.

    If a check crashes before any fault is found, its finding takes the verdict's place.
    The mutants must come in the order of their events, and the history itself must be sound.
    """
    events = [as_event(body) for body in bodies]
    parsed = {id(body): event for body, event in zip(bodies, events, strict=True)}
    # Events and their parts never change, so every copy of the state can share them.
    shared = {
        id(each): each
        for event in events
        for each in (event, *getattr(event, "rounds", ()), *getattr(event, "movements", ()))
    }
    sound, read = Review(State()), 0
    with _remembering_power_flows():
        assert _verdict(State(), events, None) is None, "the history has a fault before any forgery"
        for mutant in mutants:
            # An event is judged together with those that belong to it, so the reading resumes at their head.
            heads = (index for index in range(mutant.index - 1, 0, -1) if not isinstance(events[index], FOLLOWERS))
            head = next(heads, 0)
            sound.read(events[read:head])
            read = head
            onward = (parsed.get(id(body)) or as_event(body) for body in mutant.onward(bodies))
            state = deepcopy(sound.state, dict(shared))
            yield mutant, _verdict(state, chain(events[head : mutant.index], onward), mutant.index + 1)


def _verdict(state, events, position):
    review = Review(state)
    findings = review.opinion.findings

    def has_fault():
        return any(each.verdict == "fault" for each in findings)

    try:
        review.read(takewhile(lambda _: not has_fault(), events))
    except BadFormat:
        return "fault"
    if not has_fault():
        review.finish()
    crashes = [each for each in findings if each.check == DEFECT]
    if crashes and not any(each.verdict == "fault" and each.position <= crashes[0].position for each in findings):
        return crashes[0]
    if has_fault():
        return "fault"
    return "unproved" if any((each.position, each.verdict) == (position, "unproved") for each in findings) else None


def _remembering_power_flows():
    """Most mutants leave most power flows as they were, and those are most of the work."""

    def remembering(method):
        answers = {}

        def answer(*question):
            if (key := repr(question)) not in answers:
                answers[key] = method(*question)
            return answers[key]

        return answer

    patches = ExitStack()
    for name in (name for name in dir(POWER_FLOW) if not name.startswith("_")):
        patches.enter_context(patch.object(POWER_FLOW, name, remembering(getattr(POWER_FLOW, name))))
    return patches
