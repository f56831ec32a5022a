"""Closing an auction: award notices go out, and the dispute period starts (19.9.6)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from hashlib import sha256

from domain.auctions.actions import CloseAuction
from domain.auctions.events import AuctionClosed, AwardNoticeIssued, RoundEntry
from domain.auctions.stage_two import terminate
from domain.auctions.state import Auction, Auctions
from domain.core.books import Books
from domain.core.calendar import days_later
from domain.core.errors import require
from domain.core.events import EntryReversed, Event, Record
from domain.core.money import ZERO, tidy
from domain.participants.state import UNALLOCATED


def entries_in_force(books: Books, auction: Auction, round: str) -> list[Record[RoundEntry]]:
    result = auction.round(round).result
    return list(books.records(RoundEntry, auction=auction.name, round=round, after=result)) if result else []


def award_notices(books: Books, auction: Auction) -> Iterator[Event]:
    """A new version for each participant whose awards or charges differ from its last notice."""
    last = {each.event.participant: each.event for each in books.records(AwardNoticeIssued, auction=auction.name)}
    entries: defaultdict[str, list[RoundEntry]] = defaultdict(list)
    for name in auction.rounds:
        for record in entries_in_force(books, auction, name):
            entries[record.event.participant].append(record.event)
    for participant in sorted({*entries, *last} - {UNALLOCATED}):
        postings = [posting for entry in entries[participant] for posting in entry.postings]
        lines = sorted(f"{each.round} {each.tcc} {tidy(each.quantity or ZERO)} {each.amount}" for each in postings)
        digest, previous = sha256("\n".join(lines).encode()).hexdigest()[:16], last.get(participant)
        if previous is None or previous.awards_digest != digest:
            yield AwardNoticeIssued(
                auction=auction.name,
                participant=participant,
                number=previous.number + 1 if previous else 1,
                amount=sum((each.amount for each in postings), ZERO),
                awards_digest=digest,
            )


def close_auction(action: CloseAuction, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    require(not auction.closed_at, f"auction {action.auction} is already closed")
    waiting = [name for name, each in auction.rounds.items() if each.plan.stage == 1 and not each.result]
    require(not waiting, f"auction {action.auction} cannot close before round {', '.join(waiting)} clears (19.9.6)")
    yield from terminate(auction, list(auction.rounds.values()), "the auction closed")
    until = days_later(books.at, auction.opened.dispute_days)
    yield AuctionClosed(auction=action.auction, disputes_until=until)
    yield from award_notices(books, auction)


def entries_of(books: Books, auction: str, round: str, result: int) -> list[Record[RoundEntry]]:
    later = books.records(RoundEntry, auction=auction, round=round, after=result)
    return [each for each in later if each.event.result == result]


def reversals(entries: Sequence[Record[RoundEntry]], reason: str) -> Iterator[Event]:
    return (EntryReversed.of(record, reason) for record in reversed(entries))


def revised_award_notices(books: Books, auction: Auction) -> Iterator[Event]:
    yield from award_notices(books, auction) if auction.closed_at else ()
