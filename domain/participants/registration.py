"""Registration (19.9.4)."""

from collections.abc import Iterator

from domain.core.api import Books, Event, Message, decides, require
from domain.core.errors import did_you_mean
from domain.participants.actions import RegisterParticipant
from domain.participants.events import ParticipantRegistered, ParticipantUpdated
from domain.participants.state import ENERGY_MARKET, UNALLOCATED, Participants


@decides(RegisterParticipant)
def register_participant(action: RegisterParticipant, books: Books) -> Iterator[Event]:
    require(action.participant != UNALLOCATED, f"the name {UNALLOCATED} is kept for revenue that has no owner")
    require(action.participant != ENERGY_MARKET, f"the name {ENERGY_MARKET} is kept for the Day-Ahead Market")
    given = action.model_dump(include=action.model_fields_set - {"action", "at", "key", "reason"})
    known = books[Participants].registered.get(action.participant)
    if known is None:
        yield ParticipantRegistered(pseudonym=books.services.random_token(), reason=action.reason, **given)
    elif any(getattr(known, name) != value for name, value in given.items()) or (action.reason and not known.reason):
        yield ParticipantUpdated.based_on(known, reason=action.reason, **given)


def meet_participant(books: Books, participant: str) -> Iterator[Event]:
    """Register a holder that an import names for the first time, and say so."""
    registered = books[Participants].registered
    if participant not in registered:
        books.notes.append(Message(f"registered the participant {participant}", did_you_mean(participant, registered)))
        yield from register_participant(RegisterParticipant(participant=participant), books)
