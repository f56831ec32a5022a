"""Subsystems, which are named sets of buses, and the branches that statements choose by them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from ledger.inputs.cases import BusGroups, CaseFile
from ledger.inputs.problems import quoted
from ledger.inputs.psse.statements import Statement, statements_in
from ledger.inputs.uploads import Upload

ONE_VALUE = {"AREA": "area", "ZONE": "zone", "OWNER": "owner", "KV": "kv", "BUS": "bus"}
RANGES = {"AREAS": "area", "ZONES": "zone", "OWNERS": "owner", "KVRANGE": "kv", "BUSES": "bus"}
NUMBER = re.compile(r"\d{1,9}(\.\d*)?", re.ASCII)

Selection = defaultdict[str, list[tuple[float, float]]]
"""For each kind of group, the ranges that are chosen. A bus must be in some range of every kind."""


@dataclass
class Subsystems:
    case: CaseFile
    buses_by_name: dict[str, set[int]] = field(default_factory=dict)

    def read(self, upload: Upload) -> None:
        statements = statements_in(upload)
        for statement in statements:
            if re.match(r"(SUB)?SYSTEM .", statement.text):
                words = _words(statement.after(2), statements)
                self.buses_by_name[statement.words[1].upper()] = self._buses_up_to_end(words)
            elif statement.text != "END":
                raise statement.unsupported()

    def chosen(self, statement: Statement) -> list[list[int]]:
        """Reads "BRANCHES IN SUBSYSTEM A" or "TIES FROM AREA 1". Gives each line or transformer as its branches."""
        what, _, *scope = statement.words
        buses = self._scope(Statement(statement.place, [word for word in scope if word.upper() != "3WLOWVOLTAGE"]))
        wants_ties, chosen = what.upper().startswith("TIE"), []
        for numbers, ends in self.elements():
            is_tie = bool(ends & buses and ends - buses)
            # The windings of one transformer have different voltages, so a choice by voltage seldom takes them all.
            is_inside = ends <= buses or (is_tie and len(numbers) == 3)
            if is_tie if wants_ties else is_inside:
                chosen.append(numbers)
        return chosen

    def elements(self) -> Iterator[tuple[list[int], set[int]]]:
        """Each line and transformer, as its branches and its buses."""
        branches, windings = self.case.case.branches, self.case.names.windings
        for number, branch in enumerate(branches, 1):
            if branch.to_bus not in windings:
                yield [number], {branch.from_bus, branch.to_bus}
        for numbers in windings.values():
            yield numbers, {branches[number - 1].from_bus for number in numbers}

    def _scope(self, scope: Statement) -> set[int]:
        if not re.match(r"(SUB)?SYSTEM .", scope.text):
            return self._selected_by(scope)
        name = scope.words[1]
        if name.upper() not in self.buses_by_name:
            raise scope.refusal(f"unknown subsystem {quoted(name)}; name its .sub file in the field `subsystems`")
        buses = self.buses_by_name[name.upper()]
        return buses & self._selected_by(scope.after(2)) if scope.words[2:] else buses

    def _selected_by(self, scope: Statement) -> set[int]:
        return self._buses_up_to_end(_words(scope, iter([Statement(scope.place, ["END"])])))

    def _buses_up_to_end(self, words: Iterator[tuple[str, Statement]], joined: bool = False) -> set[int]:
        """A JOIN is a selection of its own, whose buses are added."""
        selection: Selection = defaultdict(list)
        buses: set[int] = set()
        may_be_a_name = joined
        for word, statement in words:
            if word == "END":
                break
            if word == "JOIN" and not joined:
                buses |= self._buses_up_to_end(words, joined=True)
            elif word in ONE_VALUE | RANGES:
                bounds = [next(words)[0] for _ in range(2 if word in RANGES else 1)]
                if not all(map(NUMBER.fullmatch, bounds)):
                    raise statement.unsupported()
                selection[(ONE_VALUE | RANGES)[word]].append((float(bounds[0]), float(bounds[-1])))
            elif not may_be_a_name:
                raise statement.unsupported()
            may_be_a_name = False
        if selection and not self.case.groups:
            raise statement.refusal("buses can be chosen by their groups only in a PSS/E case")
        return buses | {bus for bus, groups in self.case.groups.items() if _is_selected(bus, groups, selection)}


def _words(first: Statement, rest: Iterator[Statement]) -> Iterator[tuple[str, Statement]]:
    """A subsystem's words run on from line to line."""
    statement: Statement | None = first
    while statement:
        yield from ((word.upper(), statement) for word in statement.words)
        statement = next(rest, None)
    raise first.refusal("the subsystem is incomplete, so the file may be cut short")


def _is_selected(bus: int, groups: BusGroups, selection: Selection) -> bool:
    values = {"bus": bus, **groups._asdict()}
    in_ranges = [any(low <= values[kind] <= high for low, high in ranges) for kind, ranges in selection.items()]
    return bool(in_ranges) and all(in_ranges)
