"""Early termination, and the bid points that it prohibits (19.2.4.9)."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import accumulate
from typing import Annotated, Literal

from pydantic import Field

from domain.auctions.admission import BidRestriction
from domain.auctions.state import Auction
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import DAY, Term, capability_period
from domain.core.errors import require
from domain.core.events import Event, Movement
from domain.core.values import Day, Name, Percent
from domain.holdings.lots import net
from domain.incremental.acceptance import NOBODY
from domain.incremental.events import IncrementalTerminated
from domain.incremental.expansion import Award, expansion_named
from domain.incremental.portfolios import beyond, common, during, given_to, removed, since
from domain.incremental.state import Expansions, Prohibition
from domain.incremental.timing import earliest_termination, next_period, term_of_years
from domain.incremental.transfers import held_by
from domain.network.state import Points
from domain.participants.state import Participants

MOST_PORTIONS = 3


def termination_dates(first: date, count: int) -> list[date]:
    return list(accumulate(range(count - 1), lambda end, _: next_period(end).end, initial=first))


def in_portions(portfolio: Sequence[Movement], ends: Sequence[date], percents: Sequence[Decimal]) -> list[Movement]:
    """The MW that terminate. Those that remain after each date are rounded down (19.2.4.9.1)."""
    spans = [Term(end + DAY, following) for end, following in zip(ends, [*ends[1:], date.max], strict=True)]
    return net(
        lot._replace(mw=lot.mw - lot.mw * (100 - gone) // 100)
        for span, gone in zip(spans, accumulate(percents), strict=True)
        for lot in during(portfolio, span)
    )


class TerminateIncremental(Action):
    """Record an irrevocable notice, received at `at`, that ends all of a holder's TCCs of a final award.

    `portions` are the percents that end on `end` and with the one or two following Capability Periods.
    """

    action: Literal["terminate_incremental"] = "terminate_incremental"
    expansion: Name
    holder: Name | None = None
    end: Day | None = None
    portions: Annotated[tuple[Annotated[Percent, Field(gt=0)], ...], Field(max_length=MOST_PORTIONS)] = ()
    prohibited_points: tuple[Name, ...] = ()
    prohibited: tuple[tuple[Name, Name], ...] = ()

    def decide(self, books: Books) -> Iterator[Event]:
        award, points = expansion_named(books, self.expansion).award("final"), books[Points]
        holder = books[Participants].named(self.holder or award.expansion.expander).participant
        percents = self.portions or (Decimal(100),)
        require(sum(percents) == 100, f"the portions total {sum(percents)} percent, but all must end (19.2.4.9)")
        ends = termination_dates(self._end(books.today, award, holder), len(percents))
        ended = in_portions(self._portfolio(books, award, holder, ends[0] + DAY), ends, percents)
        initial = award.allotted(holder, award.term) if holder in award.made.shares else []
        yield IncrementalTerminated(
            expansion=self.expansion,
            participant=holder,
            end=ends[0],
            last_end=ends[-1],
            portions=self.portions,
            prohibited_points=tuple(map(points.key, self.prohibited_points)),
            prohibited=tuple(points.path(poi, pow) for poi, pow in self.prohibited),
            movements=removed(ended),
            reserved=tuple(given_to(common(ended, initial), NOBODY)) if award.expansion.has_headroom else (),
        )

    def _end(self, today: date, award: Award, holder: str) -> date:
        earliest = earliest_termination(today)
        end = self.end or earliest
        require(
            end >= earliest and end == capability_period(end).end,
            "the termination date is the last day of a Capability Period, at least one year after the notice: "
            f"{earliest} at the earliest (19.2.4.9)",
        )
        for notice in award.expansion.events(IncrementalTerminated):
            require(
                notice.participant != holder or notice.last_end <= end,
                f"{holder}'s notice to terminate by {notice.last_end} is irrevocable (19.2.4.9)",
            )
        return end

    def _portfolio(self, books: Books, award: Award, holder: str, first_day: date) -> list[Movement]:
        """The option does not reach MW that were sold, for as long as they are."""
        share = since(award.share_of(holder), first_day)
        portfolio = common(share, held_by(books, award, holder, Term(first_day, date.max)))
        require(
            portfolio,
            f"from {first_day}, {holder} has nothing to terminate: the option covers the TCCs that were awarded or "
            "assigned to it, and that it has neither sold nor terminated (19.2.4.9)",
        )
        if beyond(share, portfolio):
            books.notes.append(f"the MW that {holder} has sold run on until those sales end (19.2.4.9)")
        return portfolio


def prohibited_bid_points(books: Books, auction: Auction) -> Iterator[BidRestriction]:
    for each in books[Expansions].prohibitions.values():
        if each.noticed <= auction.opened_at.date():
            yield partial(_bar, each, books[Points])


def _bar(prohibition: Prohibition, points: Points, bidder: str, path: tuple[str, str], term: Term) -> str | None:
    if term.start <= prohibition.last_day and term.end > term_of_years(term.start, 1).end:
        paths = [(points.current(poi), points.current(pow)) for poi, pow in prohibition.paths]
        if path in paths or any(points.current(point) in path for point in prohibition.points):
            return (
                "TCCs of more than a year are prohibited at these bid points while the Incremental TCCs for "
                f"{prohibition.expansion} terminate, until {prohibition.last_day} (19.2.4.9.1)"
            )
    return None
