"""What the clearing asks of a linear programming engine."""

from typing import NamedTuple, Protocol

from solver.arrays import Floats
from solver.network.constraints import Rows


class Goal(NamedTuple):
    """Maximise `worth @ mw`, with each order's MW between its bounds."""

    worth: Floats
    lower_mw: Floats
    upper_mw: Floats


class Solution(NamedTuple):
    mw: Floats
    shadow_prices: Floats


class Engine(Protocol):
    def solve(self, goal: Goal, rows: Rows) -> Solution | None:
        """An optimal vertex, or None if nothing is feasible. Between solves, rows may be removed or appended."""
