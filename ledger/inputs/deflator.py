"""The quarterly PCE deflator, as FRED publishes it."""

import re
from dataclasses import replace
from datetime import date
from decimal import Decimal

from domain.core.errors import require
from ledger.inputs.options import DateOrder, ImportOptions
from ledger.inputs.problems import Unreadable
from ledger.inputs.qualifiers.measures import ANY
from ledger.inputs.qualifiers.vocabulary import Aspect
from ledger.inputs.source import Reading
from ledger.inputs.tables.dates import time_readings
from ledger.inputs.tables.finding import read_grid
from ledger.inputs.tables.grid import Grid
from ledger.inputs.tables.headings import Column
from ledger.inputs.tables.table import read_cells
from ledger.inputs.uploads import Upload

COLUMNS = (
    Column("observation_date", "date", "date, quarter"),
    Column("DPCERD3Q086SBEA", "positive", "deflator, pce deflator, value, index", {Aspect.UNKNOWN: ANY}, gaps=True),
)
QUARTER_MONTHS = (1, 4, 7, 10)


def read_deflator(upload: Upload, options: ImportOptions) -> Reading:
    quarter_column, value_column = (column.name for column in COLUMNS)
    grid = read_grid(upload, COLUMNS, options)
    if not options.decimal:
        # An index near 100 has no thousands, so 105.123 and 105,123 are the same number.
        commas = any(re.fullmatch(r"\s*\d+,\d+\s*", cell) for cell in grid.column(value_column).distinct)
        options = replace(options, decimal="comma" if commas else "point")
    table = read_cells(grid, COLUMNS, options, _order_that_gives_quarters)
    values: dict[str, Decimal] = {}
    quarter: date
    for index, (quarter, value) in enumerate(
        zip(table.values(quarter_column), table.values(value_column), strict=True)
    ):
        if quarter.day != 1 or quarter.month not in QUARTER_MONTHS:
            table.grid.fault(index, f"{quarter} is not the first day of a quarter; the quarterly series is wanted")
        elif value is not None and values.setdefault(quarter.isoformat(), value) != value:
            table.grid.fault(index, f"{quarter} already has another value")
    table.grid.problems.refuse_if_any()
    require(values, f"{upload.name}: every value is blank")
    action = {"action": "record_deflator", "values": values, "source": upload.name, "digest": upload.digest}
    return Reading([(upload.name, action)], table.notes())


def _order_that_gives_quarters(grid: Grid) -> DateOrder | None:
    try:
        month_first = [time_readings(cell)[0] for cell in grid.column("observation_date").distinct]
    except Unreadable:
        return None
    return "month-first" if all(each and each.day == 1 for each in month_first) else "day-first"
