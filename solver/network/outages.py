"""Flows after each contingency, by line outage distribution factors."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.api import Network, SolverError
from solver.arrays import Floats, Ints, Sparse
from solver.network.power_flow import LARGEST_TABLE, NOISE, Grid

BLOCK = 64
"""This many contingencies, or monitored branches, are worked on at a time."""
WEAK = 0.04
"""A factor is weak if losing the fully loaded branch moves less than this share of the monitored one's limit."""


class OutageFactors(NamedTuple):
    gain: Sparse
    """Losses by losses: it turns the lost branches' flows into the transfers across them that mimic their loss."""
    monitored: Ints
    strong: Sparse
    """Each row gives the flow on one `monitored` branch after one contingency, leaving out weak factors."""
    table: Floats | None
    """Branches by losses: every transfer factor, unless the network is too large to keep them."""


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
        self._contingency_of = np.repeat(np.arange(len(groups)), np.diff(self._starts))
        self._all_single = all(len(group) == 1 for group in groups)
        self._across = grid.incidence[self._lost]
        ratings = grid.normal_mw[1][: grid.branch_count]
        rated = ratings[np.isfinite(ratings)]
        self._typical_mw = np.minimum(ratings, np.quantile(rated, 0.99) if len(rated) else 1.0)[self._lost]

    def suspects(self, flows: Floats, margin_mw: float) -> Ints:
        """List the branches that some contingency may bring within a margin of their limit, the most loaded first."""
        limit_mw = self._grid.emergency_mw
        if not self.names or not flows.any():
            return np.empty(0, dtype=np.intp)
        highest = np.abs(flows)
        np.maximum.at(highest, self._factors.monitored, np.abs(self._factors.strong @ flows))
        lost_loading = np.bincount(self._contingency_of, np.abs(flows[self._lost]) / self._typical_mw)
        most_from_weak_factors = WEAK * lost_loading.max(initial=0)
        loading = (highest + margin_mw) / limit_mw
        found = np.flatnonzero((loading + most_from_weak_factors >= 1) & np.isfinite(limit_mw))
        return found[np.argsort(-loading[found], kind="stable")]

    def transfer_factors(self, branches: Ints) -> Floats:
        """Branches by losses: the flow on each branch for a MW sent across each lost one."""
        if (table := self._factors.table) is not None:
            return table[branches]
        by_bus = self._grid.bus_shift_factors(self._grid.members[branches])
        return _without_noise(np.ascontiguousarray((self._across @ by_bus).T))

    def transfers(self, flows: Floats) -> Floats:
        """Give the MW to send across each lost branch, on the whole network, that have the effect of its loss."""
        return np.asarray(self._factors.gain @ flows[self._lost])

    def summed(self, weights: Floats) -> Sparse:
        """Contingencies by losses: a matrix that adds up each contingency's losses with these weights."""
        return sparse.csr_array((weights, np.arange(len(weights)), self._starts), shape=(len(self.names), len(weights)))

    def flows_after(self, flows: Floats, branches: Ints, transfer_factors: Floats) -> Floats:
        """Branches by contingencies: the flow on each after each."""
        transfers = self.transfers(flows)
        after: Floats = (
            transfer_factors * transfers if self._all_single else transfer_factors @ self.summed(transfers).T
        )
        after += flows[branches, None]
        row_of = np.full(self._grid.branch_count, -1)
        row_of[branches] = np.arange(len(branches))
        is_monitored = row_of[self._lost] >= 0
        after[row_of[self._lost[is_monitored]], self._contingency_of[is_monitored]] = 0
        return after

    def combinations(self, branches: Ints, contingencies: Ints) -> Sparse:
        """Give each branch's flow after its contingency, as a combination of the branch flows before it."""
        losses = self.summed(np.ones(len(self._lost)))[contingencies].tocoo()
        moved = self.transfer_factors(branches)[losses.row, losses.col]
        outage_factors = sparse.csr_array((moved, (losses.row, losses.col)), shape=losses.shape) @ self._factors.gain
        return self._grid.members[branches] + outage_factors @ self._grid.members[self._lost]

    def removes(self, contingency: int, branch: int) -> bool:
        return branch in self._lost[self._starts[contingency] : self._starts[contingency + 1]]

    @cached_property
    def _factors(self) -> OutageFactors:
        grid, gains, strong = self._grid, [], []
        fits = grid.branch_count * len(self._lost) <= LARGEST_TABLE
        table = np.empty((grid.branch_count, len(self._lost))) if fits else None
        threshold = WEAK * grid.emergency_mw[:, None]
        for first in range(0, len(self.names), BLOCK):
            starts = self._starts[first : first + BLOCK + 1]
            losses = slice(starts[0], starts[-1])
            lost, contingency = self._lost[losses], self._contingency_of[losses]
            together = contingency[:, None] == contingency
            transfer = _without_noise(grid.flow_per_angle @ grid.angles(self._across[losses].toarray().T))
            if table is not None:
                table[:, losses] = transfer
            gain = _gain(transfer[lost] * together)
            gains.append(sparse.csr_array(gain))
            factors = transfer * np.diag(gain) if self._all_single else transfer @ gain
            factors[lost] *= ~together
            found = np.flatnonzero(np.abs(factors) * self._typical_mw[losses] > threshold)
            branch, loss = np.divmod(found, max(len(lost), 1))
            strong.append((branch, loss + starts[0], factors[branch, loss]))
        branch, loss, factor = map(np.concatenate, zip(*strong, strict=True))
        pairs, row = np.unique(branch * len(self.names) + self._contingency_of[loss], return_inverse=True)
        monitored = pairs // len(self.names)
        moved = sparse.csr_array((factor, (row, self._lost[loss])), shape=(len(pairs), grid.branch_count))
        return OutageFactors(sparse.block_diag(gains, format="csr"), monitored, moved + grid.members[monitored], table)


def _gain(own_transfer_factors: Floats) -> Floats:
    """A transfer across a lost branch mimics its loss when the branch carries exactly that transfer."""
    try:
        gain = np.linalg.inv(np.eye(len(own_transfer_factors)) - own_transfer_factors)
    except np.linalg.LinAlgError:
        gain = np.array([np.inf])
    if np.abs(gain).max(initial=0) > 1e10:
        raise SolverError("a contingency leaves reactances that cancel out, so its flows have no solution")
    return np.asarray(gain, dtype=float)


def _without_noise(factors: Floats) -> Floats:
    factors[np.abs(factors) < NOISE] = 0
    return factors
