"""A network's tables of points, interfaces, contingencies and monitored branches."""

from typing import Any

from domain.core.errors import require
from ledger.inputs.cases import Row
from ledger.inputs.options import ImportOptions
from ledger.inputs.problems import Unreadable
from ledger.inputs.qualifiers.measures import MEGAWATTS, RELATIVE
from ledger.inputs.tables.headings import Column
from ledger.inputs.tables.numbers import read_whole_number
from ledger.inputs.tables.table import Table, read_table
from ledger.inputs.uploads import Upload

BRANCH = Column("branch", "text", "branch number, branch no, branch id, branch row, line", optional=True)
BUSES_AND_CIRCUIT = (
    Column("from_bus", "whole", "from bus number, from, f bus", optional=True, catches_slips=False),
    Column("to_bus", "whole", "to bus number, to, t bus", optional=True, catches_slips=False),
    Column("circuit", "reference", "ckt, circuit id, ckt id", optional=True),
)
TABLES = {
    "points": (
        Column("point", "point", "point name, name, location"),
        Column("bus", "whole", "bus number, bus no, bus id, bus i"),
        Column("weight", "number", "weights, weighting, factor, share", RELATIVE, optional=True),
        Column("ptid", "whole", optional=True),
        Column("zone", "text", "zone name, load zone", optional=True),
    ),
    "interfaces": (
        Column("interface", "text", "interface name, name"),
        BRANCH,
        *BUSES_AND_CIRCUIT,
        Column("direction", "number", "sign, dir", optional=True),
        Column("min_mw", "number", "min, minimum, minimum mw, lower limit", MEGAWATTS),
        Column("max_mw", "number", "max, maximum, maximum mw, upper limit", MEGAWATTS),
    ),
    "contingencies": (Column("contingency", "text", "contingency name, outage, name"), BRANCH, *BUSES_AND_CIRCUIT),
    "monitored": (
        Column("from_bus", "whole", BUSES_AND_CIRCUIT[0].synonyms),
        Column("to_bus", "whole", BUSES_AND_CIRCUIT[1].synonyms),
        BUSES_AND_CIRCUIT[2],
    ),
}


def read_rows(field: str, upload: Upload, notes: list[str]) -> list[Row]:
    columns = TABLES[field]
    table = read_table(upload, columns, ImportOptions())
    if field != "monitored":
        table.require_one_spelling(columns[0].name, any_case=field == "points")
    if None in table.meanings.get("weight", {}).values():
        _require_all_weights_or_none(table)
    if ptids := table.meanings.get("ptid"):
        ptids.update({cell: str(ptid) for cell, ptid in ptids.items() if ptid is not None})
    rows = [record | {"place": place} for place, record in table.records()]
    if field != "points":
        has_buses = {"from_bus", "to_bus"} <= table.meanings.keys()
        problem = f"{upload.name}: no column 'branch', or 'from_bus' and 'to_bus'"
        require("branch" in table.meanings or has_buses, problem)
        for index, row in enumerate(rows):
            if not _name_branch(row):
                table.grid.fault(index, "branch is blank")
    table.grid.problems.refuse_if_any()
    notes += table.notes()
    return rows


def _name_branch(row: dict[str, Any]) -> bool:
    """Leaves a number or a name in `branch`, from whichever columns the row has. False if it has neither."""
    start, end, circuit = (row.pop(column.name, None) for column in BUSES_AND_CIRCUIT)
    if "branch" in row:
        try:
            row["branch"] = read_whole_number(row["branch"], None)
            return True
        except Unreadable:
            pass
    if start is not None and end is not None:
        row["branch"] = f"{start}-{end} circuit {circuit}" if circuit else f"{start}-{end}"
    return "branch" in row


def _require_all_weights_or_none(table: Table) -> None:
    points = [point.casefold() for point in table.values("point")]
    rows = list(zip(points, table.values("weight"), strict=True))
    weighted = {point for point, weight in rows if weight is not None}
    for index, (point, weight) in enumerate(rows):
        if weight is None and point in weighted:
            table.grid.fault(index, "weight is blank, but the point's other buses have one")
