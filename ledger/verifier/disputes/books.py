"""The disputes, and which of them are still open (19.9.6)."""

from ledger.format.events import DisputeEvent, DisputeOpened, DisputeResolved
from ledger.verifier.core.state import Book


class Disputes(Book):
    opened: dict[str, DisputeOpened] = {}
    resolved: dict[str, DisputeResolved] = {}

    def see(self, event: DisputeEvent) -> None:
        if isinstance(event, DisputeOpened):
            self.opened[event.dispute] = event
        elif isinstance(event, DisputeResolved):
            self.resolved[event.dispute] = event
        elif not self.resolved.pop(event.dispute, None):
            self.opened.pop(event.dispute, None)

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
