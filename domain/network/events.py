"""The points and the power-flow models that have been recorded."""

from domain.core.api import INPUT, Event
from domain.network.branches import BranchNames, Labels
from solver.api import Network


class PointRegistered(Event):
    """A point is new, or more is now known about it."""

    made_again_as = INPUT
    ref_field = "point"
    mended_by = ("register_point",)

    point: str
    name: str | None = None
    ptid: str | None = None
    zone: str | None = None

    def summary(self) -> str:
        facts = {"name": self.name, "PTID": self.ptid, "zone": self.zone}
        return f"Point {self.point}: " + ", ".join(f"{fact} {value}" for fact, value in facts.items() if value)


class PointsMerged(Event):
    """A point known by its name and one known by its PTID turned out to be the same."""

    made_again_as = INPUT
    ref_field = "point"
    mended_by = ("register_point",)

    point: str
    into: str

    def summary(self) -> str:
        return f"Point {self.point} is the same as {self.into}"


class PointCorrected(Event):
    """The point of this name now has exactly this key, PTID and zone."""

    made_again_as = INPUT
    ref_field = "point"
    mended_by = ("register_point",)

    point: str
    name: str
    ptid: str | None = None
    zone: str | None = None
    other: str | None = None
    """Whatever a wrong PTID had joined to it, such as other names and merged points, is now the point of this key."""
    reason: str

    def summary(self) -> str:
        apart = f", and is not the same as {self.other}" if self.other else ""
        return f"Point {self.name} was corrected{apart}: {self.reason}"


class NetworkLoaded(Event):
    made_again_as = INPUT
    ref_field = "network"
    mended_by = ("correct_limit", "load_network")

    network: str
    model: Network
    reason: str | None = None
    labels: Labels | None = None

    def branch_names(self) -> BranchNames:
        return BranchNames(self.model.case, self.labels)

    def summary(self) -> str:
        case = self.model.case
        correction = f" (corrected: {self.reason})" if self.reason else ""
        sizes = f"{len(case.buses):,} buses, {len(case.branches):,} branches, {len(self.model.points):,} points"
        return f"Network {self.network}: {sizes}{correction}"
