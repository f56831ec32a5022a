"""Naming a branch by its buses and circuit, as power-flow engineers do. Events know a branch by its number."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from domain.core.api import Refused, Value, require
from solver.api import Case

# Such as "101-102", "101-102-1", "101 to 102 circuit 1", "101-102 (BL)" and, for three windings, "1-2-3 ckt A".
TO = r"(?: ?- ?| to )"
BRANCH_NAME = re.compile(
    rf"(\d{{1,9}}){TO}(\d{{1,9}})(?:{TO}(\d{{1,9}}))?"
    r"(?:(?:,? ?(?:circuit|ckt)\b ?|[-,#( ]+)'?([\w&@*]{1,3})'?\)?)?",
    re.ASCII | re.IGNORECASE,
)
NUMBERED = re.compile(r"branch (\d+)")


class Labels(Value):
    """Labels are what a case file calls its parts. They take no part in the power flow."""

    bus_names: dict[int, str] = {}
    circuits: tuple[str, ...] = ()
    """Each branch has one. If there are none, parallel branches are circuits 1, 2 and so on, in the case's order."""
    star_buses: tuple[int, ...] = ()
    """A three-winding transformer is three branches, which run from its buses to a star bus of its own."""


class Directed(NamedTuple):
    number: int
    sign: int
    """This is -1 if the branch was named from its far end."""


class BranchNames:
    def __init__(self, case: Case, labels: Labels | None) -> None:
        self._branches, self._labels = case.branches, labels or Labels()

    def find(self, branch: int | str) -> list[Directed]:
        """Give the one branch that a number or a name means, or the windings of a transformer, first named first."""
        if isinstance(branch, int):
            count = len(self._branches)
            require(1 <= branch <= count, f"unknown branch {branch}: the case has {count}", "unknown_name")
            return [Directed(branch, 1)]
        name = BRANCH_NAME.fullmatch(branch.strip())
        if not name:
            raise Refused(f"{branch!r} is no branch; give its number, or its buses and circuit as in '101-102 ckt 1'")
        first, second, third, circuit = name.groups()
        if third and not circuit and self._between.get(frozenset(map(int, (first, second)))):
            third, circuit = None, third
        return self.between([int(bus) for bus in (first, second, third) if bus], circuit)

    def between(self, buses: Sequence[int], circuit: str | None) -> list[Directed]:
        parallel = self._between.get(frozenset(buses), [])
        found = [each for each in parallel if circuit is None or self.circuit(each[0]) == circuit.upper()]
        name = "-".join(map(str, buses)) + (f" circuit {circuit}" if circuit else "")
        if len(found) != 1:
            known = ", ".join(f"circuit {self.circuit(each[0])} (branch {each[0]})" for each in parallel)
            problem = f"{name} could be more than one branch" if found else f"unknown branch {name}"
            raise Refused(f"{problem}: those buses are joined by {known or 'no branch'}", code="unknown_name")
        named_first = sorted(found[0], key=lambda number: self._branches[number - 1].from_bus != buses[0])
        if len(named_first) > 1:
            return [Directed(number, 1) for number in named_first]
        number = named_first[0]
        return [Directed(number, 1 if self._branches[number - 1].from_bus == buses[0] else -1)]

    def circuit(self, number: int) -> str:
        return self._circuits[number - 1]

    def bus_name(self, bus: int) -> str | None:
        return self._labels.bus_names.get(bus)

    def name(self, number: int) -> str:
        """Give a name such as "101 ABEL to 102 ADAMS, circuit 1"."""
        branch, circuit = self._branches[number - 1], self.circuit(number)
        if windings := self.windings.get(branch.to_bus):
            transformer = "-".join(str(self._branches[each - 1].from_bus) for each in windings)
            return f"the winding at {self._bus(branch.from_bus)} of {transformer}, circuit {circuit}"
        return f"{self._bus(branch.from_bus)} to {self._bus(branch.to_bus)}, circuit {circuit}"

    def name_of(self, element: str) -> str | None:
        """Give the name of an element or a contingency that the solver calls "branch N"."""
        numbered = NUMBERED.fullmatch(element)
        return self.name(int(numbered[1])) if numbered and 1 <= int(numbered[1]) <= len(self._branches) else None

    def outage(self, numbers: Iterable[int]) -> tuple[int, ...]:
        """Give the branches to open when these are lost.

        With every winding open, a transformer's star bus would be an island, and the contingency would be skipped.
        One winding is left closed instead. It leads nowhere, so no power flows in it.
        """
        lost = set(numbers)
        for star in {self._branches[number - 1].to_bus for number in lost} & self.windings.keys():
            closed = [number for number in self.windings[star] if self._branches[number - 1].in_service]
            if closed and lost.issuperset(closed):
                lost.remove(closed[0])
        return tuple(sorted(lost))

    @cached_property
    def windings(self) -> dict[int, list[int]]:
        """These are the branches of each star bus."""
        windings: dict[int, list[int]] = {star: [] for star in self._labels.star_buses}
        for number, branch in enumerate(self._branches, 1):
            if branch.to_bus in windings:
                windings[branch.to_bus].append(number)
        return windings

    def _bus(self, bus: int) -> str:
        name = self.bus_name(bus)
        return f"{bus} {name}" if name else str(bus)

    @cached_property
    def _circuits(self) -> Sequence[str]:
        if self._labels.circuits:
            return [circuit.upper() for circuit in self._labels.circuits]
        parallels: Counter[frozenset[int]] = Counter()
        circuits = []
        for branch in self._branches:
            buses = frozenset((branch.from_bus, branch.to_bus))
            parallels[buses] += 1
            circuits.append(str(parallels[buses]))
        return circuits

    @cached_property
    def _between(self) -> dict[frozenset[int], list[list[int]]]:
        """For each two or three buses, these are the lines and transformers that join them, each as its branches."""
        between: defaultdict[frozenset[int], list[list[int]]] = defaultdict(list)
        for number, branch in enumerate(self._branches, 1):
            between[frozenset((branch.from_bus, branch.to_bus))].append([number])
        for windings in filter(None, self.windings.values()):
            between[frozenset(self._branches[number - 1].from_bus for number in windings)].append(windings)
        return between
