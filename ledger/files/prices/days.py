"""Turns a price file into one `record_prices` action for each day."""

from collections import Counter
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from domain.errors import require
from ledger.files import limits
from ledger.files.options import ImportOptions
from ledger.files.prices.hours import DAY_SLOTS, Integers, hours_of, looked_up, place_rows
from ledger.files.prices.layouts import layout_sign, read_price_table
from ledger.files.prices.signs import BLANK, FACTORS, Components, checked_sign
from ledger.files.problems import Unreadable, quoted
from ledger.files.source import Entry, Reading
from ledger.files.tables.table import Table
from ledger.files.uploads import Upload

FLOAT_NOISE = Decimal("1e-9")


class PricedPoint(NamedTuple):
    name: str | None
    ptid: str | None


def read_prices(upload: Upload, options: ImportOptions) -> Reading:
    table = read_price_table(upload, options)
    known, points = _points(table)
    slots = place_rows(table, points)
    prices = _components(table)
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
    return Reading(entries, table.grid.notes)


def _points(table: Table) -> tuple[list[PricedPoint], Integers]:
    """The file's points, and each row's index among them. A PTID is one point, whatever its rows call it."""
    (names, name_codes), (ptids, ptid_codes) = (_coded(table, column) for column in ("name", "ptid"))
    pairs, first_rows, codes, counts = np.unique(
        name_codes * len(ptids) + ptid_codes, return_index=True, return_inverse=True, return_counts=True
    )
    written = [PricedPoint(names[pair // len(ptids)], ptids[pair % len(ptids)]) for pair in pairs.tolist()]
    ptid_of = {name.casefold(): ptid for name, ptid in written if name and ptid}
    spellings: dict[tuple[str | None, str], Counter[str | None]] = {}
    keys = []
    for (name, ptid), row, count in zip(written, first_rows.tolist(), counts.tolist(), strict=True):
        if not name and not ptid:
            table.grid.fault(row, "the row has neither a name nor a PTID")
        folded = (name or "").casefold()
        ptid = ptid or ptid_of.get(folded)
        keys.append(key := (ptid, "" if ptid else folded))
        spellings.setdefault(key, Counter())[name] += count if name else 0
    if "ptid" not in table.meanings:
        table.require_one_spelling("name", any_case=True)
    table.grid.problems.refuse_if_any()
    indexes = {key: index for index, key in enumerate(spellings)}
    known = [PricedPoint(max(names, key=names.__getitem__), ptid) for (ptid, _), names in spellings.items()]
    return known, np.array([indexes[key] for key in keys])[codes]


def _coded(table: Table, column: str) -> tuple[list[str | None], Integers]:
    if column not in table.meanings:
        return [None], np.zeros(len(table.grid.rows), np.int64)
    meaning = table.meanings[column]
    codes = looked_up(table.cells(column), {cell: code for code, cell in enumerate(meaning)})
    return [None if value is None else str(value) for value in meaning.values()], codes


def _components(table: Table) -> Components:
    finest, columns = limits.PRICE_PLACES.most, []
    for name in Components._fields[1:]:
        units, faults = {}, {}
        for cell, value in table.meanings.get(name, {}).items():
            try:
                units[cell] = BLANK if value is None else _finest_units(value)
            except Unreadable as error:
                faults[cell] = f"{name} {quoted(cell)} {error}"
        table.fault_cells(name, faults)
        table.grid.problems.refuse_if_any()
        columns.append(looked_up(table.cells(name), units) if units else np.full(len(table.grid.rows), BLANK))
    divisor = np.gcd.reduce([np.gcd.reduce(column[column != BLANK]) for column in columns])
    decimals = next(places for places in range(2, finest + 1) if divisor % 10 ** (finest - places) == 0)
    return Components(
        decimals, *(np.where(each == BLANK, BLANK, each // 10 ** (finest - decimals)) for each in columns)
    )


@lru_cache(maxsize=1 << 17)
def _finest_units(price: Decimal) -> int:
    if abs(price) > limits.HOURLY_PRICE.most:
        raise Unreadable(f"is over the limit of {limits.HOURLY_PRICE}")
    rounded = round(price, limits.PRICE_PLACES.most)
    if abs(price - rounded) > FLOAT_NOISE:
        raise Unreadable(f"is over the limit of {limits.PRICE_PLACES}")
    return int(rounded.scaleb(limits.PRICE_PLACES.most))


def _by_point_and_hour(
    table: Table, values: Integers, rows: Integers, shape: tuple[int, int], where: tuple[Integers, Integers]
) -> list[list[int | None]]:
    own, grid = values[rows], np.full(shape, BLANK)
    filled = own != BLANK
    grid[where[0][filled], where[1][filled]] = own[filled]
    for row in rows[filled & (grid[where] != own)].tolist():
        table.grid.fault(row, "a later row gives this point another price for the same hour")
    # Equal prices share one int, which keeps a year of them small.
    distinct, codes = np.unique(grid, return_inverse=True)
    shared = np.array([None if value == BLANK else value for value in distinct.tolist()], object)
    series: list[list[int | None]] = shared[codes].reshape(shape).tolist()
    return series
