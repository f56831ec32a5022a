"""A registration as it should have stood when a decision was made, given what has been corrected since (19.9.4)."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from domain.core.api import Books, Record
from domain.participants.events import ParticipantRegistered


class Change(NamedTuple):
    """One registration gave these fields new values."""

    record: Record[ParticipantRegistered]
    values: dict[str, Any]
    is_correction: bool
    """The values that it replaces were never right."""


def changes_of(books: Books, participant: str) -> list[Change]:
    """A registration that only adds a reason says that the change before it was a correction."""
    changes: list[Change] = []
    known: dict[str, Any] = {}
    for record in books.records(ParticipantRegistered, participant=participant):
        fields = record.event.model_dump(exclude={"reason"})
        values = {name: value for name, value in fields.items() if name not in known or known[name] != value}
        changes.append(Change(record, values or changes[-1].values, bool(record.event.reason)))
        if not values:
            del changes[-2]
        known = fields
    return changes


def registration_at(books: Books, participant: str, position: int) -> ParticipantRegistered | None:
    """Give the registration that the decision at a position should have seen, if there was one."""
    values: dict[str, Any] = {}
    for record in books.records(ParticipantRegistered, participant=participant):
        if record.position < position:
            values = dict(record.event)
    for change in corrections_for(books, participant, position):
        values |= change.values
    return ParticipantRegistered(**values) if "pseudonym" in values else None


def corrections_for(books: Books, participant: str, position: int) -> Iterator[Change]:
    """Give the later changes that a decision follows: those dated no later than it, and corrections of what it saw."""
    decided_at = books.record(position).at
    changed_since: set[str] = set()
    for change in changes_of(books, participant):
        if change.record.position < position:
            continue
        if change.record.at <= decided_at:
            yield change
        elif not change.is_correction:
            changed_since |= change.values.keys()
        elif values := {name: value for name, value in change.values.items() if name not in changed_since}:
            yield change._replace(values=values)
