"""Registration (19.9.4)."""

from collections.abc import Iterator
from typing import Literal

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.errors import did_you_mean, require
from domain.core.events import Event
from domain.core.money import ZERO
from domain.core.values import Dollars, Name
from domain.participants.events import ParticipantRegistered, ParticipantUpdated, Role
from domain.participants.state import UNALLOCATED, Participants


class RegisterParticipant(Action):
    """Register a participant. Registering it again changes only the fields given, such as its credit limit."""

    action: Literal["register_participant"] = "register_participant"
    participant: Name
    name: Name | None = None
    roles: tuple[Role, ...] = ()
    credit_limit: Dollars = ZERO
    signed_statement: bool = False

    def decide(self, books: Books) -> Iterator[Event]:
        require(self.participant != UNALLOCATED, f"the name {UNALLOCATED} is kept for revenue that has no owner")
        given = {name: getattr(self, name) for name in self.model_fields_set - {"action", "at", "key"}}
        known = books[Participants].registered.get(self.participant)
        if known is None:
            yield ParticipantRegistered(pseudonym=books.services.random_token(), **given)
        elif not given.items() <= dict(known).items():
            yield ParticipantUpdated(**{**dict(known), **given})


def meet_participant(books: Books, participant: str) -> Iterator[Event]:
    """Register a holder that an import names for the first time, and say so."""
    registered = books[Participants].registered
    if participant not in registered:
        books.notes.append(f"registered the participant {participant}{did_you_mean(participant, registered)}")
        yield from RegisterParticipant(participant=participant).decide(books)
