"""The ways to record points and power-flow models."""

from typing import Annotated, Literal

from pydantic import Field

from domain.core.api import Action, Input, Mend, Name, Reason
from domain.network.branches import Labels
from solver.api import Case

# A branch is given by its number in the case, or by its buses and circuit, as in "101-102 ckt 1".
BranchId = Annotated[int | Name, Field(union_mode="left_to_right")]


class Row(Input):
    place: str = ""
    """This says where the row came from, for messages."""


class PointRow(Row):
    point: Name
    bus: int
    weight: Annotated[float, Field(ge=0)] = 1
    ptid: Name | None = None
    zone: Name | None = None


class BranchRow(Row):
    branch: BranchId


class InterfaceRow(BranchRow):
    interface: Name
    direction: float | None = None
    """A numbered branch needs one. A named branch's flow counts from the bus that is named first."""
    min_mw: float
    max_mw: float


class ContingencyRow(BranchRow):
    contingency: Name


class LoadNetwork(Action):
    """Record a MATPOWER or PSS/E case with its points, interfaces and contingencies. Loading it again corrects it.

    If `monitored` is given, only those branches keep their limits. `subsystems` names a PSS/E `.sub` file.
    """

    mend = Mend(("load_network", "correct_limit"), "Load it again under the same name, or correct one limit.")

    action: Literal["load_network"] = "load_network"
    network: Name
    case: Case
    points: tuple[PointRow, ...] | None = None
    interfaces: tuple[InterfaceRow, ...] = ()
    contingencies: Literal["all", "none"] | tuple[ContingencyRow, ...] = "all"
    monitored: tuple[BranchRow, ...] | None = None
    subsystems: None = None
    """The file is used up as the `.con` and `.mon` files are read."""
    labels: Labels = Field(default=Labels(), exclude=True)
    """They come with the case's file. They change no result, so they are no part of a keyed action's content."""
    reason: Name | None = None


class RegisterPoint(Action):
    """Register a point, or give a known one its PTID or zone.

    With a `reason`, this corrects its name, PTID or zone. Whatever came to it by a wrong PTID then leaves it.
    """

    mend = Mend(("register_point",), "Register it again with the right name, PTID or zone, and a `reason`.")

    action: Literal["register_point"] = "register_point"
    point: Name
    ptid: Name | None = None
    zone: Name | None = None
    reason: Reason | None = None
