"""What a proposal holds, and what it would do."""

from collections.abc import Iterator

from domain.controls.events import Change, ProposalMade
from domain.core.api import Line, Posting, Remark, Review, dollars, explains


@explains(ProposalMade)
def explain_proposal(event: ProposalMade, review: Review, posting: Posting | None) -> Iterator[Line]:
    yield Remark("It would take these actions:", only_for=())
    for action in event.actions:
        fields = ", ".join(f"{name} {_short(value)}" for name, value in action.items() if name != "action")
        yield Remark(f"  {action['action']}: {fields}", only_for=())
    if not event.effect.changes:
        yield "It would move no dollars and no MW."
    for change in event.effect.changes:
        yield Remark(_in_words(change), only_for=[change.participant])


def _short(value: object) -> str:
    text = str(value)
    return text if len(text) <= 200 else f"{text[:200]}..."


def _in_words(change: Change) -> str:
    if change.note:
        return f"Warning: {change.note}."
    if change.kind == "holding_mw":
        return f"{change.participant}: {change.change:+} MW, {change.start} to {change.end}"
    return f"{change.participant}: {dollars(change.change)} of {change.kind.replace('_', ' ')}"
