"""The events that moved MW or money, and which of them have been reversed."""

from ledger.verifier.events import Event
from ledger.verifier.state import MOVEMENTS, POSTINGS, UNKNOWN, Book, State

REVERSALS = ("EntryReversed", "CapacityStepReversed")

# These entries may move nothing, and can be reversed all the same.
STEPS = (
    *("CapacityReduced", "RcrrsAllocated", "AarsAllocated", "ResidualCapacityAllocated", "RightDenied"),
    *("IncrementalEstimated", "IncrementalAwarded", "IncrementalAccepted", "IncrementalRejected", "OutageRecorded"),
    *("IncrementalDenied", "IncrementalAssigned", "IncrementalTerminated", "HeadroomTransferred", "HeadroomEnded"),
    *("ReservedTccsActivated", "AgreementTerminated", "GrandfatheredFormElected", "RightGranted"),
)


class UnknownEvents(Book):
    """The positions of events that no check knows yet."""

    follows = (UNKNOWN,)
    serves_with_gaps = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.positions: set[int] = set()

    def see(self, event: Event) -> None:
        self.positions.add(event.position)


class Entries(Book):
    follows = (MOVEMENTS, POSTINGS, *REVERSALS, *STEPS)
    serves_with_gaps = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.by_position: dict[int, Event] = {}
        self.reversed_by: dict[int, int] = {}
        """From an entry's position to that of its reversal."""

    def see(self, event: Event) -> None:
        self.by_position[event.position] = event
        if event.type in REVERSALS:
            self.reversed_by.setdefault(event.reverses, event.position)

    def is_reversed(self, position: int) -> bool:
        self.require_whole()
        return position in self.reversed_by
