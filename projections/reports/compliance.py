"""What a compliance reporter must account for: who traded what, what the ISO had to post, and what is due."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from domain.auctions.auction import CENTRALIZED, Auction
from domain.auctions.events import AwardNoticeIssued, BidSubmitted
from domain.auctions.state import Auctions
from domain.capacity.events import Converted
from domain.capacity.timeline import last_posting_day, timeline_of
from domain.core.api import Books, EntryReversed
from domain.incremental.events import IncrementalAssigned
from domain.notices.events import NoticePosted
from domain.registry import RULES
from domain.trading.events import DirectSaleMade, SaleReported
from projections.reporting import Query, Report, Rows, View
from projections.reports.postings import first_day_posted

# The ISO must post these before each auction, and only it can supply them.
NOTICES_BEFORE_AN_AUCTION = {
    "interface_flows": "19.9.8.2",
    "constrained_hours": "19.9.8.2",
    "outage_schedule": "19.9.8.4",
    "study_results": "19.9.8.4",
}


@Report(
    "position at actor kind seller buyer tcc poi pow start end hours mw price primary_holder status",
    audience="staff",
    parties="seller buyer",
)
def transfers(view: View, query: Query) -> Rows:
    """Every Direct Sale, secondary sale and assignment, a row for each lot, with who recorded it and any reversal."""
    books = view.books
    reversed_by = {each.event.reverses: each.position for each in books.records(EntryReversed)}
    for record in books.records(SaleReported, IncrementalAssigned):
        event = record.event
        if isinstance(event, IncrementalAssigned):
            kind, seller, buyer = "assignment", event.counterparty, event.participant
        else:
            assert isinstance(event, SaleReported)
            kind = "direct_sale" if isinstance(event, DirectSaleMade) else "secondary"
            seller, buyer = event.seller, event.buyer
        status = f"reversed at {reversed_by[record.position]}" if record.position in reversed_by else "stands"
        for lot in event.movements:
            if lot.mw > 0:
                terms = lot.tcc, lot.poi, lot.pow, lot.start, lot.end, lot.hours, lot.mw, event.price
                yield record.position, record.at, record.actor, kind, seller, buyer, *terms, lot.primary_holder, status


class Duty(NamedTuple):
    posting: str
    section: str
    due: date
    made: date | None


@Report("date auction posting section made status", audience="staff", takes="on")
def postings_due(view: View, query: Query) -> Rows:
    """What the ISO had to post for each auction, by what date, and when it did, as it stood today or --on a day."""
    today = query.on or view.books.today
    for auction in view.books[Auctions].by_name.values():
        for duty in sorted(_duties(view.books, auction), key=lambda each: each.due):
            made = duty.made if duty.made and duty.made <= today else None
            if made:
                status = "made" if made <= duty.due else "late"
            else:
                status = "overdue" if duty.due < today else "not_yet_due"
            yield duty.due, auction.name, duty.posting, duty.section, made, status


def _duties(books: Books, auction: Auction) -> Iterator[Duty]:
    """Prices, awards and masked bids are posted by their reports, and so on the day that they fall due."""
    if not any(plan.percent for plan in auction.opened.rounds):
        # The ledger knows this auction only from the reports that another operator published.
        return
    yield from _duties_before_bidding(books, auction)
    for name, held in auction.rounds.items():
        if held.first_result:
            cleared = books.record(held.first_result).at.date()
            yield Duty(f"prices and awards of round {name}", "19.9.8.6, 19.9.8.7", cleared, cleared)
        last_bid = books.latest(BidSubmitted, auction=auction.name, round=name)
        if last_bid and (due := first_day_posted(auction, last_bid.at)) != date.max:
            yield Duty(f"masked bids of round {name}", "19.9.2", due, due)
    first_notice = next(books.records(AwardNoticeIssued, auction=auction.name), None)
    if auction.closed_at and first_notice:
        yield Duty("award notices", "19.9.6", auction.closed_at.date(), first_notice.at.date())


def _duties_before_bidding(books: Books, auction: Auction) -> Iterator[Duty]:
    """With no timeline, bidding is taken to begin on the day that the auction opened."""
    timeline = timeline_of(books, auction.name)
    begins = timeline.bidding_starts if timeline and timeline.bidding_starts else auction.opened_at.date()
    notices = list(books.records(NoticePosted, auction=auction.name))
    for kind, section in NOTICES_BEFORE_AN_AUCTION.items():
        made = min((each.at.date() for each in notices if each.event.kind == kind), default=None)
        yield Duty(kind.replace("_", " "), section, begins, made)
    last_conversion = books.latest(Converted, auction=auction.name)
    if auction.opened.kind in CENTRALIZED and last_conversion and timeline and timeline.bidding_starts:
        yield Duty("conversions", "19.9.8.5", last_posting_day(timeline.bidding_starts), last_conversion.at.date())


@Report("date participant subject deadline amount takes_effect section", audience="own", takes="first last")
def deadlines(view: View, query: Query) -> Rows:
    """Upcoming deadlines and unpaid bills. One stays listed until it is met, or until run_deadlines gives it effect."""
    for each in sorted(RULES.deadlines(view.books), key=lambda each: (each.day, each.subject, each.what)):
        if (query.first or each.day) <= each.day <= (query.last or each.day):
            yield each.day, each.participant, each.subject, each.what, each.amount, each.takes_effect, each.section
