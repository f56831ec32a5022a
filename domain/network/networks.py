"""Recording a power-flow model. Loading a name again replaces it for later clearings and reruns."""

from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator
from typing import Annotated, Literal

from pydantic import Field

from domain.core.actions import Action, Input
from domain.core.books import Books
from domain.core.errors import Refused, unknown
from domain.core.events import Event, Record
from domain.core.values import Name
from domain.network.events import NetworkLoaded
from domain.network.points import register_point
from solver.api import Case, Interface, Network


def network_named(books: Books, name: str) -> Record[NetworkLoaded]:
    record = books.latest(NetworkLoaded, ref=name)
    if record is None:
        raise unknown("network", name, {each.event.network for each in books.records(NetworkLoaded)})
    return record


class Row(Input):
    place: str = ""
    """Where the row came from, for messages."""

    def problem(self, text: str) -> str:
        return f"{self.place}: {text}" if self.place else text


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

    def decide(self, books: Books) -> Iterator[Event]:
        if problems := list(self._case_problems()):
            raise Refused(*problems)
        live = connected_buses(self.case)
        rows = self.points or tuple(PointRow(point=str(bus), bus=bus) for bus in self.case.buses if bus in live)
        if problems := [*self._point_problems(rows, live), *self._branch_problems()]:
            raise Refused(*problems)
        if books.latest(NetworkLoaded, ref=self.network):
            books.notes.append(f"replaced the network {self.network}; cleared rounds change only through rerun_round")
        points = yield from _points(books, rows)
        model = Network(case=self.case, points=points, interfaces=self._interfaces(), contingencies=self._outages())
        yield NetworkLoaded(network=self.network, model=model, reason=self.reason)

    def _case_problems(self) -> Iterator[str]:
        buses = set(self.case.buses)
        if len(buses) < len(self.case.buses) or self.case.reference_bus not in buses or self.case.base_mva <= 0:
            yield "the case needs distinct bus numbers, a Reference Bus among them, and a positive base MVA"
        for number, branch in enumerate(self.case.branches, 1):
            if not {branch.from_bus, branch.to_bus} <= buses:
                yield f"branch {number} ends at a bus that the case does not have"
            if branch.in_service and branch.reactance == 0:
                yield f"branch {number} has zero reactance"
            if min(branch.rate_a_mw, branch.rate_c_mw) < 0:
                yield f"branch {number} has a negative rating"

    def _point_problems(self, rows: Iterable[PointRow], live: set[int]) -> Iterator[str]:
        buses, weighed = set(self.case.buses), {row.point.casefold() for row in rows if row.weight}
        for row in rows:
            if row.bus not in buses:
                yield row.problem(f"point {row.point} lies on the unknown bus {row.bus}")
            elif row.weight and row.bus not in live:
                yield row.problem(f"point {row.point} lies on bus {row.bus}, which is cut off from the network")
            elif row.point.casefold() not in weighed:
                yield row.problem(f"every weight of point {row.point} is zero")

    def _branch_problems(self) -> Iterator[str]:
        outages = () if isinstance(self.contingencies, str) else self.contingencies
        rows: list[InterfaceRow | ContingencyRow] = [*self.interfaces, *outages]
        for row in rows:
            if not 1 <= row.branch <= len(self.case.branches):
                yield row.problem(f"unknown branch {row.branch}: the case has {len(self.case.branches)}")
        limits: dict[str, tuple[float, float]] = {}
        listed: set[tuple[str, int]] = set()
        for row in self.interfaces:
            if row.min_mw > row.max_mw:
                yield row.problem(f"interface {row.interface} has min_mw above max_mw")
            if limits.setdefault(row.interface, (row.min_mw, row.max_mw)) != (row.min_mw, row.max_mw):
                yield row.problem(f"interface {row.interface} has other limits in an earlier row")
            if (row.interface, row.branch) in listed:
                yield row.problem(f"interface {row.interface} lists branch {row.branch} twice")
            listed.add((row.interface, row.branch))

    def _interfaces(self) -> dict[str, Interface]:
        directions: defaultdict[str, dict[int, float]] = defaultdict(dict)
        for row in self.interfaces:
            directions[row.interface][row.branch] = row.direction
        return {
            row.interface: Interface(directions=directions[row.interface], min_mw=row.min_mw, max_mw=row.max_mw)
            for row in self.interfaces
        }

    def _outages(self) -> Literal["all"] | dict[str, tuple[int, ...]]:
        if isinstance(self.contingencies, str):
            return "all" if self.contingencies == "all" else {}
        branches: defaultdict[str, set[int]] = defaultdict(set)
        for row in self.contingencies:
            branches[row.contingency].add(row.branch)
        return {name: tuple(sorted(lost)) for name, lost in branches.items()}


def _points(books: Books, rows: Iterable[PointRow]) -> Generator[Event, None, dict[str, dict[int, float]]]:
    points: dict[str, dict[int, float]] = {}
    for row in rows:
        try:
            key = yield from register_point(books, row.point, row.ptid, row.zone)
        except Refused as refusal:
            raise Refused(*map(row.problem, refusal.problems)) from None
        if row.weight:
            weights = points.setdefault(key, {})
            weights[row.bus] = weights.get(row.bus, 0) + row.weight
    return points


def connected_buses(case: Case) -> set[int]:
    neighbours: defaultdict[int, list[int]] = defaultdict(list)
    for branch in case.branches:
        if branch.in_service:
            neighbours[branch.from_bus].append(branch.to_bus)
            neighbours[branch.to_bus].append(branch.from_bus)
    reached, frontier = {case.reference_bus}, [case.reference_bus]
    while frontier:
        fresh = set(neighbours[frontier.pop()]) - reached
        reached |= fresh
        frontier += fresh
    return reached
