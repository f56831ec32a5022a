"""The date by which rights must be converted, and their forfeiture after it (2009 edition, 5.1, 5.5, 6.3, 6.6)."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Literal

from domain.auctions.state import CENTRALIZED, Auction, Auctions
from domain.capacity.steps import has_cleared
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import DAY
from domain.core.deadlines import Deadline
from domain.core.errors import require
from domain.core.events import Event
from domain.core.values import Day, Name

RULE = "2009 edition, 5.1 and 6.3"
POSTING_DAYS = 5


class TimelinePosted(Event):
    auction: str
    conversion_deadline: date
    bidding_starts: date | None = None

    def summary(self) -> str:
        start = f", and bidding starts on {self.bidding_starts}" if self.bidding_starts else ""
        return f"Conversions for {self.auction} are due by {self.conversion_deadline}{start}"


class ConversionRightsForfeited(Event):
    auction: str

    def summary(self) -> str:
        return f"The rights not converted for {self.auction} were forfeited"


def timeline_of(books: Books, auction: str) -> TimelinePosted | None:
    record = books.latest(TimelinePosted, auction=auction)
    return record.event if record else None


def forfeited(books: Books, auction: str) -> bool:
    """A revised timeline opens the rights again."""
    last: object = books.latest(TimelinePosted, ConversionRightsForfeited, auction=auction)
    return isinstance(getattr(last, "event", None), ConversionRightsForfeited)


def conversions_open(books: Books, auction: Auction) -> bool:
    return not has_cleared(auction) and not forfeited(books, auction.name)


def require_before_deadline(books: Books, auction: Auction) -> None:
    if timeline := timeline_of(books, auction.name):
        require(
            books.today <= timeline.conversion_deadline and not forfeited(books, auction.name),
            f"the deadline for conversions was {timeline.conversion_deadline}, so the right is forfeited ({RULE})",
        )


def last_posting_day(bidding_starts: date) -> date:
    """Five business days before the auction begins (19.9.8.5). Holidays are not known, and count as business days."""
    earlier = (bidding_starts - DAY * back for back in range(1, 2 * POSTING_DAYS))
    return [day for day in earlier if day.weekday() < 5][POSTING_DAYS - 1]


class PostTimeline(Action):
    """Post, or revise, the last day for an auction's conversions and the day on which its bidding starts."""

    action: Literal["post_timeline"] = "post_timeline"
    auction: Name
    conversion_deadline: Day
    bidding_starts: Day | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        auction = books[Auctions].named(self.auction)
        require(auction.opened.kind in CENTRALIZED, f"only a Centralized auction has conversions ({RULE})")
        require(not has_cleared(auction), f"{self.auction} has cleared a round, so its conversions are over ({RULE})")
        if self.bidding_starts:
            last_day = last_posting_day(self.bidding_starts)
            require(
                self.conversion_deadline <= last_day,
                f"conversions must be posted by {last_day}, five business days before bidding starts, "
                "so their deadline cannot be later (19.9.8.5)",
            )
        yield TimelinePosted(**self.own_fields())


def conversion_deadlines(books: Books) -> Iterator[Deadline]:
    for name, timeline in {each.event.auction: each.event for each in books.records(TimelinePosted)}.items():
        if conversions_open(books, books[Auctions].named(name)):
            day, what = timeline.conversion_deadline, "convert ETCNL, RCRRs and AARs, or forfeit the right"
            yield Deadline(day, what, name, RULE, takes_effect=day + DAY, effect=partial(_forfeit, name))


def _forfeit(auction: str) -> Iterator[Event]:
    yield ConversionRightsForfeited(auction=auction)
