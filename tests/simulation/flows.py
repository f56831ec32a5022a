"""A DC power flow by dense algebra, which shares nothing with the solver."""

from collections import Counter

import numpy as np


class Limits:
    """These are all of a small network's limits, as rows: factors @ injections <= ratings."""

    def __init__(self, network):
        self.points = list(network.points)
        case = network.case
        spread = np.zeros((len(case.buses), len(self.points)))
        for column, weights in enumerate(network.points.values()):
            for bus, weight in weights.items():
                spread[case.buses.index(bus), column] = weight / sum(weights.values())

        rows = []
        base = _shift_factors(case, lost=None) @ spread
        rows += [(sign * base[i], each.rate_a_mw) for i, each in enumerate(case.branches) for sign in (1, -1)]
        for interface in network.interfaces.values():
            flow = sum(sign * base[number - 1] for number, sign in interface.directions.items())
            rows += [(flow, interface.max_mw), (-flow, -interface.min_mw)]
        for lost in range(len(case.branches)) if network.contingencies == "all" else ():
            if (factors := _shift_factors(case, lost)) is not None:
                for flow, branch in zip(factors @ spread, case.branches, strict=True):
                    rows += [(sign * flow, branch.rate_c_mw or branch.rate_a_mw) for sign in (1, -1)]
        rows = [(factors, rating) for factors, rating in rows if rating]
        self.factors = np.array([factors for factors, _ in rows]).reshape(len(rows), len(self.points))
        self.ratings = np.array([rating for _, rating in rows], dtype=float)

    def excess_mw(self, rights, day, hours):
        """Give the MW by which the rights exceed each limit, or 0."""
        return np.maximum(0, self._flows_mw(rights, day, hours) - self.ratings)

    def loading_mw(self, rights, day, hours):
        """Give the MW that the rights put on each limit, or 0 where they relieve it."""
        return np.maximum(0, self._flows_mw(rights, day, hours))

    def _flows_mw(self, rights, day, hours):
        """Legs through a point that is off the network cancel there, and so flow as their right did."""
        injections = Counter()
        for right in rights:
            if right.start <= day <= right.end and right.hours in ("all", hours):
                injections[right.poi] += right.mw
                injections[right.pow] -= right.mw
        return self.factors @ np.array([float(injections[point]) for point in self.points])


def _shift_factors(case, lost):
    """Give the flow on each branch for a MW at each bus, or None if losing the branch splits the network."""
    incidence = np.zeros((len(case.branches), len(case.buses)))
    for row, branch in enumerate(case.branches):
        incidence[row, case.buses.index(branch.from_bus)] = 1
        incidence[row, case.buses.index(branch.to_bus)] = -1
    susceptances = [0 if row == lost else 1 / branch.reactance for row, branch in enumerate(case.branches)]
    weighted = np.diag(susceptances) @ incidence
    laplacian = incidence.T @ weighted
    if np.linalg.matrix_rank(laplacian) < len(case.buses) - 1:
        return None
    return weighted @ np.linalg.pinv(laplacian)
