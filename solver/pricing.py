"""Among the shadow prices that support the awards: those at which purchases pay most, then the smallest in norm."""

import numpy as np

from solver.arrays import Floats, Ints, Mask, Sparse
from solver.engine import Solution
from solver.models.region import FLAT, Region, null_space
from solver.network.constraints import Key, Rows
from solver.network.feasibility import SOLVED_MW, FeasibilityTest
from solver.network.screening import generic_injections
from solver.orders import Book

ORDERS_PER_PASS = 300
PRICE_UNIT = 1e-4


def select_shadow_prices(test: FeasibilityTest, book: Book, rows: Rows, optimum: Solution) -> tuple[Rows, Floats]:
    """The binding limits and their shadow prices."""
    mw = optimum.mw
    tight, start = _tight_limits(test, rows, optimum.shadow_prices, book.paths @ mw)
    if not len(tight) or not len(book):
        return tight[start > 0], start[start > 0]
    # A release takes any price, so it says nothing about which prices are right.
    awarded = (mw > SOLVED_MW) & ~book.is_release
    unfilled = (mw < book.size_mw - SOLVED_MW) & ~book.is_release
    axes = null_space((tight.factors @ book.paths[:, np.flatnonzero(awarded & unfilled)]).toarray().T)
    chosen = _best_along(axes, book, tight, start, mw, awarded.astype(float) - unfilled) if axes.size else start
    binding = chosen > FLAT
    return tight[binding], np.array([float(f"{price:.14g}") for price in chosen[binding]])


def point_prices(test: FeasibilityTest, book: Book, awarded: Mask, exact: Floats) -> tuple[dict[str, float], ...]:
    """Round the exact price of withdrawing a MW at each point in each period to four decimals."""
    units = exact.reshape(test.period_count, len(test.points)) / PRICE_UNIT
    rounded = _nearest_whole(units)
    overcharge = -(book.paths.T @ rounded.ravel()) - book.worth / PRICE_UNIT
    if (overcharge[awarded & ~book.is_release] > 1.01).any():
        # Errors have added up over a long term. Rounding running totals keeps any term within one unit.
        rounded = np.diff(_nearest_whole(units.cumsum(axis=0)), axis=0, prepend=0)
    return tuple(
        {name: round(float(prices[index]) * PRICE_UNIT, 4) + 0.0 for name, index in test.points.items() if has[index]}
        for prices, has in zip(rounded, test.priced, strict=True)
    )


def _nearest_whole(units: Floats) -> Floats:
    """Halves go away from zero, even when rounding error has left them a hair short."""
    return np.asarray(np.sign(units) * np.floor(np.abs(units) + 0.5001))


def _tight_limits(test: FeasibilityTest, rows: Rows, shadow_prices: Floats, injections: Floats) -> tuple[Rows, Floats]:
    """Every limit with no room left, whether or not the model met it, with shadow prices that support the awards.

    An element that is limited in just the same way in several cases of a period counts once, under the first.
    """
    priced = dict(zip(rows.keys, shadow_prices, strict=True))
    tight = test.rows(sorted({*priced, *test.tight(injections)}))
    start = np.zeros(len(tight))
    loading = tight.factors @ generic_injections(test.width)
    distinct: dict[Key, list[int]] = {}
    for index, key in enumerate(tight.keys):
        alike = distinct.setdefault(key._replace(stretch=test.periods[key.stretch], contingency=0), [])
        first = next((other for other in alike if abs(loading[other] - loading[index]) < FLAT), index)
        if first == index:
            alike.append(index)
        start[first] += priced.get(key, 0)
    kept = np.array(sorted(index for alike in distinct.values() for index in alike), dtype=np.intp)
    return tight[kept], start[kept]


def _best_along(axes: Floats, book: Book, tight: Rows, start: Floats, mw: Floats, side: Floats) -> Floats:
    """Move the shadow prices along axes that leave partly filled orders at their own price.

    `side` is 1 for an order that must stay in the money, and -1 for one that must stay out of it. Few of them are
    ever in the way, so they enter the model only when a move crosses them.
    """
    moves = tight.factors.T @ axes
    purchases = np.where(book.is_purchase, mw, 0)
    payments = tight.factors @ (book.paths @ purchases)
    # No purchase pays more than its bid. Saying so of their sum keeps each partial model bounded.
    total_mw = max(float(purchases.sum()), 1)
    own_walls = np.vstack([-axes, payments @ axes / total_mw])
    own_gaps = np.r_[start, (book.worth @ purchases - payments @ start) / total_mw + 1]
    gaps = np.maximum(side * book.surplus(tight.factors, start), 0)
    lengths = np.abs(side) * _lengths(book.paths, moves)
    movable = np.flatnonzero(lengths > FLAT)
    watched = _least(movable, gaps[movable] / lengths[movable])
    while True:
        walls = side[watched, None] * (book.paths[:, watched].T @ moves)
        region = Region.around(start, axes, np.vstack([own_walls, walls]), np.r_[own_gaps, gaps[watched]])
        if np.linalg.norm(payments @ axes) > FLAT * total_mw:
            region = region.highest(payments)
        chosen = region.nearest(np.zeros(len(start)))
        rise = side * (book.paths.T @ (tight.factors.T @ (chosen - start)))
        crossed = np.setdiff1d(movable[rise[movable] > gaps[movable] + 1e-7], watched)
        if not len(crossed):
            return chosen
        watched = np.r_[watched, _least(crossed, gaps[crossed] / rise[crossed])]


def _least(orders: Ints, measure: Floats) -> Ints:
    return orders[np.argsort(measure, kind="stable")[:ORDERS_PER_PASS]]


def _lengths(paths: Sparse, moves: Floats) -> Floats:
    """How fast each order's price can change, worked out in blocks to bound the memory."""
    blocks = range(0, paths.shape[1], 4096)
    return np.concatenate([np.linalg.norm(paths[:, first : first + 4096].T @ moves, axis=1) for first in blocks])
