"""The margin of a round: the limits that its optimum fills, and the orders that could have more MW or fewer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.arrays import Floats, Ints, Mask
from solver.linear_algebra import FLAT, Span
from solver.network.constraints import Constraints, LimitKey
from solver.network.screening import generic_injections
from solver.orders import OrderBook


@dataclass(frozen=True)
class Margin:
    book: OrderBook
    optimum_mw: Floats
    full: Constraints
    """These are all the limits with no room left. Only they may have a shadow price."""
    shadow_prices: Floats
    """These support the optimum, and are in the order of `full`."""

    @classmethod
    def of(cls, book: OrderBook, optimum_mw: Floats, priced: Constraints, shadow_prices: Floats) -> "Margin":
        keys = {*priced.keys, *book.test.tight(book.paths @ optimum_mw)}
        if has_slivers(book, optimum_mw):
            keys.update(book.test.tight(book.paths @ _without_slivers(book, optimum_mw)))
        full = priced.join(book.test.constraints(sorted(keys - set(priced.keys))))
        in_order = np.array(sorted(range(len(full)), key=full.keys.__getitem__), dtype=np.intp)
        full, prices = full[in_order], np.r_[shadow_prices, np.zeros(len(full) - len(priced))][in_order]
        firsts = _first_alike(book, full)
        distinct = np.unique(firsts)
        return cls(book, optimum_mw, full[distinct], np.bincount(firsts, prices)[distinct].astype(float))

    # A release takes any price, so it says nothing about which prices are right.
    @cached_property
    def could_fall(self) -> Mask:
        return np.asarray((self.optimum_mw > self.book.sliver_mw) & ~self.book.is_release)

    @cached_property
    def could_rise(self) -> Mask:
        return np.asarray((self.optimum_mw < self.book.size_mw - self.book.sliver_mw) & ~self.book.is_release)

    @cached_property
    def side(self) -> Floats:
        """This is 1 for an order that must stay no worse than the price, and -1 for one that must stay no better."""
        return np.asarray(self.could_fall.astype(float) - self.could_rise)

    @cached_property
    def partly_filled(self) -> Span:
        """Their flows on the full limits pin the shadow prices, except along the null space."""
        orders = np.flatnonzero(self.could_fall & self.could_rise)
        return Span(self.full.flows_per_mw(self.book.paths[:, orders]).T)

    @cached_property
    def purchased_mw(self) -> Floats:
        """The purchases put these flows on the full limits, and so pay `purchased_mw @ shadow_prices`."""
        return self.flows(self.optimum_mw * self.book.is_purchase)

    def flows(self, mw: Floats) -> Floats:
        return np.asarray(self.full.shift_factors @ (self.book.paths @ mw))

    def path_prices(self, shadow_prices: Floats) -> Floats:
        return np.asarray(self.book.paths.T @ (self.full.shift_factors.T @ shadow_prices))


def has_slivers(book: OrderBook, mw: Floats) -> bool:
    return bool((np.abs(mw - _without_slivers(book, mw)) > 1e-8).any())


def _without_slivers(book: OrderBook, mw: Floats) -> Floats:
    return np.select([mw <= book.sliver_mw, mw >= book.size_mw - book.sliver_mw], [0, book.size_mw], mw)


def _first_alike(book: OrderBook, limits: Constraints) -> Ints:
    """An element that is limited in just the same way in several cases of a period counts once, under the first."""
    loading = limits.shift_factors @ generic_injections(book.test.width)
    firsts = np.arange(len(limits))
    distinct: dict[LimitKey, list[int]] = {}
    for index, key in enumerate(limits.keys):
        others = distinct.setdefault(key._replace(stretch=book.test.periods[key.stretch], contingency=0), [])
        firsts[index] = next((other for other in others if abs(loading[other] - loading[index]) < FLAT), index)
        if firsts[index] == index:
            others.append(index)
    return firsts
