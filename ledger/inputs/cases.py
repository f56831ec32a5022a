"""What a power-flow file holds, whichever program wrote it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from domain.network.branches import BranchNames, Labels
from solver.api import Case

Row = dict[str, object]
"""A row of `load_network`'s points, interfaces, contingencies or monitored branches."""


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
