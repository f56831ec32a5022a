"""The disputes, and which of them are still open (19.9.6)."""

from ledger.verifier.events import Event
from ledger.verifier.state import Book, State


class Disputes(Book):
    follows = ("DisputeOpened", "DisputeResolved")
    serves_with_gaps = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.opened: dict[str, Event] = {}
        self.resolved: set[str] = set()

    def see(self, event: Event) -> None:
        if event.type == "DisputeOpened":
            self.opened[event.dispute] = event
        else:
            self.resolved.add(event.dispute)

    def still_open(self, **subject: str) -> list[str]:
        """The unresolved disputes about an `auction`, a `tcc` or a `month`."""
        self.require_whole()
        return [
            name
            for name, dispute in self.opened.items()
            if name not in self.resolved and all(getattr(dispute, field) == subject[field] for field in subject)
        ]
