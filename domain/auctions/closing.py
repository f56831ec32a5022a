"""Closing an auction: award notices go out, and the dispute period starts (19.9.6)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from hashlib import sha256

from domain.auctions.actions import CloseAuction
from domain.auctions.auction import Auction
from domain.auctions.events import AuctionClosed, AwardNoticeIssued, RoundEntry, RoundPublished
from domain.auctions.stage_two import terminate
from domain.auctions.state import Auctions
from domain.core.api import RULEBOOK, ZERO, Books, EntryReversed, Event, Posting, Record, decides, require, tidy
from domain.core.calendar import days_later
from domain.participants.state import UNALLOCATED


@decides(CloseAuction)
def close_auction(action: CloseAuction, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    require(not auction.cancelled, f"auction {auction.name} was cancelled", "wrong_state")
    require(not auction.closed_at, f"auction {auction.name} is already closed", "wrong_state")
    waiting = ", ".join(name for name, each in auction.rounds.items() if each.plan.stage == 1 and not each.result)
    require(not waiting, f"auction {auction.name} cannot close before round {waiting} clears (19.9.6)", "too_early")
    _require_after_its_rounds(books, auction)
    yield from terminate(auction, list(auction.rounds.values()), "the auction closed")
    yield AuctionClosed(
        auction=auction.name, disputes_until=days_later(books.at, auction.opened.dispute_days), edition=RULEBOOK
    )
    yield from award_notices(books, auction)


def _require_after_its_rounds(books: Books, auction: Auction) -> None:
    """A close that was dated earlier would leave less of the dispute period, or none."""
    for name, round in auction.rounds.items():
        result = books.record(round.result) if round.result else None
        # A published report is dated when it is imported, which says nothing of when its round cleared.
        if result and not isinstance(result.event, RoundPublished):
            day = result.at.date()
            problem = f"auction {auction.name} cannot close on {books.today}, before round {name} cleared on {day}"
            require(books.today >= day, f"{problem} (19.9.6)", "too_early")


def award_notices(books: Books, auction: Auction) -> Iterator[Event]:
    """Each participant whose awards or charges differ from its last notice gets a new version."""
    notices = (each.event for each in books.records(AwardNoticeIssued, auction=auction.name))
    last_notices = {notice.participant: notice for notice in notices}
    postings: defaultdict[str, list[Posting]] = defaultdict(list)
    for name in auction.rounds:
        for record in entries_in_force(books, auction, name):
            for posting in record.event.postings:
                postings[posting.participant].append(posting)
    for participant in sorted({*postings, *last_notices} - {UNALLOCATED}):
        digest = _digest(postings[participant])
        last = last_notices.get(participant)
        if last is None or last.awards_digest != digest:
            yield AwardNoticeIssued(
                auction=auction.name,
                participant=participant,
                number=last.number + 1 if last else 1,
                amount=sum((each.amount for each in postings[participant]), ZERO),
                awards_digest=digest,
            )


def revised_award_notices(books: Books, auction: Auction) -> Iterator[Event]:
    if auction.closed_at:
        yield from award_notices(books, auction)


def entries_in_force(books: Books, auction: Auction, round: str) -> list[Record[RoundEntry]]:
    result = auction.round(round).result
    if result is None:
        return []
    return list(books.records(RoundEntry, auction=auction.name, round=round, after=result))


def entries_of(books: Books, auction: str, round: str, result: int) -> list[Record[RoundEntry]]:
    """Give the entries of the result at one position, whether or not it is still in force."""
    later = books.records(RoundEntry, auction=auction, round=round, after=result)
    return [each for each in later if each.event.result == result]


def reversals(entries: Sequence[Record[RoundEntry]], reason: str) -> Iterator[Event]:
    return (EntryReversed.of(record, reason) for record in reversed(entries))


def _digest(postings: Sequence[Posting]) -> str:
    lines = sorted(f"{each.round} {each.tcc} {tidy(each.quantity or ZERO)} {each.amount}" for each in postings)
    return sha256("\n".join(lines).encode()).hexdigest()[:16]
