"""When awards take effect, and when they may end."""

from datetime import date

from domain.core.api import DAY, Term
from domain.core.calendar import add_months, capability_period

SHORTEST_YEARS = 20
LONGEST_YEARS = 50
LATE_DAYS = 90


def next_period(day: date) -> Term:
    return capability_period(capability_period(day).end + DAY)


def next_like_period(day: date) -> Term:
    return next_period(next_period(day).start)


def days_left(day: date) -> int:
    """Count the days until the next Capability Period begins."""
    return (next_period(day).start - day).days


def final_effective_date(determined: date, in_service: date, limit_approved: date | None = None) -> date:
    """A final award takes effect with the next Capability Period (19.2.4.5.2).

    An operation or an approval late in its own period defers the award to the next like one.
    """
    late = [day for day in (in_service, limit_approved) if day and days_left(day) < LATE_DAYS]
    return max([next_period(determined).start, *(next_like_period(day).start for day in late)])


def earliest_termination(notice: date) -> date:
    """TCCs end on the last day of a Capability Period, no earlier than a year after the notice (19.2.4.9)."""
    return capability_period(add_months(notice, 12)).end
