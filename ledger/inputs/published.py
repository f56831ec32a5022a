"""NYISO's "Summary of Awards" and "Nodal Price" reports, whose title lines name the auction, round and version."""

import re
from datetime import date
from typing import Any

from domain.core.errors import require
from ledger.inputs.options import ImportOptions
from ledger.inputs.problems import quoted
from ledger.inputs.qualifiers.measures import MEGAWATTS, TERM_PRICE
from ledger.inputs.qualifiers.vocabulary import Aspect
from ledger.inputs.source import Reading
from ledger.inputs.tables.dates import MONTHS, time_readings
from ledger.inputs.tables.headings import Column
from ledger.inputs.tables.table import Table, read_table
from ledger.inputs.text import tidy
from ledger.inputs.uploads import Upload

TERM = (Column("start", "date", "start date"), Column("end", "date", "end date"))
PRICE_FOR_ALL_HOURS = {**TERM_PRICE, Aspect.HOURS: ("all",), Aspect.STATUS: ("in force",)}
AWARD_COLUMNS = (
    *TERM,
    Column("poi", "point", "poi ptid"),
    Column("poi name", optional=True),
    Column("poi zone", optional=True),
    Column("pow", "point", "pow ptid"),
    Column("pow name", optional=True),
    Column("pow zone", optional=True),
    Column("award type", "keyword"),
    Column("tccs awarded", "positive", "mw awarded, mw", MEGAWATTS, adds_up=True),
    Column("mcp", "number", "market clearing price", PRICE_FOR_ALL_HOURS),
)
PRICE_COLUMNS = (
    *TERM,
    Column("ptid", "point"),
    Column("ptid name", "text", "name", optional=True),
    Column("ptid zone", "text", "zone", optional=True),
    Column("nodal price", "number", "", PRICE_FOR_ALL_HOURS),
)
PERIOD_HEADINGS = ("periodid", "periodname", "periodduration")
SIDES = {"bid": "buy", "offer": "sell"}

SEASON = re.compile(r"^(?:spring|summer|autumn|fall|winter) \d{4}(?:-\d{2,4})?$", re.MULTILINE)
MONTH = re.compile(rf"^(?:{'|'.join(MONTHS.lower().split())}) \d{{4}}\b", re.MULTILINE)
ROUND = re.compile(r"\bround #?(\d\w*)")
VERSION = re.compile(r"\bversion:? ?#? ?(\d+)")
POSTED = re.compile(r"\bposted:? ([a-z]+ \d{1,2},? \d{4})")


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
    kind = _kind_of_auction(titles, table)
    auction = options.auction or _auction_name(titles, kind)
    round_name = options.round or _round_name(titles, kind)
    require(auction and round_name, f"{upload.name}: no title names the auction and round; give --auction and --round")
    version = VERSION.search(titles)
    action = {
        **content,
        "auction": auction,
        "kind": kind,
        "round": round_name,
        "version": version[1] if version else 1,
        "source": upload.name,
        "digest": upload.digest,
        "correct": options.correct,
        "posted_on": _day_posted(titles),
    }
    # Every such report has that footer, and columns that only say again what its dates say.
    notes = [note for note in table.notes(expected=PERIOD_HEADINGS) if "Report Created" not in note]
    return Reading([(table.grid.name, action)], notes)


def _day_posted(titles: str) -> date | None:
    title = POSTED.search(titles)
    moment = time_readings(title[1])[0] if title else None
    return moment.date() if moment else None


def _kind_of_auction(titles: str, table: Table) -> str:
    terms = set(zip(table.values("start"), table.values("end"), strict=True))
    if "balance" in titles or (len(terms) > 1 and not ROUND.search(titles)):
        return "balance_of_period"
    return "reconfiguration" if "reconfiguration" in titles else "centralized"


def _auction_name(titles: str, kind: str) -> str | None:
    """A Centralized auction is named for its season, and a monthly one for its first month."""
    title = (SEASON if kind == "centralized" else MONTH).search(titles)
    return title[0].replace(" ", "-") if title else None


def _round_name(titles: str, kind: str) -> str | None:
    if round := ROUND.search(titles):
        return round[1]
    return None if kind == "centralized" else "1"
