"""The date by which rights must be converted, and their forfeiture after it (2009 edition, 5.1, 5.5, 6.3, 6.6)."""

from collections.abc import Iterator
from datetime import date

from domain.auctions.auction import CENTRALIZED, Auction
from domain.auctions.state import Auctions
from domain.capacity.actions import PostTimeline
from domain.capacity.events import ConversionRightsForfeited, TimelinePosted
from domain.core.api import DAY, Books, Deadline, Event, Record, decides, require

SECTION = "2009 edition, 5.1 and 6.3"
POSTING_BUSINESS_DAYS = 5


def last_posting_day(bidding_starts: date) -> date:
    """Conversions are posted five business days before the auction begins (19.9.8.5). Holidays count as such days."""
    day = bidding_starts
    for _ in range(POSTING_BUSINESS_DAYS):
        day -= DAY
        while day.weekday() >= 5:
            day -= DAY
    return day


@decides(PostTimeline)
def post_timeline(action: PostTimeline, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    auction.require_not_final()
    problem = f"only a Centralized auction has conversions ({SECTION})"
    require(auction.opened.kind in CENTRALIZED, problem, "not_permitted")
    if auction.has_cleared:
        books.notes.append(f"{auction.name} has cleared a round, so only correct_capacity can add a conversion")
    if action.bidding_starts:
        last_day = last_posting_day(action.bidding_starts)
        require(
            action.conversion_deadline <= last_day,
            f"conversions must be posted by {last_day}, five business days before bidding starts, "
            "so their deadline cannot be later (19.9.8.5)",
            "too_late",
        )
    yield TimelinePosted(**action.own_fields())


def timeline_of(books: Books, auction: str) -> TimelinePosted | None:
    record = books.latest(TimelinePosted, auction=auction)
    return record.event if record else None


def forfeited(books: Books, auction: str) -> bool:
    """A revised timeline opens the rights again."""
    last: Record[Event] | None = books.latest(TimelinePosted, ConversionRightsForfeited, auction=auction)
    return last is not None and isinstance(last.event, ConversionRightsForfeited)


def conversions_open(books: Books, auction: Auction) -> bool:
    return not auction.has_cleared and not auction.cancelled and not forfeited(books, auction.name)


def require_before_deadline(books: Books, auction: Auction) -> None:
    if timeline := timeline_of(books, auction.name):
        require(
            books.today <= timeline.conversion_deadline and not forfeited(books, auction.name),
            f"the deadline for conversions was {timeline.conversion_deadline}, so the right is forfeited ({SECTION})",
            "too_late",
        )


def conversion_deadlines(books: Books) -> Iterator[Deadline]:
    latest_timelines = {each.event.auction: each.event for each in books.records(TimelinePosted)}
    for name, timeline in latest_timelines.items():
        if conversions_open(books, books[Auctions].named(name)):
            what = "convert ETCNL, RCRRs and AARs, or forfeit the right"
            deadline = Deadline(timeline.conversion_deadline, what, subject=name, section=SECTION)
            yield deadline.lapsing_with(ConversionRightsForfeited(auction=name))
