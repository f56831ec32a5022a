"""A registration as it should have stood when a decision was made, given what has been corrected since (19.9.4)."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from domain.core.api import Books, Record
from domain.participants.events import ParticipantRegistered


class Change(NamedTuple):
    """One registration gave these fields new values."""

    record: Record[ParticipantRegistered]
    values: dict[str, Any]


def registration_at(books: Books, participant: str, position: int) -> ParticipantRegistered | None:
    """Give the registration that the decision at a position should have seen, if there was one."""
    return Registrations(books, participant).as_corrected(books.record(position))


class Registrations:
    """These are all of one participant's registrations."""

    def __init__(self, books: Books, participant: str) -> None:
        self._records = list(books.records(ParticipantRegistered, participant=participant))
        self._changes = _changes(self._records)

    def as_recorded(self, decision: Record[Any]) -> ParticipantRegistered | None:
        earlier = [each.event for each in self._records if each.position < decision.position]
        return earlier[-1] if earlier else None

    def as_corrected(self, decision: Record[Any]) -> ParticipantRegistered | None:
        values = dict(self.as_recorded(decision) or ())
        for change in self.corrections(decision):
            values |= change.values
        return ParticipantRegistered(**values) if "pseudonym" in values else None

    def corrections(self, decision: Record[Any]) -> Iterator[Change]:
        """Give the later changes that a decision follows: those dated before it, and corrections of what it saw."""
        changed_since: set[str] = set()
        for record, values in self._changes:
            if record.position < decision.position:
                continue
            if record.at < decision.at:
                yield Change(record, values)
            elif not record.event.reason:
                changed_since |= values.keys()
            elif corrected := {name: value for name, value in values.items() if name not in changed_since}:
                yield Change(record, corrected)


def _changes(records: list[Record[ParticipantRegistered]]) -> list[Change]:
    """A registration that only adds a reason says that the change before it was a correction."""
    changes: list[Change] = []
    known: dict[str, Any] = {}
    for record in records:
        fields = record.event.model_dump(exclude={"reason"})
        values = {name: value for name, value in fields.items() if name not in known or known[name] != value}
        changes.append(Change(record, values or changes.pop().values))
        known = fields
    return changes
