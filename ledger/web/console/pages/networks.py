"""The drawing of the network that a round was cleared on."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from domain.core.api import Term, cents, dollars
from domain.network.branches import NUMBERED
from domain.network.events import NetworkLoaded
from ledger.web.console.screens import Screen
from projections.reporting import Table

NUMBERED_LIMITS = 10


def network_view(
    screen: Screen, where: Mapping[str, str], period: Term, prices: Mapping[str, Decimal], limits: Table
) -> dict[str, Any] | None:
    """With the parameter `around`, only the buses nearest to that limit are drawn."""
    # The layout needs NumPy and SciPy, which are slow to load.
    from ledger.web.console.charts import network as drawing

    network_on = screen.reader.networks_of(where["auction"], where["round"])
    if network_on is None:
        return None
    network = network_on(period.start)
    case, names = network.model.case, network.branch_names()
    # Another season's network numbers its branches differently.
    in_period = [
        row for row in limits if period.start <= row["start"] <= period.end and network_on(row["start"]) is network
    ]
    costliest: dict[str, dict[str, Any]] = {}
    for row in sorted(in_period, key=lambda row: -abs(row["shadow_price"])):
        costliest.setdefault(row["element"], row)
    marked = {
        element: drawing.MarkedLimit(
            rank if rank <= NUMBERED_LIMITS else None, _described(row), _links_of(network, element)
        )
        for rank, (element, row) in enumerate(costliest.items(), 1)
    }
    links = {(each.from_bus, each.to_bus) for each in case.branches if each.in_service and each.from_bus != each.to_bus}
    buses = drawing.nearest_buses(links, [case.reference_bus])
    bus_count = len(buses)
    around = marked.get(screen.given.get("around", ""))
    if around and (first := next((link for link in around.links if link in links), None)):
        buses = drawing.nearest_buses(links, first, drawing.CLOSE_VIEW_BUSES)
    links = {link for link in links if buses.issuperset(link)}
    if not links:
        return None
    weights = {screen.reader.point_name(key): each for key, each in network.model.points.items()}
    points = [drawing.PricedPoint(name, price, weights[name]) for name, price in prices.items() if name in weights]
    bus_names = {bus: f"Bus {bus} {names.bus_name(bus) or ''}".strip() for bus in buses}
    return {
        "name": network.network,
        "chart": drawing.network_chart(links, points, list(marked.values()), bus_names),
        "buses": bus_count,
        "drawn_buses": len(buses),
        "is_large": bus_count > drawing.CLOSE_VIEW_BUSES,
        "limits": {element: limit for element, limit in marked.items() if limit.number},
    }


def _described(limit: dict[str, Any]) -> str:
    name = limit["element_name"]
    element = f"Branch {name}" if name else limit["element"].replace("interface", "Interface", 1)
    outage = f", on the loss of {limit['contingency_name'] or limit['contingency']}" if limit["contingency"] else ""
    if limit["status"] == "exceeded":
        return f"{element}{outage}: exceeded by outstanding rights"
    return f"{element}{outage}: {dollars(cents(limit['shadow_price']))} a MW"


def _links_of(network: NetworkLoaded, element: str) -> list[tuple[int, int]]:
    if numbered := NUMBERED.fullmatch(element):
        numbers = [int(numbered[1])]
    else:
        numbers = list(network.model.interfaces[element.removeprefix("interface ")].directions)
    branches = (network.model.case.branches[number - 1] for number in numbers)
    return [(each.from_bus, each.to_bus) for each in branches]
