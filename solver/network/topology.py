"""What is connected to what. Decided on the graph, so that no tolerance mistakes a short line for a bridge."""

from collections import defaultdict
from collections.abc import Iterable

from solver.api import Case, SolverError


class Topology:
    """The island of the Reference Bus, and the loops in it."""

    def __init__(self, case: Case) -> None:
        known = set(case.buses)
        if case.reference_bus not in known:
            raise SolverError(f"the Reference Bus {case.reference_bus} is not a bus of the network")
        neighbours = defaultdict(list)
        for index, branch in enumerate(case.branches):
            if not known.issuperset(branch[:2]):
                raise SolverError(f"branch {index + 1} ends at a bus that is not in the network")
            if branch.in_service:
                neighbours[branch.from_bus].append((branch.to_bus, index))
                neighbours[branch.to_bus].append((branch.from_bus, index))

        self.buses = [case.reference_bus]
        parents = {case.reference_bus: (case.reference_bus, -1)}
        for bus in self.buses:
            for neighbour, index in neighbours[bus]:
                if neighbour not in parents:
                    parents[neighbour] = (bus, index)
                    self.buses.append(neighbour)
        self.branches = sorted({index for bus in self.buses for _, index in neighbours[bus]})

        # Each branch outside the spanning tree closes one loop. A branch's mask has a bit for each loop through it.
        self._loops: dict[int, int] = {}
        open_loops: dict[int, int] = defaultdict(int)
        tree = {index for _, index in parents.values()}
        for bit, index in enumerate(index for index in self.branches if index not in tree):
            self._loops[index] = 1 << bit
            for bus in case.branches[index][:2]:
                open_loops[bus] ^= 1 << bit
        for bus in reversed(self.buses[1:]):
            parent, index = parents[bus]
            self._loops[index] = open_loops[bus]
            open_loops[parent] ^= open_loops[bus]

    def carries_flow(self, branch: int) -> bool:
        return branch in self._loops

    def is_split_by(self, lost: Iterable[int]) -> bool:
        """Branches form a cut exactly when every loop crosses them an even number of times."""
        independent: list[int] = []
        for branch in lost:
            loops = self._loops[branch]
            for other in independent:
                loops = min(loops, loops ^ other)
            if not loops:
                return True
            independent.append(loops)
        return False
