"""Who is registered, and as what (19.9.4)."""

from collections import defaultdict
from decimal import Decimal

from ledger.format.events import Event, Registration
from ledger.verifier.core.state import Book

# It receives the revenue of an auction that has no revenue shares.
UNALLOCATED = "UNALLOCATED"


class Participants(Book):
    in_evidence = "with_gaps"
    registered: dict[str, Registration] = {}
    _history: defaultdict[str, list[Registration]] = defaultdict(list)

    def see(self, event: Registration) -> None:
        self.registered[event.participant] = event
        self._history[event.participant].append(event)

    def highest_limit(self, name: str) -> Decimal:
        """The highest credit limit that it has ever had."""
        self.require_whole(name)
        return max((each.credit_limit for each in self._history[name]), default=Decimal(0))

    def corrections_for(self, name: str, decision: Event) -> list[Registration]:
        """Those recorded after a decision that may bear on it, because they give a reason or are dated earlier."""
        self.require_whole(name)
        later = (each for each in self._history[name] if each.position > decision.position)
        return [each for each in later if each.reason or each.at < decision.at]

    def last_correction_for(self, name: str, decision: Event) -> Registration | None:
        """The correction of the credit limit that a decision saw, if no ordinary change has come in between."""
        seen = next((each for each in reversed(self._history[name]) if each.position < decision.position), None)
        later = [each for each in self._history[name] if each.position > decision.position]
        corrections = self.corrections_for(name, decision)
        if seen and corrections and corrections == later[: len(corrections)]:
            return corrections[-1] if corrections[-1].credit_limit != seen.credit_limit else None
        return None

    def changed_since(self, name: str, decision: Event) -> bool:
        """Whether it has had a change after a decision that is no correction for it."""
        later = sum(each.position > decision.position for each in self._history[name])
        return later > len(self.corrections_for(name, decision))

    def could_apply_to(self, name: str, decision: Event) -> list[Registration]:
        """The registration that a decision saw, and then any corrections."""
        corrections = self.corrections_for(name, decision)
        return [*[each for each in self._history[name] if each.position < decision.position][-1:], *corrections]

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
