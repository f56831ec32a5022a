"""Who is registered, and as what (19.9.4)."""

from collections import defaultdict
from decimal import Decimal

from ledger.format.events import Registration
from ledger.verifier.core.state import Book

# It receives the revenue of an auction that has no revenue shares.
UNALLOCATED = "UNALLOCATED"


class Participants(Book):
    in_evidence = "with_gaps"
    registered: dict[str, Registration] = {}
    _highest_limits: defaultdict[str, Decimal] = defaultdict(Decimal)

    def see(self, event: Registration) -> None:
        name = event.participant
        self.registered[name] = event
        self._highest_limits[name] = max(self._highest_limits[name], event.credit_limit)

    def highest_limit(self, name: str) -> Decimal:
        """The highest credit limit that it has ever had."""
        self.require_whole(name)
        return self._highest_limits[name]

    def get(self, name: str) -> Registration | None:
        """Its latest registration, if it has one."""
        self.require_whole(name)
        return self.registered.get(name)

    def has_role(self, name: str, role: str) -> bool:
        found = self.get(name)
        return found is not None and role in found.roles

    def has_signed(self, name: str) -> bool:
        """Whether it has signed the statement that it is able and willing to pay."""
        found = self.get(name)
        return found is not None and found.signed_statement
