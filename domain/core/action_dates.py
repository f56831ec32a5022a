"""An action's `at` is the user's word. These rules say how far it is believed."""

from datetime import date
from typing import Any

from domain.core.books import Books
from domain.core.calendar import eastern
from domain.core.errors import require
from domain.core.events import FileRecorded, Record

# So many of the latest events show whether a ledger is kept live, or its history is being typed in.
RECENT_EVENTS = 50


def require_not_before(books: Books, earlier: Record[Any]) -> None:
    """Nothing is corrected or answered before the day on which it happened."""
    # An event that was dated in the future by mistake can still be corrected today.
    day = min(earlier.at, books.now).date()
    require(
        books.today >= day,
        f"this is dated {books.today}, before event {earlier.position} of {day}, which it follows: "
        f"{earlier.event.summary()}",
        "too_early",
    )


def require_not_before_input(books: Books, earlier: Record[Any]) -> None:
    """A file is often imported with no date. Its time is then only that of the import, and binds no correction."""
    if not _is_dated_as_recorded(books, earlier):
        require_not_before(books, earlier)


def _is_dated_as_recorded(books: Books, record: Record[Any]) -> bool:
    return record.at.date() == eastern(record.recorded_at or books.now).date()


def market_day(books: Books) -> date:
    """Give the day that the market has reached, which decides the deadlines that are overdue.

    It is the day that the user gave, or else today. But while history is being typed in, it is that history's last day.
    """
    if books.at != books.now:
        return books.today
    days = []
    for position in range(books.position, max(books.position - RECENT_EVENTS, 0), -1):
        record = books.record(position)
        if isinstance(record.event, FileRecorded):
            continue
        if _is_dated_as_recorded(books, record):
            return books.today
        days.append(record.at.date())
    return min(max(days, default=books.today), books.today)
