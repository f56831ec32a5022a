"""The disputes, and which of them are still open (19.9.6)."""

from ledger.format.events import DisputeOpened, DisputeResolved
from ledger.verifier.core.state import Book


class Disputes(Book):
    opened: dict[str, DisputeOpened] = {}
    resolved: set[str] = set()

    def see(self, event: DisputeOpened | DisputeResolved) -> None:
        if isinstance(event, DisputeOpened):
            self.opened[event.dispute] = event
        else:
            self.resolved.add(event.dispute)

    def open_in(self, scope: str) -> list[str]:
        """A scope is such as "auction T"."""
        field, _, name = scope.partition(" ")
        return self.still_open(**{field: name}) if field in ("auction", "tcc", "month") else []

    def still_open(self, **subject: str) -> list[str]:
        """The unresolved disputes about an `auction`, a `tcc` or a `month`."""
        self.require_whole()
        return [
            name
            for name, dispute in self.opened.items()
            if name not in self.resolved and all(getattr(dispute, field) == subject[field] for field in subject)
        ]
