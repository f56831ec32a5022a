"""Replacing ETCNL that sinks at a Load Zone by as many MW that sink at its buses (2009 edition, 3.0)."""

from collections.abc import Mapping
from decimal import Decimal

from domain.auctions.auction import Auction
from domain.core.api import Books, Movement, Refused, require
from domain.network.networks import network_named
from domain.network.state import Points
from domain.network.study import current_model, network_on

SECTION = "2009 edition, 3.0"

# For each point, this gives the weight of each of its buses.
BusesByPoint = Mapping[str, Mapping[int, float]]


def part_name(tcc: str, point: str) -> str:
    return f"{tcc}/{point}"


def bus_weights(books: Books, auction: Auction, lot: Movement, given: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Give each point's weight. With none given, they are the zone's own in the auction's first network."""
    require(lot.kind == "etcnl", f"{lot.tcc} is not ETCNL, so it cannot be disaggregated ({SECTION})", "not_permitted")
    points = books[Points]
    buses = _buses_by_point(books, auction)
    weights = _given_weights(points, buses, lot, given) if given else _network_weights(points, buses, lot.pow)
    problem = f"{points.name(lot.poi)} is the POI of {lot.tcc}, and cannot be its POW ({SECTION})"
    require(lot.poi not in weights, problem)
    return dict(sorted(weights.items()))


def _buses_by_point(books: Books, auction: Auction) -> BusesByPoint:
    if not auction.first_networks:
        return {}
    first_network = network_on(auction.first_networks, auction.term.start)
    return current_model(books, network_named(books, first_network).event.model).points


def _given_weights(
    points: Points, buses: BusesByPoint, lot: Movement, given: Mapping[str, Decimal]
) -> dict[str, Decimal]:
    zone = lot.pow
    weights = {points.key(point): weight for point, weight in given.items()}
    require(len(weights) == len(given), "a bus is given twice, under two of its names")
    for point in weights:
        on_the_zones_buses = point in buses and buses[point].keys() <= buses.get(zone, {}).keys()
        problem = f"{points.name(point)} is no bus within {points.name(zone)}, the POW of {lot.tcc} ({SECTION})"
        require(point != zone and (points.zone_of(point) == zone or on_the_zones_buses), problem)
    return weights


def _network_weights(points: Points, buses: BusesByPoint, zone: str) -> dict[str, Decimal]:
    zone_buses = buses.get(zone, {})
    problem = f"the network gives {points.name(zone)} no buses to disaggregate to: name them ({SECTION})"
    require(len(zone_buses) > 1, problem, "missing_data")
    point_at_bus: dict[int, str] = {}
    for point, own_buses in sorted(buses.items()):
        if len(own_buses) == 1:
            (bus,) = own_buses
            point_at_bus.setdefault(bus, point)
    if unnamed := sorted(zone_buses.keys() - point_at_bus.keys()):
        raise Refused(
            f"bus {unnamed[0]} of {points.name(zone)} is no point, so name the points to disaggregate to ({SECTION})",
            code="missing_data",
        )
    return {point_at_bus[bus]: Decimal(str(weight)) for bus, weight in zone_buses.items()}
