"""Where a rule was amended, its event says which edition made it, and is judged by that edition."""

from ledger.verifier.books.auctions import RESULTS
from ledger.verifier.events import Event
from ledger.verifier.reversals import CAPACITY_STEPS
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault

LATEST_EDITION = 2

# These types of event name their edition.
AMENDED = (
    *(*RESULTS, "BidSubmitted", "BidRejected"),
    *("AuctionClosed", "DirectSaleMade", "SecondaryTransferReported", "PrimaryHolderElected"),
    *("AuctionFinalized", "MonthSettled", "MonthFinalized", "FixedPriceFinalized", "FixedPriceReassigned"),
    "PurchaseIntended",
    *CAPACITY_STEPS,
    *("ResidualCapacityAllocated", "NominationsAllocated", "IncrementalAwarded", "IncrementalAssigned"),
)


def edition(event: Event, state: State) -> Findings:
    """No event claims an older edition of the rules than one before it did."""
    if event.edition < state.edition:
        yield fault(f"it claims edition {event.edition} of the rules, but the ledger had moved on to {state.edition}")
    elif not 1 <= event.edition <= LATEST_EDITION:
        yield fault(f"there is no edition {event.edition} of the rules")


CHECKS = dict.fromkeys(AMENDED, (edition,))
