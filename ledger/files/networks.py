"""The files of a network: its case, and the tables of points, interfaces and contingencies."""

from collections.abc import Callable, Sequence
from functools import partial

from ledger.files.matpower.case import read_case
from ledger.files.options import ImportOptions
from ledger.files.qualifiers.measures import MEGAWATTS, RELATIVE
from ledger.files.tables.headings import Column
from ledger.files.tables.table import Table, read_table
from ledger.files.uploads import Upload

BRANCH = Column("branch", "whole", "branch number, branch no, branch id, branch row, line")
POINTS = (
    Column("point", "point", "point name, name, location"),
    Column("bus", "whole", "bus number, bus no, bus id, bus i"),
    Column("weight", "number", "weights, weighting, factor, share", RELATIVE, optional=True),
    Column("ptid", "whole", optional=True),
    Column("zone", "text", "zone name, load zone", optional=True),
)
INTERFACES = (
    Column("interface", "text", "interface name, name"),
    BRANCH,
    Column("direction", "number", "sign, dir"),
    Column("min_mw", "number", "min, minimum, minimum mw, lower limit", MEGAWATTS),
    Column("max_mw", "number", "max, maximum, maximum mw, upper limit", MEGAWATTS),
)
CONTINGENCIES = (Column("contingency", "text", "contingency name, outage, name"), BRANCH)


def _read_rows(columns: Sequence[Column], upload: Upload, notes: list[str]) -> list[dict[str, object]]:
    table = read_table(upload, columns, ImportOptions())
    table.require_one_spelling(columns[0].name, any_case=columns is POINTS)
    if None in table.meanings.get("weight", {}).values():
        _require_all_weights_or_none(table)
    table.grid.problems.refuse_if_any()
    if ptids := table.meanings.get("ptid"):
        ptids.update({cell: str(ptid) for cell, ptid in ptids.items() if ptid is not None})
    notes += table.notes()
    return [record | {"place": place} for place, record in table.records()]


def _require_all_weights_or_none(table: Table) -> None:
    rows = [(point.casefold(), weight) for point, weight in zip(*map(table.values, ("point", "weight")), strict=True)]
    weighted = {point for point, weight in rows if weight is not None}
    for index, (point, weight) in enumerate(rows):
        if weight is None and point in weighted:
            table.grid.fault(index, "weight is blank, but the point's other buses have one")


NETWORK_FILES: dict[str, Callable[[Upload, list[str]], object]] = {
    "case": read_case,
    "points": partial(_read_rows, POINTS),
    "interfaces": partial(_read_rows, INTERFACES),
    "contingencies": partial(_read_rows, CONTINGENCIES),
}
