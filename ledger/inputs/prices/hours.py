"""Places each row of a price file in an hour of an Eastern day."""

from collections import defaultdict
from datetime import date, datetime, time, tzinfo
from typing import NamedTuple

import numpy as np

from domain.core.calendar import EASTERN, HOUR, hours_of
from domain.core.errors import Refused, counted
from ledger.inputs.prices.clocks import Clock, clock_of, zone_named
from ledger.inputs.prices.components import Integers, codes_of
from ledger.inputs.problems import Unreadable, quoted
from ledger.inputs.tables.table import Table

DAY_SLOTS = 25


class Slot(NamedTuple):
    number: int
    """The day's ordinal x DAY_SLOTS + the hour's index in its day."""
    repeated: bool = False
    """The stamp fits this hour and the next, because the clocks went back."""


def place_rows(table: Table, points: Integers, time_zone: str | None) -> Integers:
    """Each row's slot number."""
    stamps = list(table.meanings["time stamp"].values())
    if len(stamps) > 1 and all(stamp.time() == time() for stamp in stamps):
        raise Refused(f"{table.grid.name}: the time stamps have no hours")
    clock = clock_of(table, time_zone)
    zones, codes = [None], codes_of(table, "time stamp")
    if "time zone" in table.meanings:
        zones = list(table.meanings["time zone"].values())
        codes = codes * len(zones) + codes_of(table, "time zone")
    pairs, first_rows, codes = np.unique(codes, return_index=True, return_inverse=True)
    slots = []
    for pair, row in zip(pairs.tolist(), first_rows.tolist(), strict=True):
        stamp_code, zone_code = divmod(pair, len(zones))
        try:
            slots.append(_slot(stamps[stamp_code], zones[zone_code], clock))
        except Unreadable as error:
            raise Refused(f"{table.grid.place(row)}: {quoted(table.grid.column('time stamp')[row])} {error}") from None

    numbers = np.array([slot.number for slot in slots], np.int64)[codes]
    repeated = np.array([slot.repeated for slot in slots])[codes]
    for number in {slot.number for slot in slots if slot.repeated}:
        _split_repeated_hour(table, np.flatnonzero(repeated & (numbers == number)).tolist(), points, numbers)
    table.grid.problems.refuse_if_any()
    return numbers


def _slot(stamp: datetime, row_zone: str | None, clock: Clock) -> Slot:
    """A stamp's own offset comes first, then its row's time zone, and then the table's."""
    start = clock.start_of_hour(stamp)
    if start.tzinfo:
        return _slot_of_instant(start)
    zones = [zone_named(row_zone)] if row_zone else clock.zones
    slot = _slot_in_zone(start, zones[0])
    for zone in zones[1:]:
        if _slot_in_zone(start, zone) != slot:
            raise Unreadable(clock.doubt)
    return slot


def _slot_in_zone(start: datetime, zone: tzinfo) -> Slot:
    if zone is EASTERN:
        hours = [each.hour for each in hours_of(start.date())]
        if start.hour not in hours:
            skipped = f"the clocks skipped {start:%H:%M} on {start.date()}"
            raise Unreadable(f"never existed: {skipped}; get the file as published")
        return Slot(start.toordinal() * DAY_SLOTS + hours.index(start.hour), hours.count(start.hour) > 1)
    local = start.replace(tzinfo=zone)
    if local.utcoffset() != local.replace(fold=1).utcoffset():
        raise Unreadable(f"came twice or never in {zone}; add a 'Time Zone' column of offsets such as -05:00")
    return _slot_of_instant(local)


def _slot_of_instant(start: datetime) -> Slot:
    day = start.astimezone(EASTERN).date()
    index, rest = divmod(start - datetime.combine(day, time(), EASTERN), HOUR)
    if rest:
        raise Unreadable("is not on the hour in Eastern time")
    return Slot(day.toordinal() * DAY_SLOTS + index)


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
    out_of_order = _points_out_of_order(number // DAY_SLOTS, points, numbers)

    unplaced = []
    for point, own in by_point.items():
        lone_and_early = len(own) == 1 and in_two_runs and own[0] < last_early
        lone_and_late = len(own) == 1 and in_two_runs and own[0] > first_late
        if point in out_of_order:
            unplaced.append((own[0], "its rows are not in order of time"))
        elif len(own) == 2 or lone_and_late:
            numbers[own[-1]] += 1
        elif not lone_and_early:
            unplaced.append((own[0], f"it has {counted(len(own), 'such row')}, not 2"))
    if unplaced:
        row, cause = unplaced[0]
        others = f" (nor for {len(unplaced) - 1} more)" if len(unplaced) > 1 else ""
        table.grid.fault(
            row,
            f"01:00 came twice on {date.fromordinal(number // DAY_SLOTS)} and cannot be placed for this point{others}: "
            f"{cause}; get the file as published, or add a 'Time Zone' column of EDT and EST",
        )


def _points_out_of_order(day: int, points: Integers, numbers: Integers) -> set[int]:
    """The points with a row on that day that goes back in time."""
    rows = np.flatnonzero(numbers // DAY_SLOTS == day)
    rows = rows[np.argsort(points[rows], kind="stable")]
    steps_back = (np.diff(numbers[rows]) < 0) & (np.diff(points[rows]) == 0)
    return set(points[rows[1:][steps_back]].tolist())
