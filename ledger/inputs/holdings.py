"""Portfolios, of which NYISO's "Summary of Transmission Contracts" is one."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from domain.core.calendar import Hours, Term, season
from domain.core.errors import Refused
from ledger.inputs.columns import END, HOURS_HEADINGS, MW_HEADINGS, PARTY, POI, POW, SIDE, START
from ledger.inputs.options import ImportOptions
from ledger.inputs.problems import Unreadable, quoted
from ledger.inputs.qualifiers.judging import objection
from ledger.inputs.qualifiers.measures import ANY, CLASSES_OF_HOURS, MEGAWATTS, TERM_PRICE
from ledger.inputs.qualifiers.statements import Origin
from ledger.inputs.qualifiers.vocabulary import Aspect
from ledger.inputs.source import Entry, Reading, SheetScope
from ledger.inputs.tables.headings import Column, full_key
from ledger.inputs.tables.table import Table, read_table
from ledger.inputs.term_prices import PERIODS_IN_TERM
from ledger.inputs.uploads import Upload

SUMMER_MW, WINTER_MW = "mw summer, summer mw", "mw winter, winter mw"
MW_HELD = {**MEGAWATTS, **SIDE.understands, Aspect.HOURS: ANY, Aspect.STATUS: ("in force",)}
PRICE_HEADINGS = "price paid, purchase price, price per mw, price per tcc, market clr price, market clearing price, mcp"
AT_ANY_RATE = {**TERM_PRICE, Aspect.RATE: ANY}

HOLDER = Column("holder", "text", f"holder name, owner, primary holder, {PARTY}", option="--holder")
HOURS = Column("hours", "keyword", HOURS_HEADINGS, CLASSES_OF_HOURS, optional=True, tells=Aspect.HOURS)
PRICE = Column("price", "number", PRICE_HEADINGS, AT_ANY_RATE, optional=True, gaps=True, catches_slips=False)
COLUMNS = (
    POI,
    POW,
    Column("mw", "number", f"{MW_HEADINGS}, {SUMMER_MW}, {WINTER_MW}", MW_HELD, adds_up=True),
    START,
    END,
    Column("tcc", "reference", "tcc id, tcc no, tcc number, contract, contract id, contract number, id", optional=True),
    Column("kind", "keyword", "tcc kind, tcc type", optional=True),
    HOURS,
    Column("winter_mw", "number", WINTER_MW, MEGAWATTS, optional=True, adds_up=True, catches_slips=False),
    PRICE,
    Column("poi id", "point", optional=True, catches_slips=False),
    Column("pow id", "point", optional=True, catches_slips=False),
    replace(SIDE, catches_slips=False),
)


def read_holdings(upload: Upload, options: ImportOptions) -> Reading:
    table = read_table(upload, (replace(HOLDER, optional=bool(options.holder)), *COLUMNS), options)
    table.require_one_spelling("holder")
    table.require_one_spelling("poi", "pow")
    _require_hours_by_row(table)
    rate = _rate_of_price(table)
    points = _points_by_ptid(table)
    for name in ("side", "poi id", "pow id"):
        table.meanings.pop(name, None)

    holdings: list[Entry] = []
    for index, (place, row) in enumerate(table.records(action="record_holding", holder=options.holder)):
        try:
            if _settle_seasons(row, table):
                holdings.append((place, _priced_for_term(row, rate)))
            else:
                table.grid.notes.append(f"{place}: left out, as it has no MW in the seasons of its term")
        except Unreadable as error:
            table.grid.fault(index, str(error))
    table.grid.problems.refuse_if_any()
    holders = {str(holding["holder"]) for _, holding in holdings}
    return Reading([*points, *holdings], table.notes(), SheetScope("holdings", holders, options.replace))


def _require_hours_by_row(table: Table) -> None:
    if "hours" not in table.meanings or None in table.meanings["hours"].values():
        for statement in table.stated(Aspect.HOURS):
            if statement.meaning != "all":
                raise Refused(objection(statement, HOURS))


def _rate_of_price(table: Table) -> str:
    """A rate is converted only if the price's own heading states it."""
    statements = table.stated(Aspect.RATE, "price") if "price" in table.meanings else []
    others = [each for each in statements if each.meaning != "per MW"]
    if not others:
        return "per MW"
    first = others[0]
    if len(others) > 1 or first.origin is not Origin.HEADING or first.meaning not in PERIODS_IN_TERM:
        raise Refused(objection(first, PRICE))
    table.grid.notes.append(f"{first.quotation} means {first.meaning}; each price is recorded for its whole term")
    return first.meaning


def _priced_for_term(row: dict[str, Any], rate: str) -> dict[str, Any]:
    if "price" not in row or rate == "per MW":
        return row
    hours: Hours = row.get("hours", "all")
    return row | {"price": row["price"] * PERIODS_IN_TERM[rate](Term(row["start"], row["end"]), hours)}


def _points_by_ptid(table: Table) -> list[Entry]:
    """NYISO's summary gives each point's PTID beside its name. Price files may know the point by either."""
    points: dict[tuple[str, str], Entry] = {}
    for end in ("poi", "pow"):
        if "winter_mw" in table.meanings and f"{end} id" in table.meanings:
            for index, (name, ptid) in enumerate(zip(table.values(end), table.values(f"{end} id"), strict=True)):
                if ptid and ptid.isdecimal() and name != ptid:
                    action = {"action": "register_point", "point": name, "ptid": ptid}
                    points.setdefault((name, ptid), (table.grid.place(index), action))
    return list(points.values())


def _settle_seasons(row: dict[str, Any], table: Table) -> bool:
    """Keeps `winter_mw` only for a term whose MW change with the season. False if the row has no MW in its term."""
    heading = table.heading("mw")
    headed_season = next((each for each in ("summer", "winter") if each in full_key(heading)), None)
    mw: Decimal = row["mw"]
    winter_mw: Decimal | None = row.pop("winter_mw", None)
    if mw < 0 or (mw == 0 and winter_mw is None):
        raise Unreadable(f"mw {quoted(str(mw))} must be more than zero")
    if (winter_mw is None and headed_season is None) or row["start"] > row["end"]:
        return True
    by_season = {headed_season or "summer": mw}
    if winter_mw is not None:
        by_season["winter"] = winter_mw
    seasons = {season(period.start) for period in Term(row["start"], row["end"]).capability_periods()}
    if missing := seasons - by_season.keys():
        raise Unreadable(f"the term runs into {missing.pop()}, but MW are given only as {quoted(heading)}")
    in_term = {by_season[each] for each in seasons}
    if len(in_term) > 1:
        row["winter_mw"] = winter_mw
    else:
        row["mw"] = by_season[seasons.pop()]
    return any(in_term)
