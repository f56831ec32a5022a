"""Dates, times and months as people and spreadsheets write them."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from functools import lru_cache

from ledger.inputs.options import DateOrder
from ledger.inputs.problems import Ambiguous, Unreadable
from ledger.inputs.text import read_text

MONTHS = "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"
MONTH_NUMBERS = {name[:length]: number for number, name in enumerate(MONTHS.split(), 1) for length in (3, 4, 9)}
ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "EST": -5, "EDT": -4}
ZONE_HOURS |= {"CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
OFFSET = re.compile(r"(?:UTC|GMT)? ?(?P<sign>[-+]) ?(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?", re.ASCII)
YEARS = range(1900, 2200)

WEEKDAY = re.compile(r"^(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*\.?,? ")
CLOCK = re.compile(
    r"(?:T|,? )(?P<hour>\d\d?)(?=:| ?[AP]M)(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?P<fraction>[.,]\d+)?)?)?"
    r" ?(?P<half>[AP]M)? ?(?P<zone>[A-Z]{1,3}|[-+]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)
SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?", re.ASCII)
SERIAL_ORIGIN = datetime(1899, 12, 30)
END_OF_DAY = time.max
"""Stands for 24:00, which belongs to the day that it ends."""
DAYS_FROM_1900_TO_1904 = 1462
Readings = tuple[datetime | None, datetime | None]


@lru_cache(maxsize=1 << 14)
def time_readings(cell: str) -> Readings:
    """What a cell means in a file that puts the month first, and in one that puts the day first."""
    text = _plain(cell)
    if SERIAL.fullmatch(text):
        moment = SERIAL_ORIGIN + timedelta(minutes=round(Decimal(text.replace(",", ".")) * 24 * 60))
        return moment, moment
    day, clock = _day_and_clock(text)
    month_first, day_first = _days(day)
    if not month_first and not day_first:
        raise Unreadable("is not a date, such as 2017-11-30")
    return _moment(month_first, clock), _moment(day_first, clock)


def year_first_reading(cell: str) -> datetime | None:
    """What a cell means in a file that puts a year of two digits first."""
    day, clock = _day_and_clock(_plain(cell))
    parts = _parts(day)
    return _moment(_day(*parts), clock) if len(parts) == 3 and len(parts[2]) <= 2 else None


def serial_from_1900(cell: str) -> str:
    """A cell of a workbook that counts days from 1904, as other workbooks would have it."""
    text = cell.strip()
    return f"{int(text[:5]) + DAYS_FROM_1900_TO_1904}{text[5:]}" if SERIAL.fullmatch(text) else cell


def read_time(cell: str, order: DateOrder | None) -> datetime:
    if order == "year-first":
        return year_first_reading(cell) or read_time(cell, None)
    month_first, day_first = time_readings(cell)
    if order is None and month_first and day_first and month_first != day_first:
        raise Ambiguous(month_first.date(), day_first.date(), "--dates month-first or --dates day-first")
    takes_day_first = order == "day-first" or (order is None and not month_first)
    moment = day_first if takes_day_first else month_first
    if not moment:
        raise Unreadable(f"does not fit the {order} dates used in this file")
    return moment


def read_date(cell: str, order: DateOrder | None) -> date:
    moment = read_time(cell, order)
    if time(0, 0, 1) <= moment.time() < time(23, 59):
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
    """A fixed offset from UTC."""
    text = text.upper()
    if text in ZONE_HOURS:
        return timezone(timedelta(hours=ZONE_HOURS[text]))
    offset = OFFSET.fullmatch(text)
    if not offset:
        raise Unreadable("has a time zone other than EST, EDT, UTC or an offset such as -05:00")
    size = timedelta(hours=int(offset["hours"]), minutes=int(offset["minutes"] or 0))
    return timezone(-size if offset["sign"] == "-" else size)


def _plain(cell: str) -> str:
    return WEEKDAY.sub("", " ".join(read_text(cell).upper().split()))


def _day_and_clock(text: str) -> tuple[str, re.Match[str] | None]:
    clock = CLOCK.search(text)
    return text[: clock.start()] if clock else text, clock


def _moment(day: date | None, clock: re.Match[str] | None) -> datetime | None:
    if day is None:
        return None
    if clock is None:
        return datetime.combine(day, time())
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    ends_the_day = (hour, minute, second) == (24, 0, 0) and not clock["half"]
    if not ends_the_day and (hour > (12 if clock["half"] else 23) or minute > 59 or second > 59):
        raise Unreadable("is not a time of day")
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "PM" else 0)
    zone = read_zone(clock["zone"]) if clock["zone"] else None
    if ends_the_day:
        return datetime.combine(day, END_OF_DAY, zone)
    microsecond = int((clock["fraction"] or ".")[1:7].ljust(6, "0"))
    return datetime.combine(day, time(hour, minute, second, microsecond), zone)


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
