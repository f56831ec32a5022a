"""An auction's close, its award notices and its finality (19.9.6)."""

from collections import defaultdict
from decimal import Decimal
from hashlib import sha256
from typing import NamedTuple

from ledger.format.events import (
    AuctionClosed,
    AuctionFinalized,
    AuctionReopened,
    AwardNoticeIssued,
    Posting,
    RoundPublished,
)
from ledger.verifier.auctions.books import Auction, Auctions
from ledger.verifier.core.checking import Book, End, State, check, check_in_evidence, of_type
from ledger.verifier.core.quantities import ZERO, days_later, plain
from ledger.verifier.core.verdicts import Findings, fault, stated, unless
from ledger.verifier.disputes.books import Disputes
from ledger.verifier.participants.books import UNALLOCATED


class Notice(NamedTuple):
    amount: Decimal
    awards_digest: str


class AwardNotices(Book):
    in_evidence = "with_gaps"
    latest: defaultdict[str, dict[str, AwardNoticeIssued]] = defaultdict(dict)
    """By auction and participant."""

    def see(self, event: AwardNoticeIssued) -> None:
        self.latest[event.auction][event.participant] = event


@check
@check_in_evidence
def auction_closed(event: AuctionClosed, state: State) -> Findings:
    """Each auction closed after all its rounds, gave its whole dispute period, and was redated only with a reason."""
    auction = state[Auctions].by_name[event.auction]
    yield from unless(
        not auction.finalized and (not auction.closed or event.reason), f"{event.auction} had already closed"
    )
    for name, held in auction.rounds.items():
        yield from unless(not held.is_open, f"{event.auction} closed before round {name} was held or called off")
    if event.disputes_until != days_later(event.at, days := auction.opened.dispute_days):
        yield fault(f"the dispute period should last {days} days, but ends at {event.disputes_until}")


@check
@check_in_evidence
def auction_reopened(event: AuctionReopened, state: State) -> Findings:
    """Each auction that was opened again had been closed, and was not final."""
    auction = state[Auctions].by_name[event.auction]
    yield from unless(auction.closed and not auction.finalized, f"{event.auction} was either still open or final")


@check
@check_in_evidence
def closed_after_clearing(event: AuctionClosed, state: State) -> Findings:
    """No auction's close is dated before one of its rounds cleared."""
    for name, held in state[Auctions].by_name[event.auction].rounds.items():
        # A published report is dated when it was imported, which says nothing of when its round cleared.
        if held.result and not isinstance(held.result, RoundPublished):
            detail = f"it is dated before round {name} cleared, which shortens the dispute period"
            yield from unless(held.result.today <= event.today or held.result.at > event.recorded_at, detail)


@check
def notices_at_close(event: AuctionClosed, state: State) -> Findings:
    """Everyone with an award or a payment got an award notice when the auction closed."""
    told = {notice.participant for notice in of_type(state.following, AwardNoticeIssued)}
    earlier = state[AwardNotices].latest[event.auction]
    for party, postings in sorted(_postings(state[Auctions].by_name[event.auction]).items()):
        if party in earlier and earlier[party].awards_digest == _notice(postings).awards_digest:
            continue
        yield from unless(party in told, f"{party} got no award notice for {event.auction}")


@check
@check_in_evidence
def award_notice(notice: AwardNoticeIssued, state: State) -> Findings:
    """Each award notice states its participant's charges, and is revised only when they change."""
    auction, party = state[Auctions].by_name[notice.auction], notice.participant
    yield from unless(auction.closed, f"{notice.auction} has not closed")
    state[AwardNotices].require_whole(party)
    last = state[AwardNotices].latest[notice.auction].get(party)
    postings = _postings(auction, party).get(party, [])
    due = _notice(postings)
    yield from stated(notice, number=last.number + 1 if last else 1, **due._asdict())
    yield from unless(last.awards_digest != due.awards_digest if last else postings, f"no notice was due to {party}")


@check
def auction_final(event: AuctionFinalized, state: State) -> Findings:
    """Each auction became final only after its dispute period, with no dispute open."""
    auction = state[Auctions].by_name[event.auction]
    yield from unless(not auction.finalized, f"{event.auction} was already final")
    if not auction.closed or event.at < auction.closed.disputes_until:
        yield fault(f"{event.auction} was made final before its dispute period was over")
    for dispute in state[Disputes].still_open(auction=event.auction):
        yield fault(f"{event.auction} was made final while dispute {dispute} was open")


@check
def not_final_ahead_of_time(event: AuctionFinalized, state: State) -> Findings:
    """No auction was made final with a future date while its dispute period was still running."""
    auction = state[Auctions].by_name[event.auction]
    if auction.closed and auction.closed.disputes_until <= event.at:
        detail = f"it is dated ahead, and was recorded while {event.auction} could still be disputed"
        yield from unless(not auction.opened.at <= event.recorded_at < auction.closed.disputes_until, detail)


@check
def revised_notices(end: End, state: State) -> Findings:
    """Every correction after an auction's close was followed by revised award notices."""
    state[AwardNotices].require_whole()
    for name, auction in state[Auctions].by_name.items():
        position = max((result.position for held in auction.rounds.values() for result in held.results), default=0)
        if auction.closed and position > auction.closed.position:
            postings, latest = _postings(auction), state[AwardNotices].latest[name]
            for party in sorted({*postings, *latest}):
                is_told = (
                    party in latest and latest[party].awards_digest == _notice(postings.get(party, [])).awards_digest
                )
                yield from unless(is_told, f"{party} got no revised award notice for {name}", position)


def _postings(auction: Auction, party: str | None = None) -> dict[str, list[Posting]]:
    """Those of the results in force, by participant."""
    found: defaultdict[str, list[Posting]] = defaultdict(list)
    for held in auction.rounds.values():
        for entry in held.entries:
            if entry.participant != UNALLOCATED and party in (None, entry.participant) and entry.postings:
                found[entry.participant] += entry.postings
    return dict(found)


def _notice(postings: list[Posting]) -> Notice:
    lines = sorted(f"{each.round} {each.tcc} {plain(each.quantity or ZERO)} {each.amount}" for each in postings)
    return Notice(sum((each.amount for each in postings), ZERO), sha256("\n".join(lines).encode()).hexdigest()[:16])
