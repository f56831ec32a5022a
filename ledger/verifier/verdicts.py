"""What a check can say."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from ledger.verifier.events import Event

Verdict = Literal["proved", "unproved", "irregular", "fault"]


class Finding(NamedTuple):
    position: int | None
    """A check leaves it None for the event in hand. In a report, None means that it is about no one event."""
    detail: str
    verdict: Verdict = "fault"
    check: str = ""

    def __str__(self) -> str:
        return self.detail if self.position is None else f"event {self.position}: {self.detail}"


Findings = Iterator[Finding]


def proved(detail: str, position: int | None = None) -> Finding:
    """It follows from the inputs, and is worth a line. A check that finds nothing is counted as proved anyway."""
    return Finding(position, detail, "proved")


def unproved(detail: str, position: int | None = None) -> Finding:
    """It is taken as recorded."""
    return Finding(position, detail, "unproved")


def irregular(detail: str, position: int | None = None) -> Finding:
    """It is allowed when history is typed in, but is worth a look."""
    return Finding(position, detail, "irregular")


def fault(detail: str, position: int | None = None) -> Finding:
    """It breaks the tariff or the arithmetic."""
    return Finding(position, detail, "fault")


def amended(event: Event, detail: str, position: int | None = None) -> Finding:
    """It breaks a rule that the first edition did not have, so there it is only irregular."""
    return irregular(detail, position) if event.edition == 1 else fault(detail, position)


def unless(holds: object, detail: str, position: int | None = None) -> Findings:
    if not holds:
        yield fault(detail, position)


def stated(part: object, subject: str = "its", position: int | None = None, /, **due: object) -> Findings:
    """A fault for each named field that is not what is due."""
    for name, value in due.items():
        if (found := getattr(part, name)) != value:
            yield fault(f"{subject} {name} is {found}, but should be {value}", position)
