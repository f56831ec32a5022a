"""The ways to record points and power-flow models."""

from typing import Annotated, Literal

from pydantic import Field

from domain.core.actions import Action, Input
from domain.core.values import Name
from solver.api import Case


class Row(Input):
    place: str = ""
    """This says where the row came from, for messages."""


class PointRow(Row):
    point: Name
    bus: int
    weight: Annotated[float, Field(ge=0)] = 1
    ptid: Name | None = None
    zone: Name | None = None


class InterfaceRow(Row):
    interface: Name
    branch: int
    direction: float
    min_mw: float
    max_mw: float


class ContingencyRow(Row):
    contingency: Name
    branch: int


class LoadNetwork(Action):
    """Record a MATPOWER case with its points, interfaces and contingencies. Loading a name again corrects it."""

    action: Literal["load_network"] = "load_network"
    network: Name
    case: Case
    points: tuple[PointRow, ...] | None = None
    interfaces: tuple[InterfaceRow, ...] = ()
    contingencies: Literal["all", "none"] | tuple[ContingencyRow, ...] = "all"
    reason: Name | None = None


class RegisterPoint(Action):
    """Register a point, or give a known one its PTID or zone."""

    action: Literal["register_point"] = "register_point"
    point: Name
    ptid: Name | None = None
    zone: Name | None = None
