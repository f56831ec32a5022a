"""Dates, times and months as people and spreadsheets write them."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from functools import lru_cache

from ledger.files.options import DateOrder
from ledger.files.problems import Unreadable
from ledger.files.text import read_text

MONTHS = "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"
MONTH_NUMBERS = {name[:length]: number for number, name in enumerate(MONTHS.split(), 1) for length in (3, 4, 9)}
ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "EST": -5, "EDT": -4}
YEARS = range(1900, 2200)

WEEKDAY = re.compile(r"^(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*\.?,? ")
CLOCK = re.compile(
    r"(?:T|,? )(?P<hour>\d\d?)(?=:| ?[AP]M)(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)?)?"
    r" ?(?P<half>[AP]M)? ?(?P<zone>[A-Z]{1,3}|[-+]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)
SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?", re.ASCII)
SERIAL_ORIGIN = datetime(1899, 12, 30)
Readings = tuple[datetime | None, datetime | None]


@lru_cache(maxsize=1 << 14)
def time_readings(cell: str) -> Readings:
    """What a cell means in a file that puts the month first, and in one that puts the day first."""
    text = WEEKDAY.sub("", " ".join(read_text(cell).upper().split()))
    if SERIAL.fullmatch(text):
        moment = SERIAL_ORIGIN + timedelta(minutes=round(Decimal(text.replace(",", ".")) * 24 * 60))
        return moment, moment
    clock = CLOCK.search(text)
    month_first, day_first = (
        datetime.combine(day, _time(clock) if clock else time()) if day else None
        for day in _days(text[: clock.start()] if clock else text)
    )
    if not month_first and not day_first:
        raise Unreadable("is not a date, such as 2017-11-30")
    return month_first, day_first


def read_time(cell: str, order: DateOrder | None) -> datetime:
    month_first, day_first = time_readings(cell)
    if order is None and month_first and day_first and month_first != day_first:
        raise Unreadable(
            f"could be {month_first.date()} or {day_first.date()}, and nothing else in the file says which; "
            "import with --dates month-first or --dates day-first"
        )
    moment = day_first if order == "day-first" or (order is None and not month_first) else month_first
    if not moment:
        raise Unreadable(f"does not fit the {order} dates used in this file")
    return moment


def read_date(cell: str, order: DateOrder | None) -> date:
    moment = read_time(cell, order)
    if time() < moment.time() < time(23, 59):
        raise Unreadable("has a time of day, but whole days are wanted")
    return moment.date()


def read_month(cell: str, order: DateOrder | None) -> date:
    """The first day of a month, which may also be written as a date in it."""
    text = read_text(cell).upper()
    parts = [text[:4], text[4:]] if len(text) == 6 and text.isdigit() else _parts(text)
    if len(parts) == 2:
        year, month = parts if len(parts[0]) == 4 and parts[0].isdigit() else reversed(parts)
        if (len(year) == 4 or month.isalpha()) and (first := _day(year, month, "1")):
            return first
    try:
        month_first, day_first = time_readings(cell)
    except Unreadable:
        raise Unreadable("is not a month, such as 2017-11") from None
    if order is None and month_first and day_first and 1 in (month_first.day, day_first.day):
        order = "month-first" if month_first.day == 1 else "day-first"
    return read_time(cell, order).date().replace(day=1)


def read_zone(text: str) -> timezone:
    if text.upper() in ZONE_HOURS:
        return timezone(timedelta(hours=ZONE_HOURS[text.upper()]))
    with suppress(ValueError):
        offset = datetime.strptime(text.ljust(5, "0"), "%z").utcoffset()
        return timezone(offset) if offset else UTC
    raise Unreadable("has a time zone other than EST, EDT, UTC or an offset such as -05:00")


def _time(clock: re.Match[str]) -> time:
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if hour > (12 if clock["half"] else 23) or minute > 59 or second > 59:
        raise Unreadable("is not a time of day; hours begin at 00:00 to 23:00")
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "PM")
    return time(hour, minute, second, tzinfo=read_zone(clock["zone"]) if clock["zone"] else None)


def _parts(text: str) -> list[str]:
    text = re.sub(r"(?<=\d)(?:ST|ND|RD|TH)\b", "", text)
    return re.findall(r"\d+|[A-Z]+", text) if re.fullmatch(r"[0-9A-Z][-/., 0-9A-Z]{0,30}", text) else []


def _days(text: str) -> tuple[date | None, date | None]:
    parts = [text[:4], text[4:6], text[6:]] if len(text) == 8 and text.isascii() and text.isdigit() else _parts(text)
    if len(parts) != 3:
        return None, None
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        day = _day(first, second, third)
        return day, day
    month_first, day_first = _day(third, first, second), _day(third, second, first)
    if first.isalpha() or second.isalpha():
        return month_first or day_first, month_first or day_first
    return month_first, day_first


def _day(year: str, month: str, day: str) -> date | None:
    with suppress(ValueError, OverflowError):
        full_year = datetime.strptime(year, "%y").year if len(year) == 2 else int(year)
        if full_year in YEARS:
            return date(full_year, MONTH_NUMBERS.get(month) or int(month), int(day))
    return None
