"""A price file's numbers, as arrays with an integer for each row."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledger.inputs import limits
from ledger.inputs.tables.table import Table

Integers = NDArray[np.int64]
BLANK = np.iinfo(np.int64).min


class Components(NamedTuple):
    """Each row's prices in units of 10^-decimals dollars, or BLANK."""

    decimals: int
    congestion: Integers
    losses: Integers
    lbmp: Integers
    energy: Integers


def codes_of(table: Table, column: str) -> Integers:
    return np.fromiter(table.grid.column(column).codes, np.int64, len(table.grid.rows))


def components_of(table: Table) -> Components:
    """The file's prices, with no more decimal places than it uses."""
    columns = [_finest_units(table, name) for name in Components._fields[1:]]
    filled = np.concatenate([column[column != BLANK] for column in columns])
    finest = limits.PRICE_PLACES.most
    decimals = next(places for places in range(2, finest + 1) if not (filled % 10 ** (finest - places)).any())
    scale = 10 ** (finest - decimals)
    return Components(decimals, *(np.where(column == BLANK, BLANK, column // scale) for column in columns))


def _finest_units(table: Table, name: str) -> Integers:
    if name not in table.meanings:
        return np.full(len(table.grid.rows), BLANK)
    units = np.array([BLANK if value is None else value for value in table.meanings[name].values()], np.int64)
    return units[codes_of(table, name)]
