"""The period in which an award may be disputed (19.9.6, 19.2.3)."""

from datetime import datetime
from typing import NamedTuple

from domain.auctions.auction import Auction
from domain.auctions.events import auction_scope
from domain.auctions.state import Auctions
from domain.core.action_dates import time_reached
from domain.core.api import Books, Refused, require
from domain.core.calendar import days_later
from domain.disputes.events import CorrectionNoticeIssued
from domain.fixed_price.awards import Award


class DisputePeriod(NamedTuple):
    opens: datetime
    until: datetime
    """This is the last moment at which a dispute may open."""


def auction_period(auction: Auction) -> DisputePeriod:
    if auction.closed_at is None or auction.disputes_until is None:
        problem = f"auction {auction.name} has not closed, so no dispute period has begun: close_auction first (19.9.6)"
        raise Refused(problem, code="too_early")
    return DisputePeriod(auction.closed_at, auction.disputes_until)


def period_for(books: Books, auction: Auction, participant: str) -> DisputePeriod:
    """A party whose awards or charges a correction changes has as many days again, from its notice."""
    period = auction_period(auction)
    notices = books.records(CorrectionNoticeIssued, participant=participant)
    told = [each.at for each in notices if each.event.subject == auction_scope(auction.name)]
    # A notice opens a period of its own, and does not revive the days before it.
    ends = [days_later(at, auction.opened.dispute_days) for at in told if at.date() <= books.today]
    return period._replace(until=max([period.until, *ends]))


def fixed_price_disputes_until(books: Books, origin: Award) -> datetime | None:
    """An award made during an auction shares that auction's period, whose end is not known until it closes."""
    own_end: datetime = books.record(origin.position).event.disputes_until
    if origin.auction is None or origin.auction in books[Auctions].cancelled:
        return own_end
    auction_end = books[Auctions].named(origin.auction).disputes_until
    return max(own_end, auction_end) if auction_end else None


def require_within(books: Books, period: DisputePeriod) -> None:
    problem = f"the dispute period runs from {period.opens:%Y-%m-%d} to {period.until:%Y-%m-%d %H:%M} (19.9.6)"
    # A period that was dated in the future does not keep anyone from disputing today.
    require(period.opens.date() <= books.today or books.today == books.now.date(), problem, "too_early")
    require(books.at <= period.until, problem, "too_late")


def require_over(books: Books, subject: str, until: datetime, section: str, action: str) -> None:
    problem = f"the dispute period of {subject} runs until {until:%Y-%m-%d %H:%M}"
    if books.at < until:
        problem += f", and this is dated {books.at:%Y-%m-%d %H:%M}"
    else:
        problem += ", and a later `at` does not end it"
    require(time_reached(books, subject) >= until, f"{problem}: {action} ({section})", "too_early")
