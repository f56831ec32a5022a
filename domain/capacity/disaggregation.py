"""Replacing ETCNL that sinks at a Load Zone by as many MW that sink at its buses (2009 edition, 3.0)."""

from collections.abc import Mapping
from decimal import Decimal

from domain.auctions.state import Auction
from domain.capacity.steps import horizon
from domain.core.books import Books
from domain.core.errors import Refused, require
from domain.core.events import Movement
from domain.network.networks import network_named
from domain.network.state import Points
from domain.network.study import current_model, network_on

RULE = "2009 edition, 3.0"


def part_name(tcc: str, point: str) -> str:
    return f"{tcc}/{point}"


def bus_weights(books: Books, auction: Auction, lot: Movement, given: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """By point. With none given, the zone's own buses and weights in the auction's first network."""
    require(lot.kind == "etcnl", f"{lot.tcc} is not ETCNL, so it cannot be disaggregated ({RULE})")
    points, networks = books[Points], auction.opened.networks
    model = network_named(books, network_on(networks, horizon(auction).start)).event.model if networks else None
    spread = current_model(books, model).points if model else {}
    zone, zone_buses = points.name(lot.pow), spread.get(lot.pow, {})
    weights = {points.key(point): weight for point, weight in given.items()}
    require(len(weights) == len(given), "a bus is given twice, under two of its names")
    for point in weights:
        inside = points.zone_of(point) == lot.pow or (point in spread and spread[point].keys() <= zone_buses.keys())
        require(
            inside and point != lot.pow, f"{points.name(point)} is no bus within {zone}, the POW of {lot.tcc} ({RULE})"
        )
    if not weights:
        require(len(zone_buses) > 1, f"the network gives {zone} no buses to disaggregate to: name them ({RULE})")
        at_bus = {next(iter(buses)): point for point, buses in sorted(spread.items(), reverse=True) if len(buses) == 1}
        if unnamed := sorted(zone_buses.keys() - at_bus.keys()):
            raise Refused(f"bus {unnamed[0]} of {zone} is no point, so name the points to disaggregate to ({RULE})")
        weights = {at_bus[bus]: Decimal(str(weight)) for bus, weight in zone_buses.items()}
    require(lot.poi not in weights, f"{points.name(lot.poi)} is the POI of {lot.tcc}, and cannot be its POW ({RULE})")
    return dict(sorted(weights.items()))
