"""Proving a month's charges by working them out again from the holdings and prices of the time."""

from collections.abc import Iterator

from domain.core.audit import Proved, Review, findings, mismatches
from domain.core.events import Entry
from domain.settlement.events import MonthFinalized, Months, MonthSettled
from domain.settlement.months import unposted


@findings.register
def _settlement(event: MonthSettled, review: Review) -> Iterator[str]:
    position = review.record.position
    first = position - event.entry_count
    if not 0 < first <= position:
        yield f"it claims {event.entry_count} entries, which the ledger does not have"
        return
    entries = list(review.books_as_of(position).records(Entry, after=first - 1))
    review.accounted_for.update(each.position for each in entries)
    books = review.books_as_of(first - 1)
    books.at = review.record.at
    faults = list(mismatches(review, unposted(books, event.month), entries))
    yield from faults or [Proved(f"the {len(entries):,} charges of this settlement of {event.month} are right")]


@findings.register
def _finality(event: MonthFinalized, review: Review) -> Iterator[str]:
    """Judged on the whole ledger, so that a later change to the month's holdings or prices shows too."""
    if event.month not in review.before[Months].settled:
        yield f"{event.month} was made final without being settled"
    for entry in unposted(review.ledger, event.month):
        yield f"{event.month} is final, but its charges are not what the ledger now gives: {entry.summary()} (19.9.6)"
