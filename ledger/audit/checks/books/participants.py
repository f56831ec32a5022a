"""Who is registered, and as what (19.9.4)."""

from ledger.audit.checks.events import Event
from ledger.audit.checks.state import Book, State

# It receives the revenue of an auction that has no revenue shares.
UNALLOCATED = "UNALLOCATED"


class Participants(Book):
    follows = ("ParticipantRegistered", "ParticipantUpdated")
    serves_with_gaps = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.registered: dict[str, Event] = {}

    def see(self, event: Event) -> None:
        self.registered[event.participant] = event

    def get(self, name: str) -> Event | None:
        """Its latest registration, if it has one."""
        self.require_whole(name)
        return self.registered.get(name)

    def has_role(self, name: str, role: str) -> bool:
        found = self.get(name)
        return found is not None and role in found.roles

    def has_signed(self, name: str) -> bool:
        """Whether it has signed the statement that it is able and willing to pay."""
        found = self.get(name)
        return found is not None and bool(found.signed_statement)
