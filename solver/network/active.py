"""The active constraints are the few limits, out of millions, that a model has had reason to know about."""

from solver.api import SolverError
from solver.arrays import Floats, Mask, Sparse
from solver.network.constraints import LimitKey
from solver.network.feasibility import CHECKED_MW, SOLVED_MW, FeasibilityTest

SLACK_SHARE = 0.03
ADDED_PER_PASS = 300
"""A pass adds up to this many constraints for each period."""


class NumericalError(SolverError):
    """One method has failed on a sound request, and another may succeed."""


class ActiveConstraints:
    """`paths` has a column of injections for each order or claim, and the methods take the MW of each."""

    def __init__(self, test: FeasibilityTest, paths: Sparse) -> None:
        self.test = test
        self.paths = paths
        self.constraints = test.constraints([])

    def spare_mw(self, mw: Floats) -> Floats:
        return self.constraints.spare_mw(self.paths @ mw)

    def admits(self, mw: Floats) -> bool:
        return bool((self.spare_mw(mw) * self.constraints.scale >= -SOLVED_MW).all())

    def slack(self, mw: Floats) -> Mask:
        """Mark the constraints that are far from binding."""
        return self.spare_mw(mw) > SLACK_SHARE * self.constraints.room_mw + 1

    def add_broken(self, mw: Floats) -> bool:
        """For MW that meet the active constraints, add the worst others that they break. Say if there were any."""
        known = len(self.constraints)
        if self.add_worst(mw) > CHECKED_MW / 2 and len(self.constraints) == known:
            raise NumericalError("the solver cannot meet the network's limits accurately enough")
        return len(self.constraints) > known

    def add_worst(self, mw: Floats) -> float:
        """Add the limits that these MW break worst, one for an element in a period. Return the largest excess."""
        test, known = self.test, set(self.constraints.keys)
        broken = test.broken(self.paths @ mw, enough=ADDED_PER_PASS)
        severity = {
            key: excess_mw / (1 + abs(test.limit_mw(key))) for key, excess_mw in broken.items() if key not in known
        }
        worst: dict[tuple[int, int], LimitKey] = {}
        for key in sorted(severity, key=lambda key: -severity[key]):
            worst.setdefault((test.periods[key.stretch], key.element), key)
        if worst:
            added = list(worst.values())[: ADDED_PER_PASS * test.period_count]
            self.constraints = self.constraints.join(test.constraints(added))
        return max(broken.values(), default=0)
