"""The days that a right lasts: whole days in Eastern prevailing time."""

from collections.abc import Iterable
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

EASTERN = ZoneInfo("America/New_York")
DAY = timedelta(days=1)


class Term(NamedTuple):
    """From the first day through the last."""

    start: date
    end: date

    def __str__(self) -> str:
        return f"{self.start} to {self.end}"

    def covers(self, other: "Term") -> bool:
        return self.start <= other.start and other.end <= self.end

    def overlaps(self, other: "Term") -> bool:
        return self.start <= other.end and other.start <= self.end

    def days(self) -> list[date]:
        return [date.fromordinal(day) for day in range(self.start.toordinal(), self.end.toordinal() + 1)]

    def cut_at(self, first_days: Iterable[date]) -> list["Term"]:
        inside = sorted({day for day in first_days if self.start < day <= self.end})
        return [Term(first, following - DAY) for first, following in pairwise([self.start, *inside, self.end + DAY])]

    def months(self) -> list["Term"]:
        years = range(self.start.year, self.end.year + 1)
        return self.cut_at(date(year, month, 1) for year in years for month in range(1, 13))

    def capability_periods(self) -> list["Term"]:
        years = range(self.start.year, self.end.year + 1)
        return self.cut_at(date(year, month, 1) for year in years for month in (5, 11))
