"""The layouts of price files: NYISO's daily files, its custom reports, and those of the gridstatus library."""

import re
from collections import Counter
from datetime import date, datetime

from domain.core.calendar import hours_of
from domain.core.errors import Refused
from ledger.files.options import CongestionSign, DateOrder, ImportOptions
from ledger.files.prices.components import Components, components_of
from ledger.files.prices.untouched import untouched_file
from ledger.files.problems import Unreadable, quoted
from ledger.files.tables.dates import time_readings
from ledger.files.tables.grid import Grid
from ledger.files.tables.headings import Column, heading_key
from ledger.files.tables.table import Table, read_cells, read_table
from ledger.files.uploads import Upload


def _custom(part: str) -> str:
    return ", ".join(f"dam {level} {part}" for level in ("zonal", "gen", "generator", "bus", ""))


COLUMNS = (
    Column("time stamp", "time", "interval start, eastern date hour, time, date time, hour beginning, date hour"),
    Column("time zone", "text", "eastern date hour time zone, tz", optional=True),
    Column("name", "point", "zone name, generator name, gen name, bus name, location, point, zone", optional=True),
    Column("ptid", "whole", "zone ptid, generator ptid, gen ptid, bus ptid", optional=True),
    Column("congestion", "hourly price", f"marginal cost congestion, {_custom('congestion')}", gaps=True),
    Column("losses", "hourly price", f"marginal cost losses, loss, {_custom('losses')}", optional=True, gaps=True),
    Column("lbmp", "hourly price", f"lmp, {_custom('lbmp')}", optional=True, gaps=True),
    Column("energy", "hourly price", optional=True, gaps=True),
    Column("market", "keyword", optional=True),
)
# NYISO's hourly real-time files differ from the Day-Ahead ones in nothing but their names.
REAL_TIME = re.compile(r"real[-_ ]?time|rtlbmp|\b(rtd|rtc|twi)\b", re.IGNORECASE)
DAY_AHEAD = re.compile(r"day[-_ ]?ahead|damlbmp|^dam?$", re.IGNORECASE)
DAY_AHEAD_ONLY = "TCCs settle on hourly Day-Ahead prices"


def read_price_table(upload: Upload, options: ImportOptions) -> tuple[Table, Components]:
    _refuse_real_time(upload.name, [upload.name])
    if options.decimal != "comma" and (untouched := untouched_file(upload)):
        labels = [column for column in COLUMNS if column.name in ("time stamp", "name", "ptid")]
        return read_cells(untouched[0], labels, options, _usual_date_order), untouched[1]
    table = read_table(upload, COLUMNS, options, _usual_date_order)
    grid = table.grid
    _refuse_real_time(grid.name, [" ".join(row) for row in (*grid.titles, grid.header)])
    for cell, market in table.meanings.get("market", {}).items():
        if market and not DAY_AHEAD.search(market):
            place = grid.place(grid.column("market").indexes_of([cell])[0])
            raise Refused(f"{place}: the market is {quoted(cell)}, but {DAY_AHEAD_ONLY}")
    for cell, stamp in table.meanings["time stamp"].items():
        if stamp.minute or stamp.second:
            place = grid.place(grid.column("time stamp").indexes_of([cell])[0])
            raise Refused(f"{place}: {quoted(cell)} is not on the hour, as in real-time prices; {DAY_AHEAD_ONLY}")
    if "name" not in table.meanings and "ptid" not in table.meanings:
        raise Refused(f"{grid.name}: no column 'name' or 'ptid'")
    return table, components_of(table)


def layout_sign(table: Table) -> CongestionSign | None:
    """The sign that the file's publisher gives congestion, if the headings tell who that is."""
    if heading_key(table.heading("congestion")) != "congestion":
        return "nyiso"
    gridstatus = heading_key(table.heading("lbmp")) == "lmp" and heading_key(table.heading("name")) == "location"
    return "tariff" if gridstatus else None


def _refuse_real_time(name: str, labels: list[str]) -> None:
    for label in labels:
        if (found := REAL_TIME.search(label)) and not DAY_AHEAD.search(label):
            raise Refused(f"{name}: {quoted(found[0])} marks these as real-time prices, but {DAY_AHEAD_ONLY}")


def _usual_date_order(grid: Grid) -> DateOrder | None:
    """NYISO puts the month first, but a spreadsheet abroad may have swapped it with the day."""
    cells = grid.column("time stamp").distinct
    try:
        readings = {cell: time_readings(cell) for cell in cells}
    except Unreadable:
        return "month-first"
    month_first, day_first = ({each.date() for each in side if each} for side in zip(*readings.values(), strict=True))
    if month_first == day_first and len(month_first) == 1:
        return "month-first"
    for fits in (_named_in_file, _has_its_long_day):
        if fits(grid, month_first) != fits(grid, day_first):
            return "month-first" if fits(grid, month_first) else "day-first"
    if _is_a_run(month_first) != _is_a_run(day_first):
        return "month-first" if _is_a_run(month_first) else None
    decimal_commas = any("," in cell[-3:] for cell in grid.column("congestion").distinct)
    return None if decimal_commas or not all("/" in cell for cell in cells) else "month-first"


def _named_in_file(grid: Grid, days: set[date]) -> bool:
    return any(f"{day:%Y%m%d}" in grid.name.replace("-", "") for day in days)


def _has_its_long_day(grid: Grid, days: set[date]) -> bool:
    """One of the days has 25 hours, and the file has more rows for 01:00 than for 00:00."""
    if not any(len(hours_of(day)) == 25 for day in days):
        return False
    rows: Counter[int] = Counter()
    for cell, count in Counter(grid.column("time stamp")).items():
        stamp: datetime | None = time_readings(cell)[0]
        rows[stamp.hour if stamp else -1] += count
    return rows[1] > rows[0]


def _is_a_run(days: set[date]) -> bool:
    return (max(days) - min(days)).days == len(days) - 1
