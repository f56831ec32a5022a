"""Bid sheets and portfolios."""

import re
from dataclasses import replace
from functools import partial

from domain.core.errors import require
from ledger.files.options import ImportOptions
from ledger.files.problems import quoted
from ledger.files.source import Reading, Streamed
from ledger.files.tables.headings import Column
from ledger.files.tables.table import Table, read_table, unread_columns
from ledger.files.uploads import Upload

PARTY = "participant, market participant, participant name, customer, company"
POI = Column(
    "poi", "point", "point of injection, source, poi name, source name, poi ptid, source ptid, injection, from"
)
POW = Column("pow", "point", "point of withdrawal, sink, pow name, sink name, pow ptid, sink ptid, withdrawal, to")
MW = Column("mw", "positive", "mws, megawatts, bid mw, quantity, quantity mw, qty, tccs, number of tccs, volume")
START = Column("start", "date", "start date, first day, begin, begin date, term start, effective date, from date, from")
END = Column("end", "date", "end date, last day, term end, expiry, expiry date, expiration date, to date, to")

BID_COLUMNS = (
    Column("bidder", "text", f"bidder name, {PARTY}"),
    POI,
    POW,
    MW,
    Column("price", "number", "bid price, price per mw, price per tcc, price/mw, price usd"),
    Column("bid", "text", "bid id, bid no, bid number, bid ref, id", optional=True),
    replace(START, optional=True),
    replace(END, optional=True),
    Column("auction", optional=True),
    Column("round", optional=True),
    Column("side", "keyword", "buy/sell, bid/offer", optional=True),
)
HOLDING_COLUMNS = (
    Column("holder", "text", f"holder name, owner, primary holder, {PARTY}"),
    POI,
    POW,
    MW,
    START,
    END,
    Column("tcc", "text", "tcc id, tcc no, tcc number, contract, contract id, contract number, id", optional=True),
    Column("kind", "keyword", "tcc kind, tcc type", optional=True),
    Column("hours", "keyword", "class of hours, hour class, time of use, tou, peak type", optional=True),
)
HOURS = {"onpeak": "on_peak", "peak": "on_peak", "offpeak": "off_peak", "all_hours": "all", "24h": "all", "7x24": "all"}
SALE = re.compile(r"\s*(sell|sale|sold|offer)\s*", re.IGNORECASE)
PART_OF_DAY = re.compile(r"\s*(on|off)?[-_ ]?peak\s*", re.IGNORECASE)


def read_bids(upload: Upload, options: ImportOptions) -> Reading:
    table = read_table(upload, BID_COLUMNS, options)
    for name, chosen in (("auction", options.auction), ("round", options.round)):
        require(chosen or name in table.meanings, f"{upload.name}: bids need --{name}")
        others = {
            cell: value for cell, value in table.meanings.get(name, {}).items() if value not in (None, str(chosen))
        }
        if chosen:
            table.fault_cells(name, {cell: f"{name} {quoted(cell)} is not the --{name} given" for cell in others})
    sales = [cell for cell, side in table.meanings.pop("side", {}).items() if side not in (None, "buy", "bid", "b")]
    table.fault_cells("side", {cell: f"side {quoted(cell)} is no purchase; sell with `offer`" for cell in sales})
    _refuse_unread(table, SALE, "a bid sheet holds only purchases; sell with `offer`")
    table.grid.problems.refuse_if_any()
    entries = partial(table.records, action="bid", auction=options.auction, round=options.round)
    return Reading(Streamed(len(table.grid.rows), entries), table.grid.notes + unread_columns(table.grid))


def read_holdings(upload: Upload, options: ImportOptions) -> Reading:
    holder, *others = HOLDING_COLUMNS
    table = read_table(upload, (replace(holder, optional=bool(options.holder)), *others), options)
    table.require_one_spelling("holder")
    table.require_one_spelling("poi", "pow", any_case=True)
    _refuse_unread(table, SALE, "a portfolio lists only what is held")
    _refuse_unread(table, PART_OF_DAY, "head it 'hours' to have it read")
    table.grid.problems.refuse_if_any()
    if hours := table.meanings.get("hours"):
        hours.update({cell: HOURS.get(value, value) for cell, value in hours.items()})
    entries = list(table.records(action="record_holding", holder=options.holder))
    return Reading(entries, table.grid.notes + unread_columns(table.grid))


def _refuse_unread(table: Table, words: re.Pattern[str], fix: str) -> None:
    """Under whatever heading, these words change what a row means, so their column cannot just be left out."""
    grid = table.grid
    for place, cells in enumerate(grid.columns):
        if place not in grid.places.values():
            for index in cells.indexes_of({*filter(words.fullmatch, cells.distinct)})[:1]:
                grid.fault(index, f"the column {quoted(grid.header[place])} says {quoted(cells[index])}; {fix}")
