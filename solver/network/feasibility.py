"""The Simultaneous Feasibility Test covers every limit of every stretch of a study (19.9.7)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from scipy import sparse

from solver.api import Limit, Order, SolverError, Study
from solver.arrays import Floats, Mask, Sparse
from solver.network.constraints import Constraints, LimitKey
from solver.network.outages import BLOCK
from solver.network.power_flow import NOISE
from solver.network.screening import BASE_CASE, Finding, Flows, screen_of

SOLVED_MW = 1e-6
"""The solver treats a limit as met within this."""
CHECKED_MW = 1e-4
"""An excess is reported beyond this, so that rounding error built up over many rounds raises no alarm."""


class FeasibilityTest:
    """The test takes injections as one vector, with a place for each point in each period.

    `periods` gives each stretch's period, in place of its own. A release with a `loading_scale` does not load the
    limits in proportion to its injections, so each of the `releases` has a further place, which holds its MW.
    """

    def __init__(
        self, study: Study, scale: float = 1, periods: Sequence[int] | None = None, releases: Sequence[Order] = ()
    ) -> None:
        self.periods = [stretch.period for stretch in study.stretches] if periods is None else periods
        self.period_count = len(set(self.periods))
        if set(self.periods) != set(range(self.period_count)):
            raise SolverError("the periods of the stretches must count from 0, with no gaps")
        if scale <= 0:
            raise SolverError(f"the scaling factor must be more than 0, not {scale}")
        used = sorted({stretch.network for stretch in study.stretches})
        if not set(used) <= set(range(len(study.networks))):
            raise SolverError("a stretch names a network that is not in the request")
        self._stretches = study.stretches
        self._scales = [1.0 if stretch.unscaled else scale for stretch in study.stretches]
        names = sorted({name for index in used for name in study.networks[index].points})
        self.points = {name: index for index, name in enumerate(names)}
        self.point_places = self.period_count * len(names)
        self.width = self.point_places + len(releases)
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
            self.fixed_flows.append(screen.grid.phase_shift_mw + screen.grid.flows(injections))
        self._excused = self._excused_injections(releases, scale) if releases else None

    def terms(self, first_periods: Sequence[int], last_periods: Sequence[int]) -> Mask:
        """Paths by periods: whether each path runs in each period."""
        periods = np.arange(self.period_count)
        return (np.array(first_periods)[:, None] <= periods) & (periods <= np.array(last_periods)[:, None])

    def paths(self, pois: Sequence[str], pows: Sequence[str], terms: Mask) -> Sparse:
        """Give the injections of one MW on each path, as columns."""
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

    def broken(
        self, injections: Floats, tolerance_mw: float = SOLVED_MW, enough: float = np.inf
    ) -> dict[LimitKey, float]:
        """Give the MW by which scaled injections break limits, for each element's worst case in each stretch."""
        return {
            _key(stretch, finding): finding.excess_mw
            for stretch, screen in enumerate(self.screens)
            for finding in screen.broken(self._flows(stretch, injections), tolerance_mw, enough)
        }

    def tight(self, injections: Floats) -> list[LimitKey]:
        return [
            _key(stretch, finding)
            for stretch, screen in enumerate(self.screens)
            for finding in screen.tight(self._flows(stretch, injections), SOLVED_MW)
        ]

    def overloads(self, tolerance_mw: float = CHECKED_MW) -> list[Limit]:
        """List what the fixed flows alone exceed, as each element's worst case in each stretch."""
        keys = []
        for stretch, (screen, fixed) in enumerate(zip(self.screens, self.fixed_flows, strict=True)):
            alone = Flows(fixed=np.zeros_like(fixed), added=fixed, excused=np.empty((len(fixed), 0)))
            keys += [_key(stretch, finding) for finding in screen.broken(alone, tolerance_mw)]
        return list(self.describe(self.constraints(keys), np.zeros(self.width))) if keys else []

    def limit_mw(self, key: LimitKey) -> float:
        grid = self.screens[key.stretch].grid
        ratings = grid.normal_mw[key.direction] if key.contingency == BASE_CASE else grid.emergency_mw
        return float(ratings[key.element])

    def constraints(self, keys: Sequence[LimitKey]) -> Constraints:
        if not keys:
            return Constraints.none(self.width)
        groups = defaultdict(list)
        for index, key in enumerate(keys):
            groups[key.stretch, key.contingency == BASE_CASE].append(index)
        blocks = [group[first : first + BLOCK] for group in groups.values() for first in range(0, len(group), BLOCK)]
        first, *others = (self._alike([keys[index] for index in block]) for block in blocks)
        if not others:
            return first
        return first.join(*others)[np.argsort([index for block in blocks for index in block])]

    def describe(
        self, constraints: Constraints, injections: Floats, shadow_prices: Floats | None = None
    ) -> tuple[Limit, ...]:
        flow_mw = constraints.fixed_mw + constraints.scale * (constraints.shift_factors @ injections)
        return tuple(
            Limit(
                stretch=stretch,
                element=self.screens[stretch].grid.names[element],
                contingency="" if contingency == BASE_CASE else self.screens[stretch].outages.names[contingency],
                direction=1 if direction > 0 else -1,
                limit_mw=float(constraints.limit_mw[index]) + 0.0,
                flow_mw=round(float(flow_mw[index]), 6) + 0.0,
                shadow_price=0 if shadow_prices is None else float(shadow_prices[index]),
            )
            for index, (stretch, element, contingency, direction) in enumerate(constraints.keys)
        )

    def named(self, limits: Iterable[Limit]) -> Constraints:
        """Give the constraints of limits that someone else has named, which may not exist."""
        keys = []
        for limit in limits:
            if (key := self.key_of(limit, limit.stretch)) is None:
                raise SolverError(f"the network has no limit on {label(limit)}")
            keys.append(key)
        return self.constraints(keys)

    def key_of(self, limit: Limit, stretch: int) -> LimitKey | None:
        """Find a named limit in one stretch, if that stretch's network has it."""
        if not 0 <= stretch < len(self.screens):
            return None
        grid, outages = self.screens[stretch].grid, self.screens[stretch].outages
        try:
            element = grid.names.index(limit.element)
            contingency = outages.names.index(limit.contingency) if limit.contingency else BASE_CASE
        except ValueError:
            return None
        if contingency != BASE_CASE and (element >= grid.branch_count or outages.removes(contingency, element)):
            return None
        key = LimitKey(stretch, element, contingency, limit.direction)
        return key if np.isfinite(self.limit_mw(key)) else None

    def _excused_injections(self, releases: Sequence[Order], scale: float) -> Sparse:
        """Places by releases: the share of removing a MW that does not count on a limit that it loads."""
        loading_scales = np.array([each.loading_scale for each in releases], dtype=float)
        if not ((loading_scales > 0) & (loading_scales <= scale * (1 + 1e-9))).all():
            raise SolverError("a release's loading scale must be more than 0, and no more than the scaling factor")
        terms = self.terms([each.first_period for each in releases], [each.last_period for each in releases])
        removals = self.paths([each.pow for each in releases], [each.poi for each in releases], terms)
        return sparse.csr_array(removals @ sparse.diags_array(np.maximum(1 - loading_scales / scale, 0)))

    def _places(self, stretch: int) -> slice:
        first = self.periods[stretch] * len(self.points)
        return slice(first, first + len(self.points))

    def _flows(self, stretch: int, injections: Floats) -> Flows:
        grid, places, scaled = self.screens[stretch].grid, self._places(stretch), self._scales[stretch] * injections
        excused = np.empty((grid.branch_count, 0))
        if self._excused is not None and not self._stretches[stretch].unscaled:
            excused = grid.flows(self._excused[places].toarray() * scaled[self.point_places :])
        return Flows(self.fixed_flows[stretch], grid.flows(scaled[places]), excused)

    def _alike(self, keys: list[LimitKey]) -> Constraints:
        """Give constraints of one stretch, which are either all in the base case or all in contingencies."""
        stretch = keys[0].stretch
        grid, outages, places = self.screens[stretch].grid, self.screens[stretch].outages, self._places(stretch)
        _, element, contingency, direction = np.array(keys).T
        in_base_case = keys[0].contingency == BASE_CASE
        combinations = grid.members[element] if in_base_case else outages.combinations(element, contingency)
        factors = np.zeros((len(keys), self.width))
        factors[:, places] = grid.shift_factors(combinations) * direction[:, None]
        factors[np.abs(factors) < NOISE] = 0
        if self._excused is not None and not self._stretches[stretch].unscaled:
            factors[:, self.point_places :] = -np.maximum(factors @ self._excused, 0)
        return Constraints(
            keys,
            sparse.csr_array(factors),
            limit_mw=np.array([self.limit_mw(key) for key in keys]),
            fixed_mw=direction * (combinations @ self.fixed_flows[stretch]),
            scale=np.full(len(keys), self._scales[stretch], dtype=float),
        )


def _key(stretch: int, finding: Finding) -> LimitKey:
    return LimitKey(stretch, finding.element, finding.contingency, finding.direction)


def label(limit: Limit) -> str:
    case = f"after the loss of {limit.contingency}" if limit.contingency else "in the base case"
    return f"{limit.element} {case} (stretch {limit.stretch})"
