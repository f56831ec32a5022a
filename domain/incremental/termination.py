"""Early termination, and the bid points that it prohibits (19.2.4.9)."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import accumulate, pairwise

from domain.auctions.admission import BidRestriction
from domain.auctions.auction import Auction
from domain.core.api import DAY, Books, Event, Movement, Term, decides, require, years_from
from domain.core.calendar import capability_period
from domain.holdings.lots import net
from domain.incremental.acceptance import NOBODY
from domain.incremental.actions import TerminateIncremental
from domain.incremental.events import IncrementalTerminated
from domain.incremental.expansion import Award, expansion_named
from domain.incremental.portfolios import beyond, common, during, given_to, removed, since
from domain.incremental.state import Expansions, Prohibition
from domain.incremental.timing import earliest_termination, next_period
from domain.incremental.transfers import held_by
from domain.network.state import Points
from domain.participants.state import Participants


def termination_dates(first: date, count: int) -> list[date]:
    """Portions end on the initial date, and then with each following Capability Period (19.2.4.9.1)."""
    ends = [first]
    while len(ends) < count:
        ends.append(next_period(ends[-1]).end)
    return ends


def remaining_mw(mw: Decimal, terminated_percent: Decimal) -> Decimal:
    """The MW that remain after a portion terminates are rounded down to whole TCCs (19.2.4.9.1)."""
    return mw * (100 - terminated_percent) // 100


def in_portions(portfolio: Sequence[Movement], ends: Sequence[date], percents: Sequence[Decimal]) -> list[Movement]:
    """Give the MW that terminate, from the day after each date until the next."""
    spans = [Term(end + DAY, following) for end, following in pairwise([*ends, date.max])]
    return net(
        lot._replace(mw=lot.mw - remaining_mw(lot.mw, terminated_percent))
        for span, terminated_percent in zip(spans, accumulate(percents), strict=True)
        for lot in during(portfolio, span)
    )


@decides(TerminateIncremental)
def terminate_incremental(action: TerminateIncremental, books: Books) -> Iterator[Event]:
    award = expansion_named(books, action.expansion).award("final")
    points = books[Points]
    holder = books[Participants].named(action.holder or award.expansion.expander).participant
    percents = action.portions or (Decimal(100),)
    require(sum(percents) == 100, f"the portions total {sum(percents)} percent, but all must end (19.2.4.9)")
    ends = termination_dates(_end(action, books.today, award, holder), len(percents))
    ended = in_portions(_portfolio(action, books, award, holder, ends[0] + DAY), ends, percents)
    initial = award.allotted(holder, award.term) if holder in award.made.shares else []
    yield IncrementalTerminated(
        expansion=action.expansion,
        participant=holder,
        end=ends[0],
        last_end=ends[-1],
        portions=action.portions,
        prohibited_points=tuple(map(points.key, action.prohibited_points)),
        prohibited=tuple(points.path(poi, pow) for poi, pow in action.prohibited),
        movements=removed(ended),
        reserved=tuple(given_to(common(ended, initial), NOBODY)) if award.expansion.has_headroom else (),
    )


def _end(action: TerminateIncremental, today: date, award: Award, holder: str) -> date:
    earliest = earliest_termination(today)
    end = action.end or earliest
    require(
        end >= earliest and end == capability_period(end).end,
        "the termination date is the last day of a Capability Period, at least one year after the notice: "
        f"{earliest} at the earliest (19.2.4.9)",
        "too_early",
    )
    for notice in award.expansion.events(IncrementalTerminated):
        problem = f"{holder}'s notice to terminate by {notice.last_end} is irrevocable (19.2.4.9)"
        require(notice.participant != holder or notice.last_end <= end, problem, "wrong_state")
    return end


def _portfolio(
    action: TerminateIncremental, books: Books, award: Award, holder: str, first_day: date
) -> list[Movement]:
    """The option does not reach MW that were sold, for as long as they are."""
    share = since(award.share_of(holder), first_day)
    portfolio = common(share, held_by(books, award, holder, Term(first_day, date.max)))
    require(
        portfolio,
        f"from {first_day}, {holder} has nothing to terminate: the option covers the TCCs that were awarded or "
        "assigned to it, and that it has neither sold nor terminated (19.2.4.9)",
        "insufficient_mw",
    )
    if beyond(share, portfolio):
        books.notes.append(f"the MW that {holder} has sold run on until those sales end (19.2.4.9)")
    return portfolio


def prohibited_bid_points(books: Books, auction: Auction) -> Iterator[BidRestriction]:
    for each in books[Expansions].prohibitions.values():
        if each.noticed <= auction.opened_at.date():
            yield partial(_why_prohibited, each, books[Points])


def _why_prohibited(
    prohibition: Prohibition, points: Points, bidder: str, path: tuple[str, str], term: Term
) -> str | None:
    if term.start <= prohibition.last_day and term.end > years_from(term.start, 1).end:
        paths = [(points.current(poi), points.current(pow)) for poi, pow in prohibition.paths]
        if path in paths or any(points.current(point) in path for point in prohibition.points):
            return (
                "TCCs of more than a year are prohibited at these bid points while the Incremental TCCs for "
                f"{prohibition.expansion} terminate, until {prohibition.last_day} (19.2.4.9.1)"
            )
    return None
