"""The clock that a price file's time stamps keep: its time zone, and the end of the hour that they name."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from domain.core.calendar import EASTERN, HOUR, hours_of
from domain.core.errors import Refused
from ledger.inputs.problems import Unreadable, quoted
from ledger.inputs.qualifiers.statements import Origin, Statement, meaning_of
from ledger.inputs.qualifiers.vocabulary import Aspect
from ledger.inputs.tables.dates import END_OF_DAY, read_zone
from ledger.inputs.tables.table import Table

PREVAILING = {"Eastern": "New_York", "Central": "Chicago", "Mountain": "Denver", "Pacific": "Los_Angeles"}
HALF_A_SECOND = timedelta(milliseconds=500)


class Clock(NamedTuple):
    zones: Sequence[tzinfo]
    """The zones that the file may mean. A stamp is read only if they all put it in the same hour."""
    hour_ending: bool
    doubt: str = ""
    """What to say of a stamp on which the zones disagree."""

    def start_of_hour(self, stamp: datetime) -> datetime:
        if stamp.time() == END_OF_DAY and not self.hour_ending:
            raise Unreadable("ends a day, but hours begin at 00:00 to 23:00; if these end, head them 'Hour Ending'")
        # Hours that were filled down in a spreadsheet drift by milliseconds.
        rounded = (stamp + HALF_A_SECOND).replace(microsecond=0)
        if rounded.minute or rounded.second:
            raise Unreadable("is not on the hour, as in real-time prices; TCCs settle on hourly Day-Ahead prices")
        return rounded - HOUR if self.hour_ending else rounded


def clock_of(table: Table, time_zone: str | None) -> Clock:
    hour_ending = _is_hour_ending(table)
    if time_zone:
        try:
            return Clock([zone_named(time_zone)], hour_ending)
        except Unreadable:
            raise Refused(f"unknown time zone {quoted(time_zone)}; try Eastern, UTC or UTC-5") from None
    statements = table.stated(Aspect.TIME_ZONE)
    if not statements or _is_zoned_by_row(table):
        return Clock([EASTERN], hour_ending)
    zones = [zone for statement in statements for zone in _possible_zones(statement)]
    if EASTERN in zones and _follows_eastern_clock_changes(table):
        return Clock([EASTERN], hour_ending)
    words = statements[0].quotation.partition(": ")[2]
    choices = " or ".join(dict.fromkeys(f"--time-zone {'Eastern' if zone is EASTERN else zone}" for zone in zones))
    return Clock(zones, hour_ending, f"is in a time zone that {words} leaves in doubt; import with {choices}")


def zone_named(name: str) -> tzinfo:
    """An offset, an abbreviation, a North American zone such as "Central", or a name such as "Europe/London"."""
    with suppress(Unreadable):
        return read_zone(name)
    meaning = meaning_of(name, Aspect.TIME_ZONE) or name
    if meaning == "UTC":
        return UTC
    region, _, season = meaning.title().partition(" ")
    if region in PREVAILING and season:
        return read_zone(f"{region[0]}{season[0]}T")
    key = f"America/{PREVAILING[region]}" if region in PREVAILING else _as_key(meaning)
    with suppress(LookupError, ValueError, OSError):
        return EASTERN if key == EASTERN.key else ZoneInfo(key)
    return read_zone(name)


def _as_key(name: str) -> str:
    return name.title().replace(" ", "_") if "/" in name else name.upper()


def _is_hour_ending(table: Table) -> bool:
    statements = table.stated(Aspect.HOUR_LABEL)
    if len({each.meaning for each in statements}) > 1:
        raise Refused(f"{statements[-1].quotation} leaves in doubt whether hours are beginning or ending; say one")
    if statements and statements[0].meaning == "ending":
        table.grid.notes.append(f"{statements[0].quotation} means that each time stamp ends its hour")
        return True
    return False


def _possible_zones(statement: Statement) -> list[tzinfo]:
    try:
        zones = [zone_named(statement.meaning)]
    except Unreadable:
        raise Refused(f"{statement.quotation} names a time zone that is not understood; give --time-zone") from None
    # People write "EST" for the clock on the wall, even in summer.
    for region in PREVAILING:
        if statement.meaning.startswith((f"{region[0]}ST", f"{region[0]}DT", f"{region.upper()} ")):
            zones.append(zone_named(region))
    # A title or a file's name may speak of other times than the stamps.
    if statement.origin is Origin.PROSE:
        zones.append(EASTERN)
    return zones


def _is_zoned_by_row(table: Table) -> bool:
    if all(stamp.tzinfo for stamp in table.meanings["time stamp"].values()):
        return True
    return "time zone" in table.meanings and all(table.meanings["time zone"].values())


def _follows_eastern_clock_changes(table: Table) -> bool:
    """A day of the file has just the 23 or 25 hours that Eastern clocks showed, which no fixed offset would give."""
    stamps = table.meanings["time stamp"].values()
    changes = {stamp.date() for stamp in stamps if len(hours_of(stamp.date())) != 24}
    rows = Counter((stamp.date(), stamp.hour) for stamp in table.values("time stamp")) if changes else {}
    for day in changes:
        times_shown = Counter(start.hour for start in hours_of(day))
        points = rows.get((day, 0), 0)
        if points and all(rows.get((day, hour), 0) == points * times_shown[hour] for hour in range(24)):
            return True
    return False
