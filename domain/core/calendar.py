"""The market's calendar: whole days in Eastern prevailing time."""

from calendar import monthrange
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import cache
from itertools import pairwise
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

EASTERN = ZoneInfo("America/New_York")
DAY = timedelta(days=1)
HOUR = timedelta(hours=1)

Hours = Literal["all", "on_peak", "off_peak"]
Season = Literal["summer", "winter"]

# The classes of hour that each choice is made of.
CLASSES: dict[Hours, tuple[Hours, ...]] = {
    "all": ("on_peak", "off_peak"),
    "on_peak": ("on_peak",),
    "off_peak": ("off_peak",),
}


class Term(NamedTuple):
    """The first and the last day are both included."""

    start: date
    end: date

    def __str__(self) -> str:
        return f"{self.start} to {self.end}"

    @property
    def day_count(self) -> int:
        return (self.end - self.start).days + 1

    def covers(self, other: "Term") -> bool:
        return self.start <= other.start and other.end <= self.end

    def overlap(self, other: "Term") -> "Term | None":
        start, end = max(self.start, other.start), min(self.end, other.end)
        return Term(start, end) if start <= end else None

    def days(self) -> Iterator[date]:
        return (self.start + DAY * offset for offset in range(self.day_count))

    def split(self, first_days: Iterable[date]) -> list["Term"]:
        cuts = sorted({self.start, self.end + DAY, *(day for day in first_days if self.start < day <= self.end)})
        return [Term(start, following - DAY) for start, following in pairwise(cuts)]

    def months(self) -> list["Term"]:
        return self._split_at_months(range(1, 13))

    def capability_periods(self) -> list["Term"]:
        return self._split_at_months((5, 11))

    def _split_at_months(self, months: Iterable[int]) -> list["Term"]:
        return self.split(
            date(year, month, 1) for month in months for year in range(self.start.year, self.end.year + 1)
        )


def span_of(terms: Iterable[Term]) -> Term:
    """Give the shortest term that covers them all."""
    starts, ends = zip(*terms, strict=True)
    return Term(min(starts), max(ends))


def months_from(start: date, months: int) -> Term:
    return Term(start, add_months(start, months) - DAY)


def years_from(start: date, years: int) -> Term:
    return months_from(start, 12 * years)


def share_hours(one: Hours, other: Hours) -> bool:
    return one == other or "all" in (one, other)


def season(day: date) -> Season:
    return "summer" if 5 <= day.month <= 10 else "winter"


def capability_period(day: date) -> Term:
    if season(day) == "summer":
        return Term(date(day.year, 5, 1), date(day.year, 10, 31))
    year = day.year if day.month >= 11 else day.year - 1
    return Term(date(year, 11, 1), date(year + 1, 4, 30))


def month_of(day: date) -> str:
    return day.isoformat()[:7]


def month_term(month: str) -> Term:
    return months_from(date.fromisoformat(f"{month}-01"), 1)


def add_months(day: date, months: int) -> date:
    """The same day of a later month, or that month's last day if it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def eastern(moment: datetime) -> datetime:
    """With a fixed offset, because Python compares two times in one zone by the wall clock, which repeats."""
    local = moment.astimezone(EASTERN)
    return local.replace(tzinfo=timezone(local.utcoffset() or timedelta()), fold=0)


def days_later(moment: datetime, days: int) -> datetime:
    """At the same time on the clock."""
    return eastern((moment.astimezone(EASTERN) + DAY * days).astimezone(UTC))


def midnight(day: date) -> datetime:
    return eastern(datetime.combine(day, time(), EASTERN))


@cache
def hours_of(day: date) -> tuple[datetime, ...]:
    """When each of the day's 23, 24 or 25 hours begins."""
    first = midnight(day).astimezone(UTC)
    return tuple(eastern(first + HOUR * index) for index in range((midnight(day + DAY) - first) // HOUR))


def class_of(hour: datetime) -> Hours:
    """On-peak is 07:00 to 23:00, Monday to Friday, with no holidays (2000 edition, 8.4)."""
    return "on_peak" if hour.weekday() < 5 and 7 <= hour.hour <= 22 else "off_peak"


@cache
def hour_indexes(day: date, hours: Hours) -> tuple[int, ...]:
    return tuple(index for index, hour in enumerate(hours_of(day)) if share_hours(hours, class_of(hour)))


def spell_days(days: Iterable[date]) -> str:
    """Days as runs: "2017-04-01 to 2017-04-03, 2017-04-09"."""
    runs: list[Term] = []
    for day in sorted(set(days)):
        start = runs.pop().start if runs and runs[-1].end + DAY == day else day
        runs.append(Term(start, day))
    return ", ".join(str(run) if run.start < run.end else str(run.start) for run in runs)
