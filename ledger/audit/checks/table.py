"""Every check, by the type of event that it judges."""

from collections.abc import Callable

from ledger.audit.checks.books.auctions import RESULTS, ROUND_ENTRIES, Auctions
from ledger.audit.checks.books.disputes import Disputes
from ledger.audit.checks.books.entries import Entries
from ledger.audit.checks.books.holdings import Holdings
from ledger.audit.checks.books.money import Finality, MonthlyCharges
from ledger.audit.checks.books.networks import Networks
from ledger.audit.checks.books.orders import Credit, Orders
from ledger.audit.checks.books.participants import Participants
from ledger.audit.checks.books.points import Points
from ledger.audit.checks.books.prices import Prices
from ledger.audit.checks.events import Event
from ledger.audit.checks.state import Book, State
from ledger.audit.checks.verdicts import Findings

# A check sees an event and the state before it. The first line of its docstring says what it proves.
Check = Callable[[Event, State], Findings]

# The books see each event in this order.
BOOKS: tuple[type[Book], ...] = (
    *(Participants, Points, Networks, Holdings, Entries, Auctions, Orders, Credit, Prices),
    *(MonthlyCharges, Finality, Disputes),
)

# These events come from outside, and nobody here decided them. A check may still hold one to its own terms.
INPUTS = {
    *("FileRecorded", "ParticipantRegistered", "ParticipantUpdated", "NdaRecorded", "NdaEnded"),
    *("PointRegistered", "PointsMerged", "NetworkLoaded", "RightGranted", "HoldingRecorded", "DayAheadPricesRecorded"),
}

# The events that come straight after one of these, and are judged together with it.
FOLLOWED_BY: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(RESULTS, ROUND_ENTRIES),
    "AuctionClosed": ("AwardNoticeIssued",),
}

CHECKS: dict[str, tuple[Check, ...]] = {}

# These see the last event, and the state after it.
AT_THE_END: tuple[Check, ...] = ()
