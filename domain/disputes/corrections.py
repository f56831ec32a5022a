"""What counts as a correction. A correction needs a second approver, gives notice, and is reported."""

from typing import Any

from domain.auctions.events import AuctionAmended, BidCorrected, BidWithdrawn, ResidualAllocated
from domain.core.api import Books, EntryReversed, Record
from domain.fixed_price.events import PurchaseIntended
from domain.network.events import NetworkLoaded


def is_correction(books: Books, record: Record[Any]) -> bool:
    """An event is a correction if it gives a `reason`. For a few kinds, it depends on more than that."""
    match event := record.event:
        case NetworkLoaded():
            # Loading a network again corrects it, with or without a reason.
            return next(books.records(NetworkLoaded, ref=event.network)).position < record.position
        case BidCorrected():
            # A bidder that amends its sheet withdraws a bid and states it afresh, as it may in an open round.
            previous = books.record(record.position - 1).event
            return not (type(previous) is BidWithdrawn and previous.tags() == event.tags())
        case AuctionAmended():
            return event.is_correction
        case PurchaseIntended():
            # Otherwise its reason is only why the ISO revised the eligible MW.
            return event.corrects
        case EntryReversed(round=str()):
            # A round's entries are reversed whenever its result is replaced. The new result gives any reason.
            return _makes_way_for_a_share(books, record.position)
    return event.reason_corrects and bool(vars(event).get("reason"))


def _makes_way_for_a_share(books: Books, position: int) -> bool:
    """Corrected revenue shares can replace the owners' parts of a residual with no new result."""
    for event in (books.record(each).event for each in range(position, books.position + 1)):
        if not (isinstance(event, EntryReversed) and isinstance(books.record(event.reverses).event, ResidualAllocated)):
            return isinstance(event, ResidualAllocated)
    return False
