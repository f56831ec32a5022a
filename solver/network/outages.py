"""Flows after each contingency, by outage distribution factors, without ever holding them all."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.api import Network, SolverError
from solver.arrays import Floats, Ints, Sparse
from solver.network.power_flow import NOISE, Grid

BLOCK = 64
"""Contingencies, or monitored branches, worked on at a time."""
WEAK = 0.04
"""A factor is not kept if losing the fully loaded branch moves less than this share of the monitored one's limit."""


class Factors(NamedTuple):
    gain: Sparse
    """Losses by losses: turns the lost branches' flows into the transfers across them that mimic their loss."""
    monitored: Ints
    strong: Sparse
    """Each row gives the flow on one `monitored` branch after one contingency, leaving out weak factors."""


class Outages:
    """A loss is one branch of one contingency. Contingencies that split the network are only named."""

    def __init__(self, network: Network, grid: Grid) -> None:
        self._grid = grid
        listed = network.contingencies
        if listed == "all":
            listed = {grid.names[index]: (index + 1,) for index in grid.topology.branches}
        self.names: list[str] = []
        self.skipped: list[str] = []
        groups = []
        for name, numbers in listed.items():
            indexes = {grid.branch_index(number, f"contingency {name}") for number in numbers}
            lost = sorted(filter(grid.topology.carries_flow, indexes))
            if grid.topology.is_split_by(lost):
                self.skipped.append(name)
            else:
                self.names.append(name)
                groups.append(lost)
        self._lost = np.array([branch for group in groups for branch in group], dtype=np.intp)
        self._starts = np.cumsum([0, *map(len, groups)])
        self._owner = np.repeat(np.arange(len(groups)), np.diff(self._starts))
        self._across = grid.incidence[self._lost]
        self._removes = self._by_contingency(np.ones(len(self._lost)), self._lost, grid.branch_count).tocsc()
        ratings = grid.normal_mw[1][: grid.branch_count]
        rated = ratings[np.isfinite(ratings)]
        self._typical_mw = np.minimum(ratings, np.quantile(rated, 0.99) if len(rated) else 1.0)[self._lost]

    def suspects(self, flows: Floats, margin_mw: float) -> Ints:
        """The branches that some contingency may bring within a margin of their limit, the most loaded first."""
        limit_mw = self._grid.emergency_mw
        if not self.names or not flows.any():
            return np.empty(0, dtype=np.intp)
        highest = np.abs(flows)
        np.maximum.at(highest, self._factors.monitored, np.abs(self._factors.strong @ flows))
        left_out = WEAK * np.bincount(self._owner, np.abs(flows[self._lost]) / self._typical_mw).max(initial=0)
        loading = (highest + margin_mw) / limit_mw
        found = np.flatnonzero((loading + left_out >= 1) & np.isfinite(limit_mw))
        return found[np.argsort(-loading[found], kind="stable")]

    def transfer_factors(self, branches: Ints) -> Floats:
        """Losses by branches: the flow on each branch for a MW sent across each lost one."""
        transfer_factors: Floats = self._across @ self._grid.shift_factors(self._grid.members[branches])
        transfer_factors[np.abs(transfer_factors) < NOISE] = 0
        return transfer_factors

    def transfers(self, flows: Floats) -> Floats:
        """Give the MW to send across each lost branch, on the whole network, that have the effect of its loss."""
        return np.asarray(self._factors.gain @ flows[self._lost])

    def summed(self, weights: Floats) -> Sparse:
        """Contingencies by losses: a matrix that adds up each contingency's losses with these weights."""
        return self._by_contingency(weights, np.arange(len(weights)), len(weights))

    def flows_after(self, flows: Floats, branches: Ints, transfer_factors: Floats) -> Floats:
        """Contingencies by branches."""
        after: Floats = self.summed(self.transfers(flows)) @ transfer_factors
        after += flows[branches]
        after[self._removes[:, branches].nonzero()] = 0
        return after

    def combinations(self, branches: Ints, contingencies: Ints) -> Sparse:
        """Each branch's flow after its contingency, as a combination of the branch flows before it."""
        own = self._grid.members[branches]
        losses = self.summed(np.ones(len(self._lost)))[contingencies].tocoo()
        transfer_factors = self.transfer_factors(branches)[losses.col, losses.row]
        factors = (
            sparse.csr_array((transfer_factors, (losses.row, losses.col)), shape=losses.shape) @ self._factors.gain
        )
        return own + factors @ self._grid.members[self._lost]

    def removes(self, contingency: int, branch: int) -> bool:
        return branch in self._lost[self._starts[contingency] : self._starts[contingency + 1]]

    def _by_contingency(self, values: Floats, columns: Ints, width: int) -> Sparse:
        return sparse.csr_array((values, columns, self._starts), shape=(len(self.names), width))

    @cached_property
    def _factors(self) -> Factors:
        grid, gains, kept = self._grid, [], []
        threshold = WEAK * grid.emergency_mw[:, None]
        for first in range(0, len(self.names), BLOCK):
            starts = self._starts[first : first + BLOCK + 1]
            losses = slice(starts[0], starts[-1])
            lost, owner = self._lost[losses], self._owner[losses]
            transfer = grid.flow_per_angle @ grid.angles(self._across[losses].toarray().T)
            try:
                gain = np.linalg.inv(np.eye(len(lost)) - transfer[lost] * (owner[:, None] == owner))
            except np.linalg.LinAlgError:
                gain = np.full((len(lost), len(lost)), np.inf)
            if np.abs(gain).max(initial=0) > 1e10:
                raise SolverError("a contingency leaves reactances that cancel out, so its flows have no solution")
            gains.append(sparse.csr_array(gain))
            factors = transfer @ gain
            factors[lost] *= owner[:, None] != owner
            branch, loss = np.nonzero(np.abs(factors) * self._typical_mw[losses] > threshold)
            kept.append((branch, loss + starts[0], factors[branch, loss]))
        branch, loss, factor = map(np.concatenate, zip(*kept, strict=True))
        pairs, row = np.unique(branch * len(self.names) + self._owner[loss], return_inverse=True)
        monitored = pairs // len(self.names)
        moved = sparse.csr_array((factor, (row, self._lost[loss])), shape=(len(pairs), grid.branch_count))
        return Factors(sparse.block_diag(gains, format="csr"), monitored, moved + grid.members[monitored])
