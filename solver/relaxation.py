"""The relaxation is the round in fractions of a MW. Limits enter its model only when they are found broken."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.network.active import ActiveConstraints, NumericalError
from solver.network.constraints import Constraints, LimitKey
from solver.network.feasibility import SOLVED_MW
from solver.orders import AT_THE_PRICE, OrderBook
from solver.programme import Engine, Programme, Solution


class Priced(NamedTuple):
    limits: Constraints
    shadow_prices: Floats


class Optimum(NamedTuple):
    mw: Floats
    priced: Priced
    holding_releases: Priced
    """These limits keep releases from going in full."""


class Relaxation:
    """The engine is started only if some limit is broken, so an uncongested round loads no optimiser."""

    def __init__(self, book: OrderBook, active: ActiveConstraints, start: Callable[[Programme], Engine]) -> None:
        self._book, self._active, self._start = book, active, start
        self._engine: Engine | None = None
        self._dropped: set[LimitKey] = set()

    def optimum(self) -> Optimum:
        book = self._book
        holding = Priced(book.test.constraints([]), np.empty(0))
        programme = self._with_releases(book.size_mw)
        solution = self._maximum(programme)
        if solution is None:
            most_released = self._required(self._with_values(book.is_release.astype(float)))
            holding = self._priced(most_released)
            programme = self._with_releases(self._best_split(most_released.mw))
            solution = self._required(programme)
        priced = self._priced(solution)
        return Optimum(self._most_traded(programme, solution.mw, priced), priced, holding)

    def _with_releases(self, released_mw: Floats) -> Programme:
        """Releases are quantities, not penalties, so they cannot set a price."""
        book = self._book
        return Programme(
            book.value, released_mw * book.is_release, np.where(book.is_release, released_mw, book.size_mw)
        )

    def _with_values(self, value: Floats) -> Programme:
        return Programme(value, np.zeros(len(self._book)), self._book.size_mw)

    def _best_split(self, most_mw: Floats) -> Floats:
        """Where releases compete for the same room, let go those that leave the round most valuable."""
        book = self._book
        if np.count_nonzero(book.is_release) > 1:
            other_mw = self._required(self._with_values(book.value + book.release_priority * book.is_release)).mw
            if (most_mw - other_mw) @ book.is_release <= SOLVED_MW:
                return other_mw
        return most_mw

    def _most_traded(self, programme: Programme, mw: Floats, priced: Priced) -> Floats:
        """Among equally valuable awards take the most MW, so that a bid of exactly the price is filled if it fits."""
        tied = np.abs(self._book.surplus(*priced)) <= AT_THE_PRICE / 10
        tied &= programme.lower_mw < programme.upper_mw
        if np.count_nonzero(tied) <= len(priced.limits) or (mw == programme.upper_mw)[tied].all():
            return mw
        lower_mw, upper_mw = np.where(tied, programme.lower_mw, mw), np.where(tied, programme.upper_mw, mw)
        other = self._maximum(Programme(programme.value + 1e-5 * tied, lower_mw, upper_mw))
        if other is None or (priced.limits.spare_mw(self._book.paths @ other.mw) > SOLVED_MW).any():
            return mw
        return other.mw

    def _priced(self, solution: Solution) -> Priced:
        positive = solution.shadow_prices > 0
        return Priced(self._active.constraints[positive], solution.shadow_prices[positive])

    def _required(self, programme: Programme) -> Solution:
        if (solution := self._maximum(programme)) is None:
            raise NumericalError("the solver found no feasible awards where some exist")
        return solution

    def _maximum(self, programme: Programme) -> Solution | None:
        """Give the best MW within every limit of the study, or None if the programme's lower bounds do not fit."""
        while solution := self._solve(programme):
            modelled = len(self._active.constraints)
            if not self._active.add_broken(solution.mw):
                return solution
            self._drop_slack(solution.mw, modelled)
        return None

    def _solve(self, programme: Programme) -> Solution | None:
        value, lower_mw, upper_mw = programme
        if not len(self._active.constraints):
            return Solution(np.where(value >= 0, upper_mw, lower_mw), np.empty(0))
        self._engine = self._engine or self._start(programme)
        solution = self._engine.solve(programme, self._active.constraints)
        if solution is None:
            return None
        return Solution(np.clip(solution.mw, lower_mw, upper_mw), np.maximum(solution.shadow_prices, 0))

    def _drop_slack(self, mw: Floats, modelled: int) -> None:
        """A limit is dropped only once, so the passes cannot cycle."""
        limits = self._active.constraints
        first_time = np.array([key not in self._dropped for key in limits.keys])
        dropped = self._active.slack(mw) & first_time & (np.arange(len(limits)) < modelled)
        self._dropped.update(limits[dropped].keys)
        self._active.constraints = limits[~dropped]
