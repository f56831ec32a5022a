"""An action's `at` is the user's word. These rules say how far it is believed."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from typing import Any

from domain.core.books import Books
from domain.core.calendar import eastern
from domain.core.errors import require
from domain.core.events import Event, FileRecorded, Record


def time_reached(books: Books, subject: str) -> datetime:
    """Give the time that has come for a subject. A future `at` is believed only in a study of later years."""
    return books.at if books.at <= books.now or books.rules.is_study(books, subject) else books.now


@contextmanager
def at_time_reached(books: Books, subject: str) -> Iterator[None]:
    """An action that serves many subjects deals with each at the time that has come for it."""
    at, books.at = books.at, time_reached(books, subject)
    try:
        yield
    finally:
        books.at = at


def require_nothing_ends_early(books: Books, event: Event) -> None:
    """Every event passes this gate, whichever action or route it comes by."""
    if event.ends_period_of and books.today > books.now.date():
        subject = getattr(event, event.ends_period_of)
        problem = (
            f"this is dated {books.today}, but today is {books.now.date()}, and a later `at` does not end anything "
            f"early for {subject}: leave `at` out, or wait until that day ({event.summary()})"
        )
        require(time_reached(books, subject) == books.at, problem, "too_early")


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
    if not _is_dated_as_recorded(earlier, books.now):
        require_not_before(books, earlier)


def _is_dated_as_recorded(record: Record[Any], now: datetime) -> bool:
    return record.at.date() == eastern(record.recorded_at or now).date()


def market_day(books: Books) -> date:
    """Give the day that the market has reached, which decides the deadlines that are overdue.

    It is the day that the user gave, or else today. But a ledger in which every action was backdated holds a past
    market, which has reached the latest of their dates.
    """
    if books.at != books.now:
        return books.today
    days = [books.history.last_day(), *(day_reached(record, books.now) for record in books.pending)]
    return min(max(filter(None, days), default=books.today), books.today)


def day_reached(record: Record[Any], now: datetime) -> date | None:
    """Give the day to which an event brings the market. Once one is recorded live, the market follows the clock."""
    if isinstance(record.event, FileRecorded):
        return None
    return date.max if _is_dated_as_recorded(record, now) else record.at.date()
