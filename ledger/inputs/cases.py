"""What a power-flow file holds, whichever program wrote it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from domain.core.errors import require
from domain.network.branches import BranchNames, Labels
from solver.api import Case

Row = dict[str, object]
"""A row of `load_network`'s points, interfaces, contingencies or monitored branches."""


# MATPOWER and PSS/E number the types of bus alike.
REFERENCE, ISOLATED = 3, 4


def reference_bus(name: str, types: Mapping[int, float], notes: list[str]) -> int:
    references = [bus for bus, kind in types.items() if kind == REFERENCE]
    require(references, f"{name}: no bus has type 3, so there is no Reference Bus")
    if len(references) > 1:
        notes.append(f"{name}: {len(references)} buses have type 3; bus {references[0]} is the Reference Bus")
    return references[0]


class BusGroups(NamedTuple):
    """The groups by which PSS/E's files choose buses."""

    area: int
    zone: int
    owner: int
    kv: float


@dataclass(frozen=True)
class CaseFile:
    case: Case
    labels: Labels
    interfaces: Sequence[Row] = ()
    groups: Mapping[int, BusGroups] = field(default_factory=dict)

    @cached_property
    def names(self) -> BranchNames:
        return BranchNames(self.case, self.labels)
