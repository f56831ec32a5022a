"""Auditing an event by working it out again, with its recorded fits in place of the solver."""

from collections.abc import Callable, Iterator, Sequence

from domain.capacity.fitting import Fit
from domain.core.audit import Review, Unproven, mismatches
from domain.core.errors import Refused
from domain.core.events import Event

SHARING = "its MW are feasible, with no room for a step more each, but how the claims share the room is on trust"


def differences(review: Review, rule: Callable[[], Event], fits: Sequence[Fit] = ()) -> Iterator[str]:
    try:
        due = rule()
    except Refused as refusal:
        yield from (f"its rule refuses it: {problem}" for problem in refusal.problems)
        return
    yield from mismatches(review, [due], [review.record])
    if any(fit.cut and len(fit.claims) > 1 for fit in fits):
        yield Unproven(SHARING)
