"""The years and quarters that Fixed Price TCCs are counted in."""

from datetime import date

# Non-Historic Fixed Price TCCs are first bought for two years, and then renewed a year at a time (19.2.2.1.2).
INITIAL_YEARS = 2
RENEWAL_YEARS = 1


def quarter_of(day: date) -> date:
    """Give the first day of the calendar quarter."""
    return date(day.year, day.month - (day.month - 1) % 3, 1)
