"""Turns a price file into one `record_prices` action for each day."""

from datetime import date
from typing import NamedTuple

import numpy as np

from domain.core.calendar import hours_of
from domain.core.errors import require
from ledger.inputs.options import ImportOptions
from ledger.inputs.prices.components import BLANK, Integers, codes_of
from ledger.inputs.prices.hours import DAY_SLOTS, place_rows
from ledger.inputs.prices.layouts import layout_sign, read_price_table
from ledger.inputs.prices.signs import FACTORS, checked_sign
from ledger.inputs.source import Entry, Reading
from ledger.inputs.tables.table import Table
from ledger.inputs.uploads import Upload


class PricedPoint(NamedTuple):
    name: str | None
    ptid: str | None


class Spelling(NamedTuple):
    """One way in which a file writes a point."""

    first_row: int
    code: int
    name: str | None
    ptid: str | None
    rows: int


def read_prices(upload: Upload, options: ImportOptions) -> Reading:
    table, prices = read_price_table(upload, options)
    known, points = _points(table)
    slots = place_rows(table, points, options.time_zone)
    require((prices.congestion != BLANK).any(), f"{table.grid.name}: the congestion column is blank")
    sign = checked_sign(table, prices, slots, options.congestion_sign or layout_sign(table))
    congestion = np.where(prices.congestion == BLANK, BLANK, prices.congestion * FACTORS[sign])

    days = slots // DAY_SLOTS
    by_day = np.argsort(days, kind="stable")
    entries: list[Entry] = []
    for rows in np.split(by_day, np.flatnonzero(np.diff(days[by_day])) + 1):
        day = date.fromordinal(int(days[rows[0]]))
        present, lines = np.unique(points[rows], return_inverse=True)
        shape, where = (len(present), len(hours_of(day))), (lines, slots[rows] % DAY_SLOTS)
        series = [_by_point_and_hour(table, values, rows, shape, where) for values in (congestion, prices.losses)]
        action = {
            "action": "record_prices",
            "day": day,
            "decimals": prices.decimals,
            "points": [
                {"point": known[point].name, "ptid": known[point].ptid, "congestion": hourly, "losses": losses}
                for point, hourly, losses in zip(present.tolist(), *series, strict=True)
            ],
            "source": upload.name,
            "digest": upload.digest,
            "correct": options.correct,
        }
        entries.append((f"{table.grid.name}, {day}", action))
    table.grid.problems.refuse_if_any()
    return Reading(entries, table.notes())


def _points(table: Table) -> tuple[list[PricedPoint], Integers]:
    """The file's points, and each row's index among them. A PTID is one point, whatever its rows call it."""
    spellings, spelling_of_row = _spellings(table)
    ptid_by_name = {each.name.casefold(): each.ptid for each in spellings if each.name and each.ptid}
    indexes: dict[tuple[str | None, str], int] = {}
    commonest: dict[int, Spelling] = {}
    point_of_spelling = [0] * len(spellings)
    for spelling in sorted(spellings):
        if not spelling.name and not spelling.ptid:
            table.grid.fault(spelling.first_row, "the row has neither a name nor a PTID")
        folded = (spelling.name or "").casefold()
        ptid = spelling.ptid or ptid_by_name.get(folded)
        index = point_of_spelling[spelling.code] = indexes.setdefault((ptid, "" if ptid else folded), len(indexes))
        # The name that most rows use is kept.
        kept = commonest.setdefault(index, spelling)
        if spelling.name and (spelling.rows > kept.rows or not kept.name):
            commonest[index] = spelling
    if "ptid" not in table.meanings:
        table.require_one_spelling("name")
    table.grid.problems.refuse_if_any()
    points = [PricedPoint(commonest[index].name, ptid) for (ptid, _), index in indexes.items()]
    return points, np.array(point_of_spelling)[spelling_of_row]


def _spellings(table: Table) -> tuple[list[Spelling], Integers]:
    """Each different pair of name and PTID, and each row's index among them."""
    names, name_codes = _coded(table, "name")
    ptids, ptid_codes = _coded(table, "ptid")
    pairs, first_rows, spelling_of_row, counts = np.unique(
        name_codes * len(ptids) + ptid_codes, return_index=True, return_inverse=True, return_counts=True
    )
    name_of_pair, ptid_of_pair = (codes.tolist() for codes in np.divmod(pairs, len(ptids)))
    facts = zip(first_rows.tolist(), name_of_pair, ptid_of_pair, counts.tolist(), strict=True)
    spellings = [
        Spelling(first_row, code, names[name], ptids[ptid], rows)
        for code, (first_row, name, ptid, rows) in enumerate(facts)
    ]
    return spellings, spelling_of_row


def _coded(table: Table, column: str) -> tuple[list[str | None], Integers]:
    if column not in table.meanings:
        return [None], np.zeros(len(table.grid.rows), np.int64)
    return [None if value is None else str(value) for value in table.meanings[column].values()], codes_of(table, column)


def _by_point_and_hour(
    table: Table, values: Integers, rows: Integers, shape: tuple[int, int], where: tuple[Integers, Integers]
) -> list[list[int | None]]:
    own, grid = values[rows], np.full(shape, BLANK)
    filled = own != BLANK
    grid[where[0][filled], where[1][filled]] = own[filled]
    for row in rows[filled & (grid[where] != own)].tolist():
        table.grid.fault(row, "a later row gives this point another price for the same hour")
    series: list[list[int | None]] = grid.tolist()
    for line, hour in np.argwhere(grid == BLANK).tolist():
        series[line][hour] = None
    return series
