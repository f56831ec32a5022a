"""The limits that an auction's power flow monitors, for bidders under a non-disclosure agreement (19.9.8.3)."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from domain.auctions.state import Auctions
from domain.core.money import tidy
from domain.network.events import NetworkLoaded
from domain.network.networks import network_named
from domain.network.state import NetworkPoints
from projections.reporting import Query, Report, Rows, View
from solver.api import Network


def _networks(view: View, query: Query) -> Iterator[NetworkLoaded]:
    books = view.books
    names = (
        books[Auctions].named(query.auction).opened.networks.values()
        if query.auction
        else books[NetworkPoints].by_network
    )
    if query.network:
        network_named(books, query.network)
    return (network_named(books, name).event for name in sorted(set(names)))


def _number(value: float) -> Decimal:
    return tidy(Decimal(repr(value)))


@Report("network interface min_mw max_mw branches branch_names", audience="network", takes="auction")
def interface_limits(view: View, query: Query) -> Rows:
    """Each interface's limits as now recorded, with its branches as number:direction (19.9.8.3)."""
    for loaded in _networks(view, query):
        names = loaded.branch_names()
        for name, each in loaded.model.interfaces.items():
            branches = " ".join(f"{number}:{direction:+g}" for number, direction in each.directions.items())
            limits = _number(each.min_mw), _number(each.max_mw)
            yield loaded.network, name, *limits, branches, "; ".join(map(names.name, each.directions))


@Report(
    "network branch from_bus to_bus reactance tap shift_degrees in_service normal_mw emergency_mw contingencies "
    "circuit name",
    audience="network",
    takes="auction",
)
def branch_limits(view: View, query: Query) -> Rows:
    """Each branch's power-flow data, its limits (blank is none) and the contingencies that lose it (19.9.8.3)."""
    for loaded in _networks(view, query):
        model, names = loaded.model, loaded.branch_names()
        lost_in = _contingencies_by_branch(model)
        for number, each in enumerate(model.case.branches, 1):
            data = map(_number, (each.reactance, each.tap or 1, each.shift_degrees))
            limits = (_number(mw) or None for mw in (each.rate_a_mw, each.rate_c_mw or each.rate_a_mw))
            branch = loaded.network, number, each.from_bus, each.to_bus, *data, each.in_service
            yield *branch, *limits, "; ".join(lost_in[number]), names.circuit(number), names.name(number)


def _contingencies_by_branch(model: Network) -> dict[int, list[str]]:
    outages = model.contingencies
    if outages == "all":
        outages = {
            f"branch {number}": (number,) for number, each in enumerate(model.case.branches, 1) if each.in_service
        }
    lost_in = defaultdict(list)
    for name, branches in outages.items():
        for number in branches:
            lost_in[number].append(name)
    return lost_in
