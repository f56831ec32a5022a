"""Bid sheets."""

from dataclasses import replace
from functools import partial

from domain.core.errors import Refused, require
from ledger.inputs.columns import END, HOURS_HEADINGS, MW_HEADINGS, PARTY, POI, POW, SIDE, START
from ledger.inputs.options import ImportOptions
from ledger.inputs.problems import quoted
from ledger.inputs.qualifiers.measures import ANY, CLASSES_OF_HOURS, MEGAWATTS, TERM_PRICE
from ledger.inputs.qualifiers.vocabulary import Aspect
from ledger.inputs.source import Reading, SheetScope, Streamed
from ledger.inputs.tables.headings import Column
from ledger.inputs.tables.table import Table, read_table
from ledger.inputs.uploads import Upload

MW_TO_BUY = {**MEGAWATTS, **SIDE.understands, Aspect.HOURS: ANY, Aspect.STATUS: ("in force", "rejected")}
BIDDER = Column("bidder", "text", f"bidder name, {PARTY}")
COLUMNS = (
    POI,
    POW,
    Column("mw", "positive", MW_HEADINGS, MW_TO_BUY, adds_up=True),
    Column("price", "number", "bid price, price per mw, price per tcc, price/mw, price usd", TERM_PRICE),
    Column("bid", "text", "bid id, bid no, bid number, bid ref, id", optional=True),
    replace(START, optional=True),
    replace(END, optional=True),
    Column("auction", optional=True),
    Column("round", optional=True),
    SIDE,
    # A column headed just "Hours" may count them, so it is read only if its cells name classes.
    Column("class of hours", "keyword", HOURS_HEADINGS, CLASSES_OF_HOURS, optional=True, tells=Aspect.HOURS),
)


def read_bids(upload: Upload, options: ImportOptions) -> Reading:
    table = read_table(upload, (replace(BIDDER, optional=bool(options.holder)), *COLUMNS), options)
    _require_as_chosen(table, "auction", options.auction)
    _require_as_chosen(table, "round", options.round)
    table.grid.problems.refuse_if_any()
    table.meanings.pop("side", None)
    shared = {"action": "bid", "auction": options.auction, "round": options.round, **_hours_of_all_rows(table)}
    bidders = {name or options.holder or "" for name in table.meanings.get("bidder", {"": None}).values()}
    if options.holder:
        shared["bidder"] = options.holder
    table.rename("class of hours", "hours")
    rounds = set(
        zip(_each_row(table, "auction", options.auction), _each_row(table, "round", options.round), strict=True)
    )
    scope = SheetScope("bids", bidders, options.replace, rounds)
    return Reading(Streamed(len(table.grid.rows), partial(table.records, **shared)), table.notes(), scope)


def _each_row(table: Table, name: str, chosen: str | None) -> list[str]:
    return [str(chosen)] * len(table.grid.rows) if chosen else [value or "" for value in table.values(name)]


def _require_as_chosen(table: Table, name: str, chosen: str | None) -> None:
    require(chosen or name in table.meanings, f"{table.grid.name}: bids need --{name}")
    if chosen:
        others = [cell for cell, value in table.meanings.get(name, {}).items() if value not in (None, str(chosen))]
        table.fault_cells(name, {cell: f"{name} {quoted(cell)} is not the --{name} given" for cell in others})


def _hours_of_all_rows(table: Table) -> dict[str, str]:
    """The round decides a bid's hours. What the sheet says of them is passed on, to be held against the round."""
    statements = table.stated(Aspect.HOURS)
    if len({each.meaning for each in statements}) > 1 and "class of hours" not in table.meanings:
        raise Refused(f"{statements[-1].quotation} names a second class of hours; give each row's in a column 'hours'")
    return {"hours": statements[0].meaning} if statements else {}
