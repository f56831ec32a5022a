"""Closing an auction: award notices go out, and the dispute period starts (19.9.6)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from hashlib import sha256

from domain.auctions.actions import CloseAuction
from domain.auctions.auction import Auction
from domain.auctions.events import (
    AuctionClosed,
    AuctionReopened,
    AwardNoticeIssued,
    ResidualAllocated,
    RoundEntry,
    RoundPublished,
)
from domain.auctions.stage_two import terminate
from domain.auctions.state import Auctions
from domain.core.api import RULEBOOK, ZERO, Books, EntryReversed, Event, Posting, Record, decides, require, tidy, undoes
from domain.core.calendar import days_later
from domain.participants.state import UNALLOCATED


@decides(CloseAuction)
def close_auction(action: CloseAuction, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    require(not auction.cancelled, f"auction {auction.name} was cancelled", "wrong_state")
    reason = _why_closed_again(action, books, auction)
    waiting = ", ".join(name for name, each in auction.rounds.items() if each.plan.stage == 1 and not each.result)
    require(not waiting, f"auction {auction.name} cannot close before round {waiting} clears (19.9.6)", "too_early")
    _require_after_its_rounds(books, auction)
    yield from terminate(auction, list(auction.rounds.values()), "the auction closed")
    until = days_later(books.at, auction.opened.dispute_days)
    yield AuctionClosed(auction=auction.name, disputes_until=until, reason=reason, edition=RULEBOOK)
    yield from award_notices(books, auction)


@undoes(AuctionClosed)
def reopen(record: Record[AuctionClosed], books: Books, reason: str) -> Iterator[Event]:
    auction = books[Auctions].named(record.event.auction)
    auction.require_not_final()
    require(auction.closed_at, f"auction {auction.name} is open again already: close_auction closes it", "duplicate")
    yield AuctionReopened(auction=auction.name, reason=reason)
    if any(each.cancelled and not each.first_result for each in auction.rounds.values()):
        books.notes.append(f"to go on with Stage 2 of {auction.name}, give end_stage_two with resume")


def _why_closed_again(action: CloseAuction, books: Books, auction: Auction) -> str | None:
    """A close whose day has not come is plainly wrong, so replacing it needs no reason."""
    if auction.closed_at is None:
        return None
    auction.require_not_final()
    day = auction.closed_at.date()
    is_ahead = day > books.now.date() and not books.rules.is_study(books, auction.name)
    problem = f"auction {auction.name} is already closed; if {day} is the wrong date, close_auction with a reason"
    require(action.reason or is_ahead, problem, "wrong_state")
    return action.reason or f"the close was dated {day}, which had not come"


def _require_after_its_rounds(books: Books, auction: Auction) -> None:
    """A close that was dated earlier would leave less of the dispute period, or none."""
    for name, round in auction.rounds.items():
        result = books.record(round.result) if round.result else None
        # A published report is dated when it is imported, which says nothing of when its round cleared.
        if result and not isinstance(result.event, RoundPublished):
            # A round that was dated in the future by mistake had cleared by now at the latest.
            day = (result.at if books.rules.is_study(books, auction.name) else min(result.at, books.now)).date()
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
    entries = books.records(RoundEntry, auction=auction.name, round=round, after=result)
    return [each for each in entries if not was_shared_again(books, each)]


def was_shared_again(books: Books, entry: Record[RoundEntry]) -> bool:
    """An owner's share of the residual is the only entry that can be replaced while its result stays."""
    return isinstance(entry.event, ResidualAllocated) and bool(books.reversal_of(entry.position))


def entries_of(books: Books, auction: str, round: str, result: int) -> list[Record[RoundEntry]]:
    """Give the entries of the result at one position, whether or not it is still in force."""
    later = books.records(RoundEntry, auction=auction, round=round, after=result)
    return [each for each in later if each.event.result == result]


def reversals(entries: Sequence[Record[RoundEntry]], reason: str) -> Iterator[Event]:
    return (EntryReversed.of(record, reason) for record in reversed(entries))


def _digest(postings: Sequence[Posting]) -> str:
    lines = sorted(f"{each.round} {each.tcc} {tidy(each.quantity or ZERO)} {each.amount}" for each in postings)
    return sha256("\n".join(lines).encode()).hexdigest()[:16]
