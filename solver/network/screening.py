"""Searches one network, in the base case and in every contingency, for the limits that flows break or just reach."""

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
    """Injections with no pattern: limits that they load equally are the same limit."""
    return np.cos(np.arange(1.0, count + 1) ** 2)


class Finding(NamedTuple):
    element: int
    contingency: int
    direction: int
    excess_mw: float


class Block(NamedTuple):
    """The matrices are contingencies by branches, except `exposure`, which is losses by branches."""

    branches: Ints
    exposure: Floats
    flow_mw: Floats
    excess_mw: Floats

    def finding(self, contingency: np.intp, column: np.intp) -> Finding:
        direction = 1 if self.flow_mw[contingency, column] > 0 else -1
        excess_mw = float(self.excess_mw[contingency, column])
        return Finding(int(self.branches[column]), int(contingency), direction, excess_mw)


class Screen:
    """Flows are in two parts. A limit that `fixed` flows exceed is broken only by what is `added` in that direction."""

    def __init__(self, network: Network, points: dict[str, int]) -> None:
        self.grid = Grid(network, points)
        self.outages = Outages(network, self.grid)

    def broken(self, fixed: Floats, added: Floats, tolerance_mw: float, enough: float = np.inf) -> list[Finding]:
        """Each element's worst case. The search may stop once contingencies have given `enough`."""
        found = self._base_case(fixed, added, tolerance_mw)
        enough += len(found)
        for block in self._contingencies(fixed, added, 0):
            worst = block.excess_mw.argmax(axis=0)
            broken = np.flatnonzero(block.excess_mw[worst, np.arange(len(worst))] > tolerance_mw)
            found += [block.finding(worst[column], column) for column in broken]
            if len(found) >= enough:
                break
        # Worst last, and among equals the base case last, since the last one stays.
        found.sort(key=lambda finding: (round(finding.excess_mw, 8), finding.contingency == BASE_CASE))
        return sorted({finding.element: finding for finding in found}.values())

    def tight(self, fixed: Floats, added: Floats, tolerance_mw: float) -> list[Finding]:
        """The limits with no room left. Of contingencies that limit a branch in the same way, one stands for all."""
        found = self._base_case(fixed, added, -tolerance_mw)
        probe = self.grid.flows(generic_injections(self.grid.spread.shape[1]))
        for block in self._contingencies(fixed, added, tolerance_mw):
            reached = block.excess_mw > -tolerance_mw
            effect = (self.outages.flows_after(probe, block.branches, block.exposure) - probe[block.branches]).round(9)
            for column in np.flatnonzero(reached.any(axis=0)):
                for side in (block.flow_mw[:, column] > 0, block.flow_mw[:, column] < 0):
                    cases = np.flatnonzero(reached[:, column] & side)
                    effects, firsts = np.unique(effect[cases, column], return_index=True)
                    chosen = cases[firsts[np.argsort(-np.abs(effects), kind="stable")[:TIGHT_PER_BRANCH]]]
                    found += [block.finding(contingency, column) for contingency in chosen]
        return found

    def _base_case(self, fixed: Floats, added: Floats, above_mw: float) -> list[Finding]:
        found = []
        for direction, limit_mw in self.grid.normal_mw.items():
            room_mw = np.maximum(limit_mw - direction * (self.grid.members @ fixed), 0)
            excess_mw = direction * (self.grid.members @ added) - room_mw
            for element in np.flatnonzero(excess_mw > above_mw).tolist():
                found.append(Finding(element, BASE_CASE, direction, float(excess_mw[element])))
        return found

    def _contingencies(self, fixed: Floats, added: Floats, margin_mw: float) -> Iterator[Block]:
        total = fixed + added
        suspects = self.outages.suspects(total, margin_mw)
        for first in range(0, len(suspects), BLOCK):
            branches = suspects[first : first + BLOCK]
            exposure = self.outages.exposure(branches)
            flow_mw = self.outages.flows_after(total, branches, exposure)
            excess_mw = np.abs(flow_mw)
            excess_mw -= self.grid.emergency_mw[branches]
            if fixed.any():
                added_mw = self.outages.flows_after(added, branches, exposure)
                np.minimum(excess_mw, added_mw * np.sign(flow_mw), out=excess_mw)
            yield Block(branches, exposure, flow_mw, excess_mw)


_recent: deque[tuple[Network, dict[str, int], Screen]] = deque(maxlen=4)


def screen_of(network: Network, points: dict[str, int]) -> Screen:
    """Solves and checks come in runs on the very same network, whose factors are then worked out once."""
    for known, known_points, screen in list(_recent):
        if known is network and known_points == points:
            return screen
    screen = Screen(network, points)
    _recent.append((network, points, screen))
    return screen
