"""An auction's close, its award notices and its finality (19.9.6)."""

from collections import defaultdict
from decimal import Decimal
from hashlib import sha256
from typing import NamedTuple

from ledger.verifier.arithmetic import ZERO, plain
from ledger.verifier.books.auctions import Auction, Auctions
from ledger.verifier.books.disputes import Disputes
from ledger.verifier.books.participants import UNALLOCATED
from ledger.verifier.calendar import days_later
from ledger.verifier.events import Event, Part
from ledger.verifier.state import Book, State
from ledger.verifier.verdicts import Findings, amended, fault, stated, unless


class Notice(NamedTuple):
    amount: Decimal
    awards_digest: str


class AwardNotices(Book):
    follows = ("AwardNoticeIssued",)
    serves_with_gaps = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.latest: defaultdict[str, dict[str, Event]] = defaultdict(dict)
        """By auction and participant."""

    def see(self, event: Event) -> None:
        self.latest[event.auction][event.participant] = event


def auction_closed(event: Event, state: State) -> Findings:
    """Each auction closed once, after all its rounds, and gave its whole dispute period."""
    auction = state[Auctions].by_name[event.auction]
    yield from unless(not auction.closed, f"{event.auction} had already closed")
    for name, held in auction.rounds.items():
        yield from unless(not held.is_open, f"{event.auction} closed before round {name} was held or called off")
        # A published report is dated when it was imported, which says nothing of when its round cleared.
        if held.result and held.result.type != "RoundPublished" and held.result.today > event.today:
            yield amended(event, f"it is dated before round {name} cleared, which shortens the dispute period")
    if event.disputes_until != days_later(event.at, days := auction.opened.dispute_days):
        yield fault(f"the dispute period should last {days} days, but ends at {event.disputes_until}")


def notices_at_close(event: Event, state: State) -> Findings:
    """Everyone with an award or a payment got an award notice when the auction closed."""
    told = {notice.participant for notice in state.following}
    for party in sorted(_postings(state[Auctions].by_name[event.auction]).keys() - told):
        yield fault(f"{party} got no award notice for {event.auction}")


def award_notice(notice: Event, state: State) -> Findings:
    """Each award notice states its participant's charges, and is the next version after a change in them."""
    auction, party = state[Auctions].by_name[notice.auction], notice.participant
    yield from unless(auction.closed, f"{notice.auction} has not closed")
    state[AwardNotices].require_whole(party)
    last = state[AwardNotices].latest[notice.auction].get(party)
    postings = _postings(auction, party).get(party, [])
    due = _notice(postings)
    yield from stated(notice, number=last.number + 1 if last else 1, **due._asdict())
    yield from unless(last.awards_digest != due.awards_digest if last else postings, f"no notice was due to {party}")


def auction_final(event: Event, state: State) -> Findings:
    """Each auction became final only after its dispute period, with no dispute open and no correction waiting."""
    auction = state[Auctions].by_name[event.auction]
    yield from unless(not auction.finalized, f"{event.auction} was already final")
    if not auction.closed or event.at < auction.closed.disputes_until:
        yield fault(f"{event.auction} was made final before its dispute period was over")
    elif auction.opened.at <= event.recorded_at < auction.closed.disputes_until:
        yield amended(event, f"it is dated ahead, and was recorded while {event.auction} could still be disputed")
    for name, held in auction.rounds.items():
        yield from unless(not held.awaits_rerun, f"an order of round {name} was corrected, and the round not rerun")
    for dispute in state[Disputes].still_open(auction=event.auction):
        yield fault(f"{event.auction} was made final while dispute {dispute} was open")


def revised_notices(last: Event, state: State) -> Findings:
    """Every correction after an auction's close was followed by revised award notices."""
    state[AwardNotices].require_whole()
    for name, auction in state[Auctions].by_name.items():
        if auction.closed:
            postings, latest = _postings(auction), state[AwardNotices].latest[name]
            position = max(result.position for held in auction.rounds.values() for result in held.results)
            for party in sorted({*postings, *latest}):
                digest = _notice(postings.get(party, [])).awards_digest
                if position > auction.closed.position and getattr(latest.get(party), "awards_digest", "") != digest:
                    yield fault(f"{party} got no revised award notice for {name}", position)


def _postings(auction: Auction, party: str | None = None) -> dict[str, list[Part]]:
    """Those of the results in force, by participant."""
    found: defaultdict[str, list[Part]] = defaultdict(list)
    for held in auction.rounds.values():
        for entry in held.entries:
            if entry.participant != UNALLOCATED and party in (None, entry.participant) and entry.postings:
                found[entry.participant] += entry.postings
    return dict(found)


def _notice(postings: list[Part]) -> Notice:
    lines = sorted(f"{each.round} {each.tcc} {plain(each.quantity or ZERO)} {each.amount}" for each in postings)
    return Notice(sum((each.amount for each in postings), ZERO), sha256("\n".join(lines).encode()).hexdigest()[:16])
