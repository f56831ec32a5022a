"""What a check can say. One that says nothing had nothing to look at, and proves nothing."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, TypeVar

Verdict = Literal["proved", "unproved", "irregular", "fault"]
Present = TypeVar("Present")


class Finding(NamedTuple):
    position: int | None
    """A check leaves it None for the event in hand. In a report, None means that it is about no one event."""
    detail: str
    verdict: Verdict = "fault"
    check: str = ""

    def __str__(self) -> str:
        return self.detail if self.position is None else f"event {self.position}: {self.detail}"


Findings = Iterator[Finding]

CHECKED = Finding(None, "", "proved")
"""The check compared something. If it finds nothing else, the event counts towards its claim."""


class Inconsistent(Exception):
    """An event cannot be squared with the history, so a check can go no further. That is a fault in the ledger.

    Any other exception in a check is a defect in tccledger, and is never blamed on the ledger.
    """


def proved(detail: str, position: int | None = None) -> Finding:
    """It follows from the inputs, and is worth a line of its own."""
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


def unless(holds: object, detail: str, position: int | None = None) -> Findings:
    """Give a fault, unless the condition holds."""
    yield CHECKED if holds else fault(detail, position)


def stated(part: object, subject: str = "its", position: int | None = None, /, **due: object) -> Findings:
    """Give a fault for each named field that is not what is due."""
    yield CHECKED
    for name, value in due.items():
        if (found := getattr(part, name)) != value:
            yield fault(f"{subject} {name} is {_shown(found)}, but should be {_shown(value)}", position)


def given(value: Present | None, what: str) -> Present:
    """Give a value that the format allows to be absent, but that the check cannot do without."""
    if value is None:
        raise Inconsistent(f"{what} is missing")
    return value


def problems(findings: Iterable[Finding]) -> list[Finding]:
    return [each for each in findings if each.verdict != "proved"]


def at_event(position: int, findings: Iterable[Finding]) -> Findings:
    """Place the findings at another event than the one in hand."""
    return (each if each is CHECKED else each._replace(position=position) for each in findings)


def _shown(value: object) -> str:
    if type(value) is tuple:
        return f"({', '.join(map(_shown, value))})"
    return "empty" if value is None else str(value)
