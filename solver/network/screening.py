"""Screening searches one network, in the base case and every contingency, for limits that flows break or just reach."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.api import Network
from solver.arrays import Floats, Ints
from solver.network.outages import BLOCK, Outages
from solver.network.power_flow import Grid

BASE_CASE = -1
TIGHT_PER_BRANCH = 32
"""When more contingencies than this hold one branch at its limit, those that affect it most stand for the rest."""


def generic_injections(count: int) -> Floats:
    """Give injections with no pattern. Limits that they load equally are the same limit."""
    return np.cos(np.arange(1.0, count + 1) ** 2)


class Flows(NamedTuple):
    """These are the base-case flows on the branches.

    A limit that the `fixed` flows exceed is broken only by what is `added` in that direction.
    """

    fixed: Floats
    added: Floats
    excused: Floats
    """Branches by releases: a part of `added` that does not count on any limit that it loads."""


class Finding(NamedTuple):
    element: int
    contingency: int
    direction: int
    excess_mw: float


class Block(NamedTuple):
    """A block holds some monitored branches. Its flows are branches by contingencies."""

    branches: Ints
    transfer_factors: Floats
    flow_mw: Floats
    excess_mw: Floats

    def finding(self, row: np.intp, contingency: np.intp) -> Finding:
        direction = 1 if self.flow_mw[row, contingency] > 0 else -1
        excess_mw = float(self.excess_mw[row, contingency])
        return Finding(int(self.branches[row]), int(contingency), direction, excess_mw)


class Screen:
    """A screen is one network's power flow, with its outage factors."""

    def __init__(self, network: Network, points: dict[str, int]) -> None:
        self.grid = Grid(network, points)
        self.outages = Outages(network, self.grid)

    def broken(self, flows: Flows, tolerance_mw: float, enough: float = np.inf) -> list[Finding]:
        """Find each element's worst case. The search may stop once contingencies have given `enough`."""
        found = self._base_case(flows, tolerance_mw)
        enough += len(found)
        for block in self._contingencies(flows, 0):
            worst = block.excess_mw.argmax(axis=1)
            broken = np.flatnonzero(block.excess_mw[np.arange(len(worst)), worst] > tolerance_mw)
            found += [block.finding(row, worst[row]) for row in broken]
            if len(found) >= enough:
                break
        # The last finding of an element stays, so the worst goes last, and among equals the base case.
        found.sort(key=lambda finding: (round(finding.excess_mw, 8), finding.contingency == BASE_CASE))
        return sorted({finding.element: finding for finding in found}.values())

    def tight(self, flows: Flows, tolerance_mw: float) -> list[Finding]:
        """Find the limits with no room left. Of contingencies that limit a branch alike, one stands for all."""
        found = self._base_case(flows, -tolerance_mw)
        probe = self.grid.flows(generic_injections(self.grid.spread.shape[1]))
        for block in self._contingencies(flows, tolerance_mw):
            reached = block.excess_mw > -tolerance_mw
            if not reached.any():
                continue
            probe_after = self.outages.flows_after(probe, block.branches, block.transfer_factors)
            for row in np.flatnonzero(reached.any(axis=1)):
                for side in (block.flow_mw[row] > 0, block.flow_mw[row] < 0):
                    cases = np.flatnonzero(reached[row] & side)
                    effect = (probe_after[row, cases] - probe[block.branches[row]]).round(9)
                    effects, firsts = np.unique(effect, return_index=True)
                    strongest = np.argsort(-np.abs(effects), kind="stable")[:TIGHT_PER_BRANCH]
                    found += [block.finding(row, contingency) for contingency in cases[firsts[strongest]]]
        return found

    def _base_case(self, flows: Flows, above_mw: float) -> list[Finding]:
        fixed_mw, added_mw, excused_mw = (self.grid.members @ each for each in flows)
        found = []
        for direction, limit_mw in self.grid.normal_mw.items():
            room_mw = np.maximum(limit_mw - direction * fixed_mw, 0)
            counted_mw = direction * added_mw - np.maximum(direction * excused_mw, 0).sum(axis=1)
            excess_mw = counted_mw - room_mw
            for element in np.flatnonzero(excess_mw > above_mw).tolist():
                found.append(Finding(element, BASE_CASE, direction, float(excess_mw[element])))
        return found

    def _contingencies(self, flows: Flows, margin_mw: float) -> Iterator[Block]:
        total = flows.fixed + flows.added
        suspects = self.outages.suspects(total, margin_mw)
        for first in range(0, len(suspects), BLOCK):
            branches = suspects[first : first + BLOCK]
            factors = self.outages.transfer_factors(branches)
            flow_mw = self.outages.flows_after(total, branches, factors)
            excess_mw = np.abs(flow_mw)
            excess_mw -= self.grid.emergency_mw[branches, None]
            if flows.fixed.any():
                added_mw = self.outages.flows_after(flows.added, branches, factors)
                np.minimum(excess_mw, added_mw * np.sign(flow_mw), out=excess_mw)
            block = Block(branches, factors, flow_mw, excess_mw)
            if flows.excused.size:
                self._excuse(block, flows.excused, margin_mw)
            yield block

    def _excuse(self, block: Block, excused: Floats, margin_mw: float) -> None:
        """Take the excused flows off each limit that would otherwise be broken or reached."""
        reached = block.excess_mw > -margin_mw
        transfers = self.outages.transfers(excused)
        for row in np.flatnonzero(reached.any(axis=1)):
            cases = np.flatnonzero(reached[row])
            moved_mw = self.outages.summed(block.transfer_factors[row])[cases] @ transfers
            loading_mw = (excused[block.branches[row]] + moved_mw) * np.sign(block.flow_mw[row, cases, None])
            block.excess_mw[row, cases] -= np.maximum(loading_mw, 0).sum(axis=1)


_cached: deque[tuple[Network, dict[str, int], Screen]] = deque(maxlen=4)


def screen_of(network: Network, points: dict[str, int]) -> Screen:
    """Solves and checks come in runs on the same network, whose factors are then worked out once."""
    for known, known_points, screen in list(_cached):
        if known_points == points and (known is network or _same(known, network)):
            return screen
    screen = Screen(network, points)
    _cached.append((network, points, screen))
    return screen


def _same(one: Network, other: Network) -> bool:
    """Interfaces and contingencies are numbered in their order, which a comparison of dictionaries ignores."""
    in_order = list(one.interfaces) == list(other.interfaces) and list(one.contingencies) == list(other.contingencies)
    return in_order and one == other
