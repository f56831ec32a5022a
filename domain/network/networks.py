"""Recording a power-flow model. Loading a name again replaces it for later clearings and reruns."""

from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator
from typing import Literal

from domain.core.books import Books
from domain.core.errors import Refused, unknown
from domain.core.events import Event, Record
from domain.network.actions import ContingencyRow, InterfaceRow, LoadNetwork, PointRow
from domain.network.events import NetworkLoaded
from domain.network.points import record_point
from solver.api import Case, Interface, Network


def network_named(books: Books, name: str) -> Record[NetworkLoaded]:
    record = books.latest(NetworkLoaded, ref=name)
    if record is None:
        raise unknown("network", name, {each.event.network for each in books.records(NetworkLoaded)})
    return record


def load_network(action: LoadNetwork, books: Books) -> Iterator[Event]:
    if problems := list(_case_problems(action)):
        raise Refused(*problems)
    live = connected_buses(action.case)
    rows = action.points or tuple(PointRow(point=str(bus), bus=bus) for bus in action.case.buses if bus in live)
    if problems := [*_point_problems(action, rows, live), *_branch_problems(action)]:
        raise Refused(*problems)
    if books.latest(NetworkLoaded, ref=action.network):
        books.notes.append(f"replaced the network {action.network}; cleared rounds change only through rerun_round")
    points = yield from _points(books, rows)
    model = Network(case=action.case, points=points, interfaces=_interfaces(action), contingencies=_outages(action))
    yield NetworkLoaded(network=action.network, model=model, reason=action.reason)


def _case_problems(action: LoadNetwork) -> Iterator[str]:
    buses = set(action.case.buses)
    if len(buses) < len(action.case.buses) or action.case.reference_bus not in buses or action.case.base_mva <= 0:
        yield "the case needs distinct bus numbers, a Reference Bus among them, and a positive base MVA"
    for number, branch in enumerate(action.case.branches, 1):
        if not {branch.from_bus, branch.to_bus} <= buses:
            yield f"branch {number} ends at a bus that the case does not have"
        if branch.in_service and branch.reactance == 0:
            yield f"branch {number} has zero reactance"
        if min(branch.rate_a_mw, branch.rate_c_mw) < 0:
            yield f"branch {number} has a negative rating"


def _point_problems(action: LoadNetwork, rows: Iterable[PointRow], live: set[int]) -> Iterator[str]:
    buses, weighed = set(action.case.buses), {row.point.casefold() for row in rows if row.weight}
    for row in rows:
        if row.bus not in buses:
            yield row.problem(f"point {row.point} lies on the unknown bus {row.bus}")
        elif row.weight and row.bus not in live:
            yield row.problem(f"point {row.point} lies on bus {row.bus}, which is cut off from the network")
        elif row.point.casefold() not in weighed:
            yield row.problem(f"every weight of point {row.point} is zero")


def _branch_problems(action: LoadNetwork) -> Iterator[str]:
    outages = () if isinstance(action.contingencies, str) else action.contingencies
    rows: list[InterfaceRow | ContingencyRow] = [*action.interfaces, *outages]
    for row in rows:
        if not 1 <= row.branch <= len(action.case.branches):
            yield row.problem(f"unknown branch {row.branch}: the case has {len(action.case.branches)}")
    limits: dict[str, tuple[float, float]] = {}
    listed: set[tuple[str, int]] = set()
    for row in action.interfaces:
        if row.min_mw > row.max_mw:
            yield row.problem(f"interface {row.interface} has min_mw above max_mw")
        if limits.setdefault(row.interface, (row.min_mw, row.max_mw)) != (row.min_mw, row.max_mw):
            yield row.problem(f"interface {row.interface} has other limits in an earlier row")
        if (row.interface, row.branch) in listed:
            yield row.problem(f"interface {row.interface} lists branch {row.branch} twice")
        listed.add((row.interface, row.branch))


def _interfaces(action: LoadNetwork) -> dict[str, Interface]:
    directions: defaultdict[str, dict[int, float]] = defaultdict(dict)
    for row in action.interfaces:
        directions[row.interface][row.branch] = row.direction
    return {
        row.interface: Interface(directions=directions[row.interface], min_mw=row.min_mw, max_mw=row.max_mw)
        for row in action.interfaces
    }


def _outages(action: LoadNetwork) -> Literal["all"] | dict[str, tuple[int, ...]]:
    if isinstance(action.contingencies, str):
        return "all" if action.contingencies == "all" else {}
    branches: defaultdict[str, set[int]] = defaultdict(set)
    for row in action.contingencies:
        branches[row.contingency].add(row.branch)
    return {name: tuple(sorted(lost)) for name, lost in branches.items()}


def _points(books: Books, rows: Iterable[PointRow]) -> Generator[Event, None, dict[str, dict[int, float]]]:
    points: dict[str, dict[int, float]] = {}
    for row in rows:
        try:
            key = yield from record_point(books, row.point, row.ptid, row.zone)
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
