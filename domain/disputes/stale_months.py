"""A settled month is stale when settling it again would post something."""

from collections.abc import Iterator
from functools import partial

from domain.accounts.events import CongestionRevenueRecorded
from domain.core.api import ZERO, Books, Derived, Entry, Event, counted, derives, dollars, events_since, month_of
from domain.core.calendar import month_term
from domain.core.staleness import LAST
from domain.network.events import PointsMerged
from domain.settlement.events import DayAheadPricesRecorded, month_scope
from domain.settlement.months import settlement, unposted
from domain.settlement.state import Months


@derives(
    "rent",
    inputs=(DayAheadPricesRecorded, Entry, CongestionRevenueRecorded, PointsMerged),
    remedy="settle_month",
    is_arithmetic=True,
)
def settled_months(books: Books) -> Iterator[Derived]:
    months = books[Months]
    for month in sorted(months.settled.keys() - months.final.keys()):
        yield Derived(
            subject=month,
            scope=month_scope(month),
            made=LAST,
            position=months.settled[month],
            term=month_term(month),
            inputs_since=events_since(
                books,
                (DayAheadPricesRecorded, Entry, CongestionRevenueRecorded, PointsMerged),
                partial(_bears_on, month),
            ),
            difference=partial(_difference, books, month),
            refresh=partial(settlement, books, month),
        )


def _bears_on(month: str, event: Event) -> bool:
    if isinstance(event, DayAheadPricesRecorded):
        return month_of(event.day) == month
    if moved := event.moved():
        term = month_term(month)
        return any(each.term.overlap(term) for each in moved)
    # Money that was posted is no input. What is left are outages, the month's revenue and merged points.
    return not event.posted()


def _difference(books: Books, month: str) -> str | None:
    postings = [posting for entry in unposted(books, month) for posting in entry.postings]
    if not postings:
        return None
    amount = sum((abs(posting.amount) for posting in postings), ZERO)
    return f"it has changed since it was settled, by {dollars(amount)} on {counted(len(postings), 'line')}"
