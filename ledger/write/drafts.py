"""A draft is a batch that was decided outside the write lock, on the ledger as it stood then."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal

from domain.auctions.events import BidRejected, BidSubmitted, BidWithdrawn
from domain.auctions.state import Credit
from domain.core.books import Books, OpenRegisters
from domain.core.events import Event, FileRecorded, Record
from domain.participants.state import Participants
from projections.projector import Head


@dataclass(frozen=True)
class Draft:
    head: Head
    records: list[Record[Event]]
    registers: OpenRegisters
    notes: list[str]


def bids_still_stand(draft: Draft, since: Iterable[Record[Event]], books: Books) -> bool:
    """Say whether a sheet of bids would be judged the same after what others have recorded since.

    That is so if they only bid in other rounds, and left the credit that it needs. Bids name no position, so they can
    then move up. Any other draft is decided again.
    """
    own = [record.event for record in draft.records]
    if not all(type(event) in (BidSubmitted, BidRejected) or _notes_a_new_file(event) for event in own):
        return False
    bids = [event for event in own if type(event) is BidSubmitted]
    rejected = [event for event in own if type(event) is BidRejected]
    rounds = {(bid.auction, bid.round) for bid in bids} | {(bid.auction, bid.round) for bid in rejected}
    keys = {record.key for record in draft.records if record.key}
    other_bidders = set()
    for record in since:
        event = record.event
        if record.key in keys:
            return False
        if type(event) is BidSubmitted or type(event) is BidRejected or type(event) is BidWithdrawn:
            if (event.auction, event.round) in rounds:
                return False
            other_bidders.add(event.participant)
        elif not _notes_a_new_file(event):
            return False
    # A rejection may have been for want of credit, and it says how much was free.
    if any(bid.participant in other_bidders for bid in rejected):
        return False
    return _credit_suffices(draft, other_bidders, books)


def _notes_a_new_file(event: Event) -> bool:
    return type(event) is FileRecorded and not event.replaces


def _credit_suffices(draft: Draft, bidders: Collection[str], books: Books) -> bool:
    needed: defaultdict[str, Decimal] = defaultdict(Decimal)
    for record in draft.records:
        bid = record.event
        if type(bid) is BidSubmitted and bid.credit_used and bid.participant in bidders:
            needed[bid.participant] += bid.credit_used
            bidder = books[Participants].named(bid.participant)
            if needed[bid.participant] > books[Credit].free(bidder, record.at.date()):
                return False
    return True


def move_up(draft: Draft, books: Books) -> None:
    """Add the draft's events to later books."""
    # Open registers follow the events now, and are saved. Otherwise the next write would have to read them all.
    for kind in draft.registers.by_kind:
        books[kind]
    shift = books.position - draft.head.position
    for record in draft.records:
        event = record.event
        if type(event) is FileRecorded and event.first_position:
            event = event.model_copy(update={"first_position": event.first_position + shift})
        books.at = record.at
        books.add(event, record.actor, record.key, record.fingerprint)
