"""MATPOWER's DC power flow on one network, with a sparse factorisation."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from solver.api import Network, SolverError
from solver.arrays import Floats, Sparse
from solver.network.topology import Topology

NOISE = 1e-11
"""A flow of less than this per MW is the factorisation's rounding error."""
LARGEST_TABLE = 16_000_000
"""A table of factors with more entries than this is not kept. Its rows are worked out whenever they are needed."""


class Grid:
    """A grid is a network as matrices.

    Its elements are the branches, in the case's order, and then the interfaces. The Reference Bus has no angle.
    """

    def __init__(self, network: Network, points: dict[str, int]) -> None:
        self.topology = Topology(network.case)
        self._buses = {bus: index for index, bus in enumerate(self.topology.buses)}
        table = np.array(network.case.branches, dtype=float).reshape(-1, 8)
        _, _, reactance, rate_a, rate_c, tap, shift_degrees, _ = table.T
        self.branch_count = len(table)
        live = np.array(self.topology.branches, dtype=np.intp)
        if len(shorted := live[reactance[live] == 0]):
            raise SolverError(f"branch {shorted[0] + 1} has no reactance, so the DC model cannot place its flow")

        ends = [self._buses[int(bus)] for bus in table[live, :2].ravel()]
        self.incidence: Sparse = sparse.csr_array(
            (np.tile([1.0, -1.0], len(live)), (np.repeat(live, 2), ends)), shape=(len(table), len(self._buses))
        )[:, 1:]
        susceptance = np.zeros(len(table))
        susceptance[live] = 1 / (reactance * np.where(tap == 0, 1, tap))[live]
        self.flow_per_angle: Sparse = sparse.csr_array(sparse.diags_array(susceptance) @ self.incidence)
        self.admittance: Sparse = (self.incidence.T @ self.flow_per_angle).tocsc()
        try:
            self._factor = splu(self.admittance, "MMD_AT_PLUS_A", 0.01, options={"SymmetricMode": True})
        except RuntimeError as error:
            raise SolverError("the network's reactances cancel out, so its flows have no single solution") from error

        self.spread = self._spread(network, points)
        forced = -susceptance * np.radians(shift_degrees) * network.case.base_mva
        self.phase_shift_mw: Floats = forced - self.flow_per_angle @ self.angles(self.incidence.T @ forced)
        """These are the flows that phase shifters drive with nothing injected."""

        self.names = [f"branch {number}" for number in range(1, len(table) + 1)]
        self.names += [f"interface {name}" for name in network.interfaces]
        self.members = self._members(network)
        normal = np.where((rate_a > 0) & (susceptance != 0), rate_a, np.inf)
        self.emergency_mw: Floats = np.where((rate_c > 0) & (susceptance != 0), rate_c, normal)
        self.normal_mw: dict[int, Floats] = {
            1: np.r_[normal, [interface.max_mw for interface in network.interfaces.values()]],
            -1: np.r_[normal, [-interface.min_mw for interface in network.interfaces.values()]],
        }

    def angles(self, injections: Floats) -> Floats:
        """Give the voltage angles that injections at the buses make."""
        return np.asarray(self._factor.solve(injections)) if injections.size else injections

    def flows(self, point_mw: Floats) -> Floats:
        """Give the branch flows that injections at the points add."""
        return np.asarray(self.flow_per_angle @ self.angles(self.spread @ point_mw))

    def bus_shift_factors(self, combinations: Sparse) -> Floats:
        """Buses by combinations of branches: the flow on each for a MW injected at each bus."""
        return self.angles((combinations @ self.flow_per_angle).toarray().T)

    def shift_factors(self, combinations: Sparse) -> Floats:
        """Combinations of branches by points: the flow on each for a MW injected at each point."""
        if self.branch_count * self.spread.shape[1] > LARGEST_TABLE:
            return np.asarray(self.spread.T @ self.bus_shift_factors(combinations)).T
        return np.asarray(combinations @ self._branch_shift_factors)

    @cached_property
    def _branch_shift_factors(self) -> Floats:
        return self.flows(np.eye(self.spread.shape[1]))

    def _spread(self, network: Network, points: dict[str, int]) -> Sparse:
        """Buses by points: each point's share on each bus."""
        shares, buses, columns = [], [], []
        for name, weights in network.points.items():
            total = sum(weights.values())
            if total <= 0:
                raise SolverError(f"the weights of point {name} do not add up to more than 0")
            for bus, weight in weights.items():
                if bus not in self._buses:
                    raise SolverError(f"point {name} lies on bus {bus}, which is not connected to the Reference Bus")
                shares.append(weight / total)
                buses.append(self._buses[bus])
                columns.append(points[name])
        return sparse.csr_array((shares, (buses, columns)), shape=(len(self._buses), len(points)))[1:]

    def _members(self, network: Network) -> Sparse:
        """Elements by branches: the weight of each branch's flow in each element's."""
        weights = np.zeros((len(network.interfaces), self.branch_count))
        for row, (name, interface) in enumerate(network.interfaces.items()):
            for number, weight in interface.directions.items():
                weights[row, self.branch_index(number, f"interface {name}")] = weight
        return sparse.vstack([sparse.eye_array(self.branch_count), sparse.csr_array(weights)], format="csr")

    def branch_index(self, number: int, owner: str) -> int:
        if not 1 <= number <= self.branch_count:
            raise SolverError(f"{owner} names branch {number}, which is not in the network")
        return number - 1
