"""A round's linear programme, and what the clearing asks of an engine that solves it."""

from typing import NamedTuple, Protocol

from solver.arrays import Floats
from solver.network.constraints import Constraints


class Programme(NamedTuple):
    """Maximise `value @ mw`, with each order's MW between its bounds."""

    value: Floats
    lower_mw: Floats
    upper_mw: Floats


class Solution(NamedTuple):
    mw: Floats
    shadow_prices: Floats


class Engine(Protocol):
    def solve(self, programme: Programme, limits: Constraints) -> Solution | None:
        """Give an exact optimum, or None if nothing is feasible. Between solves, limits may be removed or appended."""
