"""Who is registered, and as what (19.9.4)."""

from collections import defaultdict
from decimal import Decimal

from ledger.verifier.events import Event
from ledger.verifier.state import Book, State

# It receives the revenue of an auction that has no revenue shares.
UNALLOCATED = "UNALLOCATED"


class Participants(Book):
    follows = ("ParticipantRegistered", "ParticipantUpdated")
    serves_with_gaps = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.registered: dict[str, Event] = {}
        self._highest_limits: defaultdict[str, Decimal] = defaultdict(Decimal)

    def see(self, event: Event) -> None:
        name = event.participant
        self.registered[name] = event
        self._highest_limits[name] = max(self._highest_limits[name], event.credit_limit)

    def highest_limit(self, name: str) -> Decimal:
        """The highest credit limit that it has ever had."""
        self.require_whole(name)
        return self._highest_limits[name]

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
