"""Checks the sign of congestion against the other parts of the price."""

import numpy as np

from domain.core.errors import Refused
from ledger.inputs.options import CongestionSign
from ledger.inputs.prices.components import BLANK, Components, Integers
from ledger.inputs.prices.hours import DAY_SLOTS
from ledger.inputs.tables.table import Table

FACTORS: dict[CongestionSign, int] = {"tariff": 1, "nyiso": -1}
FORMULAS: dict[CongestionSign, str] = {
    "tariff": "energy + losses + congestion",
    "nyiso": "energy + losses - congestion",
}
ROUNDING_CENTS = 3


def checked_sign(table: Table, prices: Components, slots: Integers, stated: CongestionSign | None) -> CongestionSign:
    """Energy costs the same at every point in an hour, and it does so under only one of the two signs."""
    rows = np.flatnonzero((prices.congestion != BLANK) & (prices.losses != BLANK) & (prices.lbmp != BLANK))
    rows = rows[np.argsort(slots[rows], kind="stable")]
    # These are the places in `rows` at which each hour starts.
    starts = np.flatnonzero(np.diff(slots[rows], prepend=-1))
    fits = {sign: _hours_that_fit(prices, rows, starts, factor) for sign, factor in FACTORS.items()}
    # For each hour, this is 1 if only the tariff's sign fits, -1 if only NYISO's does, and otherwise 0.
    lean = fits["tariff"] - fits["nyiso"]
    if stated is None and not lean.sum() and prices.congestion[prices.congestion != BLANK].any():
        raise Refused(
            f"{table.grid.name}: neither the headings nor the prices show the sign of congestion; import with "
            + " or ".join(f"--congestion-sign {sign} (LBMP = {formula})" for sign, formula in FORMULAS.items())
        )
    sign: CongestionSign = stated or ("tariff" if lean.sum() > 0 else "nyiso")
    other: CongestionSign = "nyiso" if sign == "tariff" else "tariff"

    # Day by day, because a file may have been pasted together from several sources.
    _, days = np.unique(slots[rows[starts]] // DAY_SLOTS, return_inverse=True)
    against = lean * FACTORS[other]
    in_a_day_against = np.bincount(days, against)[days] > 0
    wrong = np.flatnonzero(in_a_day_against & (against > 0))
    if wrong.size:
        raise Refused(
            f"{table.grid.place(rows[starts[wrong[0]]])}: congestion has the wrong sign: this day's prices add up as "
            f"LBMP = {FORMULAS[other]}; if the whole file is meant so, import with --congestion-sign {other}"
        )
    if (odd := np.flatnonzero(fits[sign] == 0)).size:
        table.grid.notes.append(
            f"{table.grid.place(rows[starts[odd[0]]])}: in this row's hour ({odd.size} in all) LBMP is not "
            f"{FORMULAS[sign]} at every point; congestion is taken as written"
        )
    return sign


def _hours_that_fit(prices: Components, rows: Integers, starts: Integers, factor: int) -> Integers:
    """For each hour, 1 if its points agree on the price of energy, and otherwise 0."""
    implied = (prices.lbmp - prices.losses - factor * prices.congestion)[rows]
    given = np.where(prices.energy[rows] == BLANK, implied, prices.energy[rows])
    highest = np.maximum.reduceat(np.maximum(implied, given), starts)
    lowest = np.minimum.reduceat(np.minimum(implied, given), starts)
    return np.where(highest - lowest <= ROUNDING_CENTS * 10 ** (prices.decimals - 2), 1, 0)
