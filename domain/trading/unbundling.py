"""Replacing a TCC by legs that together pay the same (19.9.3)."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby, pairwise

from domain.auctions.selling import unpledged
from domain.capacity.reducible import reducible_sets_stay_whole
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import Refused, require
from domain.core.events import Event, Movement
from domain.holdings.kinds import KINDS
from domain.holdings.lots import lots
from domain.network.state import Points
from domain.trading.actions import Unbundle
from domain.trading.events import TccUnbundled


def _restrictions(books: Books, lot: Movement) -> Iterator[str]:
    """Give each reason why a lot must stay on its own path."""
    yield from reducible_sets_stay_whole(books, lot)
    label = KINDS[lot.kind].label
    if not KINDS[lot.kind].earns_rent:
        yield f"{lot.tcc} is {label}, which earns no Congestion Rent"
    if lot.kind.startswith(("fixed_price", "incremental")):
        yield f"{lot.tcc} is {label}, whose payments and surrender follow its whole path"


def _replaced(held: Sequence[Movement], route: Sequence[str], legs: Sequence[str]) -> tuple[Movement, ...]:
    paths = list(zip(legs, pairwise(route), strict=True))
    parts = (lot._replace(tcc=leg, poi=poi, pow=pow) for leg, (poi, pow) in paths for lot in held)
    return *(lot.reversed() for lot in held), *parts


def unbundle(action: Unbundle, books: Books) -> Iterator[Event]:
    held = _held(action, books)
    route = _route(action, books[Points], held[0].poi, held[0].pow)
    first = 1
    while any(books.has_tcc(f"{action.tcc}/{first + index}") for index in range(len(route) - 1)):
        first += 1
    legs = tuple(f"{action.tcc}/{first + index}" for index in range(len(route) - 1))
    yield TccUnbundled(
        tcc=action.tcc, participant=action.holder, route=route, legs=legs, movements=_replaced(held, route, legs)
    )


def _held(action: Unbundle, books: Books) -> list[Movement]:
    start = action.start or books.today
    owned = [lot for lot in lots(books, tcc=action.tcc, during=Term(start, date.max)) if lot.owner == action.holder]
    hint = "" if action.start else "; for past days, give `at` or `start`"
    require(owned, f"{action.holder} owns no MW of a TCC named {action.tcc!r} from {start} on{hint}")
    held = [lot for lot in owned if lot.primary_holder == action.holder]
    require(held, f"only its Primary Holder may unbundle {action.tcc}, and that is {owned[0].primary_holder} (19.9.3)")
    if bars := dict.fromkeys(bar for lot in held for bar in _restrictions(books, lot)):
        raise Refused(*(f"{bar}, so it cannot be unbundled (19.9.3)" for bar in bars))
    free = [lot for lot in unpledged(books, held) if lot.mw > 0]
    require(free == held, f"MW of {action.tcc} are on offer in an auction: withdraw that offer first (19.9.1)")
    return held


def _route(action: Unbundle, points: Points, poi: str, pow: str) -> tuple[str, ...]:
    if action.via:
        route = (poi, *map(points.key, action.via), pow)
        require(len(set(route)) == len(route), "via repeats a point, or names one of the TCC's own ends")
        return route
    zones = [zone for end in (poi, pow) if (zone := points.zone_of(end))]
    for zone in zones:
        require(zone in points.by_key, f"the zone {zone} is not registered as a point: register it, or give via")
    route = tuple(point for point, _ in groupby((poi, *zones, pow)))
    require(
        len(set(route)) == len(route) > 2,
        f"no zone lies between {points.name(poi)} and {points.name(pow)}, so give via (19.9.3)",
    )
    return route
