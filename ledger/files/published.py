"""NYISO's "Summary of Awards" and "Nodal Price" reports, whose title lines name the auction, round and version."""

import re
from typing import Any

from domain.core.errors import require
from ledger.files.options import ImportOptions
from ledger.files.problems import quoted
from ledger.files.source import Reading
from ledger.files.tables.dates import MONTHS
from ledger.files.tables.headings import Column
from ledger.files.tables.table import Table, read_table
from ledger.files.text import tidy
from ledger.files.uploads import Upload

TERM = (Column("start", "date", "start date"), Column("end", "date", "end date"))
AWARD_COLUMNS = (
    *TERM,
    Column("poi", "point", "poi ptid"),
    Column("poi name", optional=True),
    Column("poi zone", optional=True),
    Column("pow", "point", "pow ptid"),
    Column("pow name", optional=True),
    Column("pow zone", optional=True),
    Column("award type", "keyword"),
    Column("tccs awarded", "positive", "mw awarded, mw"),
    Column("mcp", "number", "market clearing price"),
)
PRICE_COLUMNS = (
    *TERM,
    Column("ptid", "point"),
    Column("ptid name", "text", "name", optional=True),
    Column("ptid zone", "text", "zone", optional=True),
    Column("nodal price", "number"),
)
SIDES = {"bid": "buy", "offer": "sell"}

SEASON = re.compile(r"^(?:spring|summer|autumn|fall|winter) \d{4}(?:-\d{2,4})?$", re.MULTILINE)
MONTH = re.compile(rf"^(?:{'|'.join(MONTHS.lower().split())}) \d{{4}}\b", re.MULTILINE)
ROUND = re.compile(r"\bround #?(\d\w*)")
VERSION = re.compile(r"\bversion:? ?#? ?(\d+)")


def read_awards(upload: Upload, options: ImportOptions) -> Reading:
    require(options.holder, "a Summary of Awards names no holder; give --holder")
    table = read_table(upload, AWARD_COLUMNS, options)
    strangers = [cell for cell, kind in table.meanings["award type"].items() if kind not in SIDES]
    table.fault_cells("award type", {cell: f"award type {quoted(cell)} is not Bid or Offer" for cell in strangers})
    table.grid.problems.refuse_if_any()
    awards = [
        {
            "poi": _point(row, "poi"),
            "pow": _point(row, "pow"),
            "side": SIDES[row["award type"]],
            "start": row["start"],
            "end": row["end"],
            "mw": row["tccs awarded"],
            "price": row["mcp"],
        }
        for _, row in table.records()
    ]
    return _reading(upload, table, options, action="record_published_awards", holder=options.holder, awards=awards)


def read_nodal_prices(upload: Upload, options: ImportOptions) -> Reading:
    table = read_table(upload, PRICE_COLUMNS, options)
    prices = [
        {"point": _point(row, "ptid"), "start": row["start"], "end": row["end"], "price": row["nodal price"]}
        for _, row in table.records()
    ]
    return _reading(upload, table, options, action="record_published_prices", prices=prices)


def _point(row: dict[str, Any], column: str) -> dict[str, object]:
    given, name = row[column], row.get(f"{column} name")
    ptid = given if given.isdecimal() else None
    return {"name": name if ptid else given, "ptid": ptid, "zone": row.get(f"{column} zone")}


def _reading(upload: Upload, table: Table, options: ImportOptions, **content: object) -> Reading:
    titles = "\n".join(" ".join(tidy(" ".join(row)).lower().split()) for row in table.grid.titles)
    season, month, round, version = (form.search(titles) for form in (SEASON, MONTH, ROUND, VERSION))
    several_terms = len({*zip(table.values("start"), table.values("end"), strict=True)}) > 1
    if "balance" in titles or (several_terms and not round):
        kind = "balance_of_period"
    else:
        kind = "reconfiguration" if "reconfiguration" in titles else "centralized"
    # A Centralized auction is named for its season, and a monthly one for its first month.
    title = season if kind == "centralized" else month
    auction = options.auction or (title and title[0].replace(" ", "-"))
    round_name = options.round or (round[1] if round else kind != "centralized" and "1")
    require(auction and round_name, f"{upload.name}: no title names the auction and round; give --auction and --round")
    action = {
        **content,
        "auction": auction,
        "kind": kind,
        "round": round_name,
        "version": version[1] if version else 1,
        "source": upload.name,
        "digest": upload.digest,
        "correct": options.correct,
    }
    return Reading([(table.grid.name, action)], [note for note in table.grid.notes if "Report Created" not in note])
