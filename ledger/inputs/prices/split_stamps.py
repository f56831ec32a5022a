"""Time stamps that are split into a column of dates and a column of hours."""

import re

from domain.core.errors import Refused
from ledger.inputs.problems import quoted
from ledger.inputs.qualifiers.statements import meaning_of
from ledger.inputs.qualifiers.vocabulary import Aspect
from ledger.inputs.tables.dates import SERIAL, read_time
from ledger.inputs.tables.grid import Cells, Grid
from ledger.inputs.text import tidy

HOUR_NUMBER = re.compile(r"(?:H[EB]? ?)?(\d\d?)(?:[.,]0+)?", re.ASCII | re.IGNORECASE)
PART_OF_A_DAY = re.compile(r"0[.,]\d*[1-9]\d*", re.ASCII)
TIME_OF_DAY = re.compile(r"\d\d?(?::\d\d.*| ?[AP]M)", re.ASCII | re.IGNORECASE)
MIDNIGHT = re.compile(r"[T ]+(?:0?0:00(?::00)?|12:00(?::00)? ?AM)$", re.IGNORECASE)


def join_date_and_hour(grid: Grid) -> None:
    """Leaves one column of time stamps, under both headings. A file that has whole stamps keeps those."""
    places = [grid.places.pop(name) for name in ("time stamp", "date", "hour") if name in grid.places]
    hours = [place for place in places if _holds_hours(grid.columns[place])]
    dates = [place for place in places if place not in hours]
    stamps = grid.places["time stamp"] = (dates or places)[0]
    if not hours or not dates or _has_times_of_day(grid.columns[stamps]):
        return
    hour_heading = grid.header[hours[0]]
    times = _times(grid.columns[hours[0]].distinct)
    days = {cell: _day(cell) for cell in grid.columns[stamps].distinct}
    joined = zip(grid.columns[stamps], grid.columns[hours[0]], strict=True)
    label = _hour_label(grid, hour_heading, grid.columns[hours[0]].distinct)
    grid.columns[stamps] = Cells(_stamp(days[day], times[hour]) for day, hour in joined)
    grid.header[stamps] = f"{hour_heading} {label} {grid.header[stamps]}"
    if grid.units:
        grid.units[stamps] += f" {grid.units[hours[0]]}"
    grid.header[hours[0]] = ""
    grid.columns[hours[0]] = Cells("" for _ in grid.rows)


def _holds_hours(cells: Cells) -> bool:
    first = tidy(cells[0])
    return any(form.fullmatch(first) for form in (HOUR_NUMBER, PART_OF_A_DAY, TIME_OF_DAY))


def _has_times_of_day(cells: Cells) -> bool:
    return any(re.search(r":|[AP]M$|^\d{5}[.,]\d*[1-9]", MIDNIGHT.sub("", tidy(cell))) for cell in cells.distinct)


def _times(cells: list[str]) -> dict[str, str]:
    """Each cell as a time of day. A spreadsheet's unformatted times are parts of a day, of which 1 is the whole."""
    in_parts_of_a_day = any(PART_OF_A_DAY.fullmatch(tidy(cell)) for cell in cells)
    times = {}
    for cell in cells:
        text = times[cell] = tidy(cell)
        if in_parts_of_a_day and re.fullmatch(r"[01](?:[.,]\d+)?", text, re.ASCII):
            hours, minutes = divmod(round(float(text.replace(",", ".")) * 24 * 60), 60)
            times[cell] = f"{hours}:{minutes:02}"
        elif number := HOUR_NUMBER.fullmatch(text):
            times[cell] = f"{number[1]}:00"
    return times


def _day(cell: str) -> str:
    text = tidy(cell)
    return str(read_time(text, None).date()) if SERIAL.fullmatch(text) else MIDNIGHT.sub("", text)


def _stamp(day: str, time: str) -> str:
    """A row that lacks either part has no stamp, and is refused for that."""
    return f"{day} {time}" if day and time else ""


def _hour_label(grid: Grid, heading: str, cells: list[str]) -> str:
    """Hours may be numbered from 0 or from 1. Where the heading does not say which, the numbers must."""
    numbers = [HOUR_NUMBER.fullmatch(tidy(cell)) for cell in cells]
    if meaning_of(heading, Aspect.HOUR_LABEL) or not all(numbers):
        return ""
    if label := meaning_of(cells[0], Aspect.HOUR_LABEL):
        return f"(hour {label})"
    hours = {int(number[1]) for number in numbers if number}
    if (0 in hours) == (24 in hours):
        raise Refused(
            f"{grid.name}, row {grid.header_row}: the column {quoted(heading)} does not show whether hour 1 begins "
            "or ends at 01:00; head it 'Hour Beginning' or 'Hour Ending'"
        )
    return "(hour ending)" if 24 in hours else ""
