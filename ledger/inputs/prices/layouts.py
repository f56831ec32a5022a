"""The layouts of price files: NYISO's daily files, its custom reports, and those of the gridstatus library."""

from collections import Counter
from datetime import date, datetime

from domain.core.calendar import hours_of
from domain.core.errors import require
from ledger.inputs.options import CongestionSign, DateOrder, ImportOptions
from ledger.inputs.prices.components import Components, components_of
from ledger.inputs.prices.split_stamps import join_date_and_hour
from ledger.inputs.prices.untouched import untouched_file
from ledger.inputs.problems import Unreadable
from ledger.inputs.qualifiers.measures import HOURLY_PRICE, TIME_STAMP
from ledger.inputs.qualifiers.vocabulary import Aspect
from ledger.inputs.tables.dates import time_readings
from ledger.inputs.tables.finding import read_grid
from ledger.inputs.tables.grid import Grid
from ledger.inputs.tables.headings import Column, heading_key
from ledger.inputs.tables.table import Table, read_cells
from ledger.inputs.uploads import Upload


def _price(name: str, synonyms: str = "", optional: bool = True) -> Column:
    in_custom_reports = [f"dam {level} {name}" for level in ("zonal", "gen", "generator", "bus", "")]
    headings = ",".join([synonyms, *in_custom_reports])
    return Column(name, "hourly price", headings, HOURLY_PRICE, optional=optional, gaps=True)


DATES = "date, day, operating date, delivery date, trade date, market date, market day"
HOURS = "time, hour beginning, hour ending, hb, he, hr, hour of day"
STAMPS = "interval start, eastern date hour, time, date time, hour beginning, date hour, hour ending, interval end"
COLUMNS = (
    Column("time stamp", "time", f"{STAMPS}, interval beginning, interval ending, {DATES}", TIME_STAMP),
    Column("date", "date", DATES, optional=True, catches_slips=False),
    Column("hour", "text", HOURS, TIME_STAMP, optional=True, catches_slips=False),
    Column("time zone", "text", "eastern date hour time zone, tz, utc offset", optional=True, tells=Aspect.TIME_ZONE),
    Column("name", "point", "zone name, generator name, gen name, bus name, location, point, zone", optional=True),
    Column("ptid", "whole", "zone ptid, generator ptid, gen ptid, bus ptid", optional=True),
    _price("congestion", "marginal cost congestion", optional=False),
    _price("losses", "marginal cost losses, loss"),
    _price("lbmp", "lmp"),
    _price("energy"),
    Column("market", "keyword", "market type, market run", HOURLY_PRICE, optional=True, tells=Aspect.MARKET),
)


def read_price_table(upload: Upload, options: ImportOptions) -> tuple[Table, Components]:
    if options.decimal != "comma" and (untouched := untouched_file(upload)):
        grid, prices = untouched
        return read_cells(grid, COLUMNS, options, _usual_date_order), prices
    grid = read_grid(upload, COLUMNS, options)
    join_date_and_hour(grid)
    table = read_cells(grid, COLUMNS, options, _usual_date_order)
    require("name" in table.meanings or "ptid" in table.meanings, f"{grid.name}: no column 'name' or 'ptid'")
    return table, components_of(table)


def layout_sign(table: Table) -> CongestionSign | None:
    """The sign that the file's publisher gives congestion, if the headings tell who that is."""
    congestion = heading_key(table.heading("congestion"))
    if congestion.startswith(("marginalcost", "dam")):
        return "nyiso"
    gridstatus = heading_key(table.heading("lbmp")) == "lmp" and heading_key(table.heading("name")) == "location"
    return "tariff" if gridstatus else None


def _usual_date_order(grid: Grid) -> DateOrder | None:
    """NYISO puts the month first, but a spreadsheet abroad may have swapped it with the day."""
    cells = grid.column("time stamp").distinct
    try:
        readings = list(map(time_readings, cells))
    except Unreadable:
        return "month-first"
    month_first = {moment.date() for moment, _ in readings if moment}
    day_first = {moment.date() for _, moment in readings if moment}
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
