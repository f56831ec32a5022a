"""What makes a power-flow model, and the rows that come with it, unfit to be recorded."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from domain.core.api import Problem, Refused
from domain.network.actions import BranchRow, InterfaceRow, PointRow, Row
from domain.network.branches import BranchNames, Labels
from solver.api import Case


def at_row(row: Row, problem: str) -> str:
    return f"{row.place}: {problem}" if row.place else problem


def connected_buses(case: Case) -> set[int]:
    """Give the buses that branches in service join to the Reference Bus."""
    neighbours: defaultdict[int, list[int]] = defaultdict(list)
    for branch in case.branches:
        if branch.in_service:
            neighbours[branch.from_bus].append(branch.to_bus)
            neighbours[branch.to_bus].append(branch.from_bus)
    reached = {case.reference_bus}
    frontier = [case.reference_bus]
    while frontier:
        fresh = set(neighbours[frontier.pop()]) - reached
        reached |= fresh
        frontier += fresh
    return reached


def case_problems(case: Case) -> Iterator[str]:
    buses = set(case.buses)
    if len(buses) < len(case.buses) or case.reference_bus not in buses or case.base_mva <= 0:
        yield "the case needs distinct bus numbers, a Reference Bus among them, and a positive base MVA"
    for number, branch in enumerate(case.branches, 1):
        if not {branch.from_bus, branch.to_bus} <= buses:
            yield f"branch {number} ends at a bus that the case does not have"
        if branch.in_service and branch.reactance == 0:
            yield f"branch {number} has zero reactance"
        if min(branch.rate_a_mw, branch.rate_c_mw) < 0:
            yield f"branch {number} has a negative rating"


def point_problems(case: Case, rows: Sequence[PointRow]) -> Iterator[str]:
    buses = set(case.buses)
    connected = connected_buses(case)
    points_with_weight = {row.point.casefold() for row in rows if row.weight}
    for row in rows:
        if row.bus not in buses:
            yield at_row(row, f"point {row.point} lies on the unknown bus {row.bus}")
        elif row.weight and row.bus not in connected:
            yield at_row(row, f"point {row.point} lies on bus {row.bus}, which is cut off from the network")
        elif row.point.casefold() not in points_with_weight:
            yield at_row(row, f"every weight of point {row.point} is zero")


def label_problems(case: Case, labels: Labels) -> Iterator[str]:
    if labels.circuits and len(labels.circuits) != len(case.branches):
        yield "the labels need a circuit for each branch of the case"


def unknown_branches(names: BranchNames, rows: Sequence[BranchRow]) -> Iterator[Problem]:
    for row in rows:
        try:
            names.find(row.branch)
        except Refused as refusal:
            yield Problem(refusal.code, at_row(row, str(refusal)))


def interface_problems(names: BranchNames, rows: Sequence[InterfaceRow]) -> Iterator[str]:
    first_rows: dict[str, InterfaceRow] = {}
    listed: set[tuple[str, int]] = set()
    for row in rows:
        if row.min_mw > row.max_mw:
            yield at_row(row, f"interface {row.interface} has min_mw above max_mw")
        first = first_rows.setdefault(row.interface, row)
        if first.min_mw != row.min_mw or first.max_mw != row.max_mw:
            yield at_row(row, f"interface {row.interface} has other limits in an earlier row")
        if row.direction is None and isinstance(row.branch, int):
            yield at_row(row, f"interface {row.interface} gives branch {row.branch} no direction")
        number = names.find(row.branch)[0].number
        if (row.interface, number) in listed:
            yield at_row(row, f"interface {row.interface} lists branch {row.branch} twice")
        listed.add((row.interface, number))
