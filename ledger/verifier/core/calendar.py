"""Months, Capability Periods and classes of hour, on New York's clocks."""

from datetime import UTC, date, datetime, time, timedelta
from functools import cache

from ledger.format.terms import DAY, EASTERN, Term
from ledger.verifier.core.verdicts import Inconsistent

HOUR = timedelta(hours=1)

# The classes of hour that a TCC's `hours` are made of.
CLASSES = {"all": ("on_peak", "off_peak"), "on_peak": ("on_peak",), "off_peak": ("off_peak",)}


def season(day: date) -> str:
    return "summer" if day.month in range(5, 11) else "winter"


def capability_period(day: date) -> Term:
    """May to October, or November to April."""
    start = add_months(day.replace(day=1), -((day.month - 5) % 6))
    return Term(start, add_months(start, 6) - DAY)


def month_of(day: date) -> str:
    return f"{day:%Y-%m}"


@cache
def month_term(month: str) -> Term:
    try:
        start = datetime.strptime(month, "%Y-%m").date()
    except ValueError:
        raise Inconsistent(f"{month} is not a month") from None
    return Term(start, add_months(start, 1) - DAY)


def add_months(day: date, months: int) -> date:
    """A day that the other month lacks becomes its last."""
    index = day.year * 12 + day.month + months
    if not date.min.year < index // 12 < date.max.year:
        raise Inconsistent(f"{months} months from {day} is beyond the calendar")
    last_day = date(index // 12, index % 12 + 1, 1) - DAY
    return last_day.replace(day=min(day.day, last_day.day))


def years_from(start: date, years: int) -> Term:
    return Term(start, add_months(start, 12 * years) - DAY)


def days_later(moment: datetime, days: int) -> datetime:
    """When New York's clocks show the same time, that many days on."""
    return (moment.astimezone(EASTERN) + days * DAY).astimezone(UTC)


def midnight(day: date) -> datetime:
    return datetime.combine(day, time(), EASTERN).astimezone(UTC)


def share_hours(one: str, other: str) -> bool:
    return not set(CLASSES[one]).isdisjoint(CLASSES[other])


@cache
def hours_of(day: date) -> list[datetime]:
    """The start, in UTC, of each of the day's 23, 24 or 25 hours."""
    start = midnight(day)
    return [start + number * HOUR for number in range((midnight(day + DAY) - start) // HOUR)]


def class_of(hour: datetime) -> str:
    """On-peak is the hours beginning 07:00 to 22:00, Monday to Friday."""
    local = hour.astimezone(EASTERN)
    return "on_peak" if local.isoweekday() <= 5 and local.hour in range(7, 23) else "off_peak"
