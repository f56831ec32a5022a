"""How far each month's settlement has come."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from sqlalchemy import func

from domain.core.calendar import Term, month_of, month_term
from domain.holdings.kinds import RENT_EARNING
from domain.settlement import prices
from domain.settlement.stale_months import has_changed
from domain.settlement.state import Months
from projections import tables
from projections.reporting import Query, Report, Rows, View


@Report("month days priced_days status", audience="staff")
def months(view: View, query: Query) -> Rows:
    """Each month that has prices, or has begun with TCCs in force: unsettled, settled, changed since, or final."""
    priced, register = priced_days(view), view.books[Months]
    for month in sorted({*priced, *register.settled, *_held_months(view)}):
        if query.month in (None, month):
            yield month, month_term(month).end.day, priced[month], month_status(view, month)


def priced_days(view: View) -> Counter[str]:
    """By month, the days that have any Day-Ahead price."""
    events_by_day = Counter(prices.priced_days(view.books).values())
    # Only a day's later events can withdraw its prices.
    days = (day for day, count in events_by_day.items() if count == 1 or prices.prices_on(view.books, day).congestion)
    return Counter(map(month_of, days))


def _held_months(view: View) -> Iterator[str]:
    moved = tables.movements.c
    terms = view.history.select(tables.movements, moved.start, func.max(moved.end)).where(moved.kind.in_(RENT_EARNING))
    for start, end in view.history.rows(terms.group_by(moved.start)):
        if held := Term(date.fromisoformat(start), date.fromisoformat(end)).overlap(Term(date.min, view.books.today)):
            yield from (month_of(part.start) for part in held.months())


def month_status(view: View, month: str) -> str:
    register = view.books[Months]
    if month in register.final or month not in register.settled:
        return "final" if month in register.final else "unsettled"
    return "changed" if has_changed(view.books, month) else "settled"
