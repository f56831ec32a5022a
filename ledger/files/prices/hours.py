"""Places each row of a price file in an hour of an Eastern day."""

from collections import defaultdict
from datetime import date, datetime, time
from typing import NamedTuple

import numpy as np

from domain.core.calendar import EASTERN, HOUR, hours_of
from domain.core.errors import Refused, counted
from ledger.files.prices.components import Integers, codes_of
from ledger.files.problems import Unreadable, quoted
from ledger.files.tables.dates import read_zone
from ledger.files.tables.table import Table

DAY_SLOTS = 25


class Slot(NamedTuple):
    number: int
    """The day's ordinal x DAY_SLOTS + the hour's index in its day."""
    repeated: bool = False
    """The stamp fits this hour and the next, because the clocks went back."""


def place_rows(table: Table, points: Integers) -> Integers:
    """Each row's slot number."""
    stamps = list(table.meanings["time stamp"].values())
    if len(stamps) > 1 and all(stamp.time() == time() for stamp in stamps):
        raise Refused(f"{table.grid.name}: the time stamps have no hours")
    zones, codes = [None], codes_of(table, "time stamp")
    if "time zone" in table.meanings:
        zones = list(table.meanings["time zone"].values())
        codes = codes * len(zones) + codes_of(table, "time zone")
    usual_zone = "UTC" if any(word in table.heading("time stamp").upper() for word in ("UTC", "GMT")) else ""
    pairs, first_rows, codes = np.unique(codes, return_index=True, return_inverse=True)
    slots = []
    for pair, row in zip(pairs.tolist(), first_rows.tolist(), strict=True):
        try:
            slots.append(_slot(stamps[pair // len(zones)], zones[pair % len(zones)] or usual_zone))
        except Unreadable as error:
            table.grid.fault(row, f"{quoted(table.grid.column('time stamp')[row])} {error}")
    table.grid.problems.refuse_if_any()

    numbers = np.array([slot.number for slot in slots], np.int64)[codes]
    repeated = np.array([slot.repeated for slot in slots])[codes]
    for number in {slot.number for slot in slots if slot.repeated}:
        _split_repeated_hour(table, np.flatnonzero(repeated & (numbers == number)).tolist(), points, numbers)
    table.grid.problems.refuse_if_any()
    return numbers


def _slot(stamp: datetime, zone: str) -> Slot:
    if not stamp.tzinfo and zone.upper() not in ("", "ET", "EPT"):
        stamp = stamp.replace(tzinfo=read_zone(zone))
    if stamp.tzinfo:
        day = stamp.astimezone(EASTERN).date()
        index, rest = divmod(stamp - datetime.combine(day, time(), EASTERN), HOUR)
        if rest:
            raise Unreadable("is not on the hour in Eastern time")
        return Slot(day.toordinal() * DAY_SLOTS + index)
    hours = [start.hour for start in hours_of(stamp.date())]
    if stamp.hour not in hours:
        raise Unreadable(
            f"never existed: the clocks skipped {stamp:%H:%M} on {stamp.date()}; get the file as published"
        )
    return Slot(stamp.toordinal() * DAY_SLOTS + hours.index(stamp.hour), hours.count(stamp.hour) > 1)


def _split_repeated_hour(table: Table, rows: list[int], points: Integers, numbers: Integers) -> None:
    """Moves each point's second 01:00 to the next slot. Only the order of the rows tells the two apart."""
    number = int(numbers[rows[0]])
    by_point: defaultdict[int, list[int]] = defaultdict(list)
    for row in rows:
        by_point[int(points[row])].append(row)
    pairs = [pair for pair in by_point.values() if len(pair) == 2]
    last_early = max((early for early, _ in pairs), default=0)
    first_late = min((late for _, late in pairs), default=0)
    in_two_runs = len(pairs) > 1 and last_early < first_late

    that_day = np.flatnonzero(numbers // DAY_SLOTS == number // DAY_SLOTS)
    by_point_then_row = that_day[np.argsort(points[that_day], kind="stable")]
    steps_back = (np.diff(numbers[by_point_then_row]) < 0) & (np.diff(points[by_point_then_row]) == 0)
    out_of_order = set(points[by_point_then_row[1:][steps_back]].tolist())

    unplaced = []
    for point, own in by_point.items():
        if point in out_of_order:
            unplaced.append((own[0], "its rows are not in order of time"))
        elif len(own) == 2 or (len(own) == 1 and in_two_runs and own[0] > first_late):
            numbers[own[-1]] += 1
        elif not (len(own) == 1 and in_two_runs and own[0] < last_early):
            unplaced.append((own[0], f"it has {counted(len(own), 'such row')}, not 2"))
    if unplaced:
        row, cause = unplaced[0]
        others = f" (nor for {len(unplaced) - 1} more)" if len(unplaced) > 1 else ""
        table.grid.fault(
            row,
            f"01:00 came twice on {date.fromordinal(number // DAY_SLOTS)} and cannot be placed for this point{others}: "
            f"{cause}; get the file as published, or add a 'Time Zone' column of EDT and EST",
        )
