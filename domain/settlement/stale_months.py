"""A settled month is stale when settling it again would post something."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import partial

from domain.core.api import ZERO, Books, Derived, Entry, Event, Refused, counted, derives, dollars
from domain.core.calendar import month_term
from domain.core.staleness import LAST
from domain.network.events import PointCorrected, PointsMerged
from domain.settlement.events import DayAheadPricesRecorded, month_scope
from domain.settlement.months import settlement, unposted_since_settled
from domain.settlement.state import Months


@derives(
    "rent",
    inputs=(DayAheadPricesRecorded, Entry, PointCorrected, PointsMerged),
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
            position=_right_through(books, month),
            term=month_term(month),
            inputs_since=partial(_inputs_since, books, month),
            difference=partial(_difference, books, month),
            refresh=partial(_resettlement, books, month),
        )


def has_changed(books: Books, month: str) -> bool:
    try:
        return any(_inputs_since(books, month, _right_through(books, month))) and bool(_unposted(books, month))
    except Refused:
        return True


def _right_through(books: Books, month: str) -> int:
    """Rulebook 1 charged outages otherwise, so its settlement may be stale by itself, and counts as a later input."""
    settled = books[Months].settled[month]
    return settled - 1 if books[Months].rulebooks[month] == 1 else settled


def _inputs_since(books: Books, month: str, after: int) -> Iterator[int]:
    if after < (settled := books[Months].settled[month]):
        yield settled
    yield from books.rules.month_inputs(books, month, after)


def _unposted(books: Books, month: str) -> list[Entry]:
    """A catch-up finds the difference and then posts it, and both need these entries."""
    return books.cached_across((), unposted_since_settled, month)


def _difference(books: Books, month: str) -> str | None:
    amounts = [posting.amount for entry in _unposted(books, month) for posting in entry.postings]
    if not amounts:
        return None
    return f"it has changed since it was settled, by {dollars(_moved(amounts))} on {counted(len(amounts), 'line')}"


def _moved(amounts: Iterable[Decimal]) -> Decimal:
    """A dollar that one party gains and another loses is counted once."""
    gained = lost = ZERO
    for amount in amounts:
        gained += max(amount, ZERO)
        lost -= min(amount, ZERO)
    return max(gained, lost)


def _resettlement(books: Books, month: str, reason: str | None) -> Iterator[Event]:
    return settlement(books, month, _unposted(books, month), reason)
