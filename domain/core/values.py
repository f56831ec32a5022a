"""The field types of actions. They guard input only: stored events are read with plain types."""

import re
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints

from domain.core.calendar import EASTERN, eastern
from domain.core.money import tidy

MAX_MW = 10**6
MAX_PRICE = 10**9
MAX_DOLLARS = 10**15
MAX_DECIMALS = 20
YEARS = range(1990, 2201)


def _plain(number: Decimal) -> Decimal:
    text = str(number)
    if len(text) <= MAX_DECIMALS and "E" not in text:
        # Adding 0 drops the sign of a zero. Other numbers are not copied, because a sheet's rows share them.
        return number if number and type(number) is Decimal else number + 0
    if int(number.as_tuple().exponent) < -MAX_DECIMALS:
        raise ValueError(f"more than the limit of {MAX_DECIMALS} decimal places")
    return tidy(number)


def _iso_day(value: object) -> object:
    # Left alone, pydantic would read a number as seconds since 1970.
    if isinstance(value, date) or (isinstance(value, str) and re.match(r"\s*\d{4}-\d\d-\d\d", value)):
        return value.strip() if isinstance(value, str) else value
    raise ValueError("write a date as YYYY-MM-DD")


def _in_years(day: date) -> date:
    if day.year not in YEARS:
        raise ValueError(f"the year must be from {YEARS[0]} to {YEARS[-1]}")
    return day


def moment(value: object) -> datetime:
    """A date or a time, Eastern unless it has an offset."""
    if isinstance(value, str) and re.match(r"\s*\d{4}-\d\d-\d\d", value):
        value = datetime.fromisoformat(value.strip())
    if not isinstance(value, date):
        raise ValueError("write a time as YYYY-MM-DD or YYYY-MM-DDTHH:MM")
    _in_years(value)
    given = value if isinstance(value, datetime) else datetime.combine(value, time())
    if given.tzinfo:
        return eastern(given)
    local = given.replace(tzinfo=EASTERN)
    if local.astimezone(UTC).astimezone(EASTERN).replace(tzinfo=None) != given:
        raise ValueError("the clocks skipped that time in New York")
    if local.utcoffset() != local.replace(fold=1).utcoffset():
        raise ValueError("that time came twice in New York: add -04:00 for the first or -05:00 for the second")
    return eastern(local)


PRINTABLE = r"^[^\x00-\x1f\x7f-\x9f]*$"
MONTH = r"^(199\d|2[01]\d\d)-(0[1-9]|1[0-2])$"

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=PRINTABLE)]
Reason = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=10_000, pattern=r"^[^\x00]*$")
]
Month = Annotated[str, StringConstraints(strip_whitespace=True, pattern=MONTH)]
Day = Annotated[date, BeforeValidator(_iso_day), AfterValidator(_in_years)]
Moment = Annotated[datetime, BeforeValidator(moment)]
Mw = Annotated[Decimal, Field(gt=0, le=MAX_MW), AfterValidator(_plain)]
MwOrZero = Annotated[Decimal, Field(ge=0, le=MAX_MW), AfterValidator(_plain)]
Price = Annotated[Decimal, Field(ge=-MAX_PRICE, le=MAX_PRICE), AfterValidator(_plain)]
Dollars = Annotated[Decimal, Field(ge=0, le=MAX_DOLLARS), AfterValidator(_plain)]
Percent = Annotated[Decimal, Field(ge=0, le=100), AfterValidator(_plain)]
Share = Annotated[Decimal, Field(ge=0, le=1), AfterValidator(_plain)]
