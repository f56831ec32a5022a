"""The Simultaneous Feasibility Test: every limit of every stretch of a study."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from scipy import sparse

from solver.api import Limit, SolverError, Study
from solver.arrays import Floats, Sparse
from solver.network.constraints import Key, Rows
from solver.network.outages import BLOCK
from solver.network.power_flow import NOISE
from solver.network.screening import BASE_CASE, screen_of

SOLVED_MW = 1e-6
"""The solver treats a limit as met within this."""
CHECKED_MW = 1e-4
"""An excess is reported beyond this, so that rounding error built up over many rounds raises no alarm."""


class FeasibilityTest:
    """Injections are one vector, with a place for each point in each period. `periods` gives each stretch's."""

    def __init__(self, study: Study, scale: float = 1, periods: Sequence[int] | None = None) -> None:
        self.periods = [stretch.period for stretch in study.stretches] if periods is None else periods
        self.period_count = len(set(self.periods))
        if set(self.periods) != set(range(self.period_count)):
            raise SolverError("the periods of the stretches must count from 0, with no gaps")
        if scale <= 0:
            raise SolverError(f"the scaling factor must be more than 0, not {scale}")
        used = sorted({stretch.network for stretch in study.stretches})
        if not set(used) <= set(range(len(study.networks))):
            raise SolverError("a stretch names a network that is not in the request")
        self.scale = scale
        names = sorted({name for index in used for name in study.networks[index].points})
        self.points = {name: index for index, name in enumerate(names)}
        self.width = self.period_count * len(names)
        screens = {index: screen_of(study.networks[index], self.points) for index in used}
        self.screens = [screens[stretch.network] for stretch in study.stretches]
        self.skipped = tuple(dict.fromkeys(name for screen in screens.values() for name in screen.outages.skipped))

        self.priced = np.ones((self.period_count, len(names)), dtype=bool)
        """Periods by points: whether every network of the period has the point."""
        self.fixed_flows = []
        for stretch, period, screen in zip(study.stretches, self.periods, self.screens, strict=True):
            present = study.networks[stretch.network].points
            self.priced[period] &= np.array([name in present for name in names], dtype=bool)
            if missing := [name for name, mw in stretch.fixed_mw.items() if mw and name not in present]:
                raise SolverError(f"fixed rights use point {missing[0]}, which is not in the network")
            injections = np.array([stretch.fixed_mw.get(name, 0.0) for name in names], dtype=float)
            self.fixed_flows.append(screen.grid.idle_mw + screen.grid.flows(injections))

    def paths(self, pois: Sequence[str], pows: Sequence[str], terms: Sparse) -> Sparse:
        """The injections of one MW on each path, as columns. `terms` is paths by periods, 1 where a path runs."""
        path, period = terms.nonzero()
        places = []
        for names in (pois, pows):
            if unknown := set(names) - set(self.points):
                raise SolverError(f"point {min(unknown)} is not in the network")
            point = np.array([self.points[name] for name in names], dtype=np.intp)[path]
            if len(absent := path[~self.priced[period, point]]):
                raise SolverError(f"point {names[absent[0]]} is not in every network of the term")
            places.append(period * len(self.points) + point)
        entries = (np.repeat([1.0, -1.0], len(path)), (np.concatenate(places), np.tile(path, 2)))
        return sparse.csc_array(entries, shape=(self.width, len(pois)))

    def broken(self, injections: Floats, tolerance_mw: float = SOLVED_MW, enough: float = np.inf) -> dict[Key, float]:
        """The MW by which scaled injections break limits: each element's worst case in each stretch."""
        return {
            Key(stretch, *finding[:3]): finding.excess_mw
            for stretch, screen in enumerate(self.screens)
            for finding in screen.broken(*self._flows(stretch, injections), tolerance_mw, enough)
        }

    def tight(self, injections: Floats) -> list[Key]:
        return [
            Key(stretch, *finding[:3])
            for stretch, screen in enumerate(self.screens)
            for finding in screen.tight(*self._flows(stretch, injections), SOLVED_MW)
        ]

    def overloads(self, tolerance_mw: float = CHECKED_MW) -> list[Limit]:
        """What the fixed flows alone exceed: each element's worst case in each stretch."""
        keys = [
            Key(stretch, *finding[:3])
            for stretch, (screen, fixed) in enumerate(zip(self.screens, self.fixed_flows, strict=True))
            for finding in screen.broken(np.zeros_like(fixed), fixed, tolerance_mw)
        ]
        return list(self.describe(self.rows(keys), np.zeros(self.width)))

    def limit_mw(self, key: Key) -> float:
        grid = self.screens[key.stretch].grid
        return float(
            (grid.normal_mw[key.direction] if key.contingency == BASE_CASE else grid.emergency_mw)[key.element]
        )

    def rows(self, keys: Sequence[Key]) -> Rows:
        groups = defaultdict(list)
        for index, key in enumerate(keys):
            groups[key.stretch, key.contingency == BASE_CASE].append(index)
        blocks = [group[first : first + BLOCK] for group in groups.values() for first in range(0, len(group), BLOCK)]
        empty = Rows([], sparse.csr_array((0, self.width)), np.empty(0), np.empty(0), self.scale)
        rows = empty.join(*(self._like_rows([keys[index] for index in block]) for block in blocks))
        return rows[np.argsort([index for block in blocks for index in block])]

    def describe(self, rows: Rows, injections: Floats, shadow_prices: Floats | None = None) -> tuple[Limit, ...]:
        flow_mw = rows.fixed_mw + self.scale * (rows.factors @ injections)
        return tuple(
            Limit(
                stretch=stretch,
                element=self.screens[stretch].grid.names[element],
                contingency="" if contingency == BASE_CASE else self.screens[stretch].outages.names[contingency],
                direction=1 if direction > 0 else -1,
                limit_mw=float(rows.limit_mw[index]) + 0.0,
                flow_mw=round(float(flow_mw[index]), 6) + 0.0,
                shadow_price=0 if shadow_prices is None else float(shadow_prices[index]),
            )
            for index, (stretch, element, contingency, direction) in enumerate(rows.keys)
        )

    def named_rows(self, limits: Iterable[Limit]) -> Rows:
        """The rows of limits that someone else has named, which may not exist."""
        return self.rows([self._key(limit) for limit in limits])

    def _key(self, limit: Limit) -> Key:
        unknown = SolverError(f"the network has no limit on {label(limit)}")
        if not 0 <= limit.stretch < len(self.screens):
            raise unknown
        grid, outages = self.screens[limit.stretch].grid, self.screens[limit.stretch].outages
        try:
            element = grid.names.index(limit.element)
            contingency = outages.names.index(limit.contingency) if limit.contingency else BASE_CASE
        except ValueError:
            raise unknown from None
        key = Key(limit.stretch, element, contingency, limit.direction)
        if contingency != BASE_CASE and (element >= grid.branch_count or outages.removes(contingency, element)):
            raise unknown
        if not np.isfinite(self.limit_mw(key)):
            raise unknown
        return key

    def _flows(self, stretch: int, injections: Floats) -> tuple[Floats, Floats]:
        own = injections.reshape(self.period_count, len(self.points))[self.periods[stretch]]
        return self.fixed_flows[stretch], self.screens[stretch].grid.flows(self.scale * own)

    def _like_rows(self, keys: list[Key]) -> Rows:
        """Rows of one stretch, either all in the base case or all in contingencies."""
        stretch = keys[0].stretch
        grid, outages = self.screens[stretch].grid, self.screens[stretch].outages
        _, element, contingency, direction = np.array(keys).T
        in_base_case = keys[0].contingency == BASE_CASE
        combinations = grid.members[element] if in_base_case else outages.combinations(element, contingency)
        limit_mw = np.array([self.limit_mw(key) for key in keys])
        dense = (grid.spread.T @ grid.bus_factors(combinations) * direction).T
        dense[np.abs(dense) < NOISE] = 0
        own = sparse.csr_array(dense)
        columns = own.indices + self.periods[stretch] * len(self.points)
        factors = sparse.csr_array((own.data, columns, own.indptr), shape=(len(keys), self.width))
        return Rows(keys, factors, limit_mw, direction * (combinations @ self.fixed_flows[stretch]), self.scale)


def label(limit: Limit) -> str:
    case = f"after the loss of {limit.contingency}" if limit.contingency else "in the base case"
    return f"{limit.element} {case} (stretch {limit.stretch})"
