"""Recording a power-flow model. Loading a name again replaces it for later clearings and reruns."""

from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import Literal

from domain.core.api import Books, Event, Record, Refused, counted, decides, unknown
from domain.core.errors import require_none
from domain.network import validation
from domain.network.actions import InterfaceRow, LoadNetwork, PointRow
from domain.network.branches import BranchNames, Labels
from domain.network.events import NetworkLoaded
from domain.network.points import record_point
from domain.network.state import NetworkPoints
from solver.api import Case, Interface, Network


def network_named(books: Books, name: str) -> Record[NetworkLoaded]:
    record = books.latest(NetworkLoaded, ref=name)
    if record is None:
        raise unknown("network", name, books[NetworkPoints].by_network)
    return record


@decides(LoadNetwork)
def load_network(action: LoadNetwork, books: Books) -> Iterator[Event]:
    require_none([*validation.case_problems(action.case), *validation.label_problems(action.case, action.labels)])
    names = BranchNames(action.case, action.labels)
    connected = validation.connected_buses(action.case)
    own_buses = [bus for bus in action.case.buses if bus not in names.windings]
    point_rows = action.points or tuple(PointRow(point=str(bus), bus=bus) for bus in own_buses if bus in connected)
    contingency_rows = () if isinstance(action.contingencies, str) else action.contingencies
    branch_rows = [*action.interfaces, *contingency_rows, *(action.monitored or ())]
    require_none(
        [*validation.point_problems(action.case, point_rows), *validation.unknown_branches(names, branch_rows)]
    )
    require_none(validation.interface_problems(names, action.interfaces))

    if action.network in books[NetworkPoints].by_network:
        books.notes.append(f"replaced the network {action.network}; cleared rounds change only through rerun_round")
    if cut_off := [bus for bus in own_buses if bus not in connected]:
        listed = ", ".join(map(str, cut_off[:10])) + (", ..." if cut_off[10:] else "")
        buses = counted(len(cut_off), "bus", "buses")
        books.notes.append(f"{action.network}: left out {buses} cut off from the Reference Bus: {listed}")
    points = yield from _record_points(books, point_rows)
    model = Network(
        case=action.case if action.monitored is None else _monitoring_only(action, names, books),
        points=points,
        interfaces=_interfaces(action.interfaces, names),
        contingencies=_contingencies(action, names),
    )
    labels = None if action.labels == Labels() else action.labels
    yield NetworkLoaded(network=action.network, model=model, reason=action.reason, labels=labels)


def _monitoring_only(action: LoadNetwork, names: BranchNames, books: Books) -> Case:
    """Give the case with no limit on the branches that are not monitored."""
    monitored = {each.number for row in action.monitored or () for each in names.find(row.branch)}
    branches = tuple(
        branch if number in monitored else branch._replace(rate_a_mw=0, rate_c_mw=0)
        for number, branch in enumerate(action.case.branches, 1)
    )
    share = f"{len(monitored):,} of {counted(len(branches), 'branch', 'branches')}"
    books.notes.append(f"{action.network}: {share} are monitored, and the others have no limit")
    return action.case.model_copy(update={"branches": branches})


def _record_points(books: Books, rows: Iterable[PointRow]) -> Generator[Event, None, dict[str, dict[int, float]]]:
    """Record what is new about the points, and return the weight of each on its buses."""
    points: dict[str, dict[int, float]] = {}
    for row in rows:
        try:
            key = yield from record_point(books, row.point, row.ptid, row.zone)
        except Refused as refusal:
            raise Refused(validation.at_row(row, str(refusal)), code=refusal.code) from None
        if row.weight:
            weights = points.setdefault(key, {})
            weights[row.bus] = weights.get(row.bus, 0) + row.weight
    return points


def _interfaces(rows: Sequence[InterfaceRow], names: BranchNames) -> dict[str, Interface]:
    directions: defaultdict[str, dict[int, float]] = defaultdict(dict)
    for row in rows:
        number, sign = names.find(row.branch)[0]
        directions[row.interface][number] = sign * (1 if row.direction is None else row.direction)
    return {
        row.interface: Interface(directions=directions[row.interface], min_mw=row.min_mw, max_mw=row.max_mw)
        for row in rows
    }


def _contingencies(action: LoadNetwork, names: BranchNames) -> Literal["all"] | dict[str, tuple[int, ...]]:
    if isinstance(action.contingencies, str):
        return "all" if action.contingencies == "all" else {}
    lost_together: defaultdict[str, set[int]] = defaultdict(set)
    for row in action.contingencies:
        lost_together[row.contingency].update(each.number for each in names.find(row.branch))
    return {name: names.outage(branches) for name, branches in lost_together.items()}
