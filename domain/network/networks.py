"""Recording a power-flow model. Loading a name again replaces it for later clearings and reruns."""

from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import Literal

from domain.core.books import Books
from domain.core.errors import Refused, require_none, unknown
from domain.core.events import Event, Record
from domain.network.actions import InterfaceRow, LoadNetwork, PointRow
from domain.network.events import NetworkLoaded
from domain.network.points import record_point
from domain.network.state import NetworkPoints
from domain.network.validation import (
    at_row,
    case_problems,
    connected_buses,
    interface_problems,
    point_problems,
    unknown_branches,
)
from solver.api import Case, Interface, Network


def network_named(books: Books, name: str) -> Record[NetworkLoaded]:
    record = books.latest(NetworkLoaded, ref=name)
    if record is None:
        raise unknown("network", name, books[NetworkPoints].by_network)
    return record


def load_network(action: LoadNetwork, books: Books) -> Iterator[Event]:
    require_none(case_problems(action.case))
    point_rows = action.points or _a_point_on_each_bus(action.case)
    contingency_rows = () if isinstance(action.contingencies, str) else action.contingencies
    require_none(
        [
            *point_problems(action.case, point_rows),
            *unknown_branches(action.case, [*action.interfaces, *contingency_rows]),
            *interface_problems(action.interfaces),
        ]
    )
    if action.network in books[NetworkPoints].by_network:
        books.notes.append(f"replaced the network {action.network}; cleared rounds change only through rerun_round")
    points = yield from _record_points(books, point_rows)
    model = Network(
        case=action.case,
        points=points,
        interfaces=_interfaces(action.interfaces),
        contingencies=_contingencies(action),
    )
    yield NetworkLoaded(network=action.network, model=model, reason=action.reason)


def _a_point_on_each_bus(case: Case) -> tuple[PointRow, ...]:
    connected = connected_buses(case)
    return tuple(PointRow(point=str(bus), bus=bus) for bus in case.buses if bus in connected)


def _record_points(books: Books, rows: Iterable[PointRow]) -> Generator[Event, None, dict[str, dict[int, float]]]:
    """Record what is new about the points, and return the weight of each on its buses."""
    points: dict[str, dict[int, float]] = {}
    for row in rows:
        try:
            key = yield from record_point(books, row.point, row.ptid, row.zone)
        except Refused as refusal:
            raise Refused(at_row(row, str(refusal)), code=refusal.code) from None
        if row.weight:
            weights = points.setdefault(key, {})
            weights[row.bus] = weights.get(row.bus, 0) + row.weight
    return points


def _interfaces(rows: Sequence[InterfaceRow]) -> dict[str, Interface]:
    directions: defaultdict[str, dict[int, float]] = defaultdict(dict)
    for row in rows:
        directions[row.interface][row.branch] = row.direction
    return {
        row.interface: Interface(directions=directions[row.interface], min_mw=row.min_mw, max_mw=row.max_mw)
        for row in rows
    }


def _contingencies(action: LoadNetwork) -> Literal["all"] | dict[str, tuple[int, ...]]:
    if isinstance(action.contingencies, str):
        return "all" if action.contingencies == "all" else {}
    lost_together: defaultdict[str, set[int]] = defaultdict(set)
    for row in action.contingencies:
        lost_together[row.contingency].add(row.branch)
    return {name: tuple(sorted(branches)) for name, branches in lost_together.items()}
