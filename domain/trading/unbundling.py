"""Replacing a TCC by legs that together pay the same (19.9.3)."""

from collections.abc import Iterator
from datetime import date
from itertools import count, groupby, pairwise

from domain.auctions.selling import unpledged
from domain.capacity.reducible import reducible_sets_stay_whole
from domain.core.api import Books, Event, Message, Movement, Party, Term, decides, require
from domain.core.errors import require_none
from domain.holdings.events import TccUnbundled
from domain.holdings.kinds import KINDS
from domain.holdings.lots import lots, opposites
from domain.network.state import Points
from domain.trading.actions import Unbundle


@decides(Unbundle)
def unbundle(action: Unbundle, books: Books) -> Iterator[Event]:
    held = _lots_to_unbundle(action, books)
    route = _route(action, books[Points], held[0].poi, held[0].pow)
    legs = _leg_names(books, action.tcc, len(route) - 1)
    start = action.start or books.today
    yield TccUnbundled(
        tcc=action.tcc,
        participant=action.holder,
        route=route,
        legs=legs,
        start=start,
        movements=_split(held, route, legs),
    )


def unbundled_again(seen: Books, old: TccUnbundled, start: date) -> TccUnbundled:
    """The legs keep their names and their stops, and take the MW that the holder should have had."""
    running = lots(seen, tcc=old.tcc, during=Term(start, date.max))
    held = [lot for lot in running if lot.owner == lot.primary_holder == old.participant and lot.mw > 0]
    if not held:
        return old.model_copy(update={"movements": ()})
    _require_no_restriction(seen, held)
    route = (held[0].poi, *map(seen[Points].current, old.route[1:-1]), held[0].pow)
    require(len(set(route)) == len(route), f"its route now passes an end of {old.tcc}, so reverse the unbundling")
    return old.model_copy(update={"route": route, "movements": _split(held, route, old.legs)})


def _split(held: list[Movement], route: tuple[str, ...], legs: tuple[str, ...]) -> tuple[Movement, ...]:
    moved = opposites(held)
    for leg, (poi, pow) in zip(legs, pairwise(route), strict=True):
        moved += [lot._replace(tcc=leg, poi=poi, pow=pow) for lot in held]
    return tuple(moved)


def _lots_to_unbundle(action: Unbundle, books: Books) -> list[Movement]:
    holder = action.holder
    start = action.start or books.today
    owned = [lot for lot in lots(books, tcc=action.tcc, during=Term(start, date.max)) if lot.owner == holder]
    hint = "" if action.start else "; for past days, give `at` or `start`"
    require(owned, f"{holder} owns no MW of a TCC named {action.tcc!r} from {start} on{hint}", "insufficient_mw")
    held = [lot for lot in owned if lot.primary_holder == holder]
    rule = f"only its Primary Holder may unbundle {action.tcc}"
    require(held, Message(f"{rule}, and that is ", Party(owned[0].primary_holder), " (19.9.3)"), "not_permitted")
    _require_no_restriction(books, held)
    problem = f"MW of {action.tcc} are on offer in an auction: withdraw that offer first (19.9.1)"
    require([lot for lot in unpledged(books, held) if lot.mw > 0] == held, problem, "wrong_state")
    return held


def _require_no_restriction(books: Books, held: list[Movement]) -> None:
    restrictions = dict.fromkeys(each for lot in held for each in _restrictions(books, lot))
    require_none((f"{each}, so it cannot be unbundled (19.9.3)" for each in restrictions), "not_permitted")


def _restrictions(books: Books, lot: Movement) -> Iterator[str]:
    """Give each reason why a lot must stay on its own path."""
    yield from reducible_sets_stay_whole(books, lot)
    kind = KINDS[lot.kind]
    if not kind.earns_rent:
        yield f"{lot.tcc} is {kind.label}, which earns no Congestion Rent"
    if lot.kind.startswith(("fixed_price", "incremental")):
        yield f"{lot.tcc} is {kind.label}, whose payments and surrender follow its whole path"


def _route(action: Unbundle, points: Points, poi: str, pow: str) -> tuple[str, ...]:
    """The route passes through the points that are given, or else through the zones of the TCC's two ends."""
    if action.via:
        route = (poi, *map(points.key, action.via), pow)
        require(len(set(route)) == len(route), "via repeats a point, or names one of the TCC's own ends")
        return route
    zones = [zone for end in (poi, pow) if (zone := points.zone_of(end))]
    for zone in zones:
        problem = f"the zone {zone} is not registered as a point: register it, or give via"
        require(zone in points.by_key, problem, "missing_data")
    # An end may be its own zone, and both ends may lie in one zone.
    route = tuple(point for point, _ in groupby((poi, *zones, pow)))
    require(
        len(route) > 2 and len(set(route)) == len(route),
        f"no zone lies between {points.name(poi)} and {points.name(pow)}, so give via (19.9.3)",
    )
    return route


def _leg_names(books: Books, tcc: str, leg_count: int) -> tuple[str, ...]:
    """The legs take the first run of numbers that no earlier unbundling of the TCC has used."""
    runs = (tuple(f"{tcc}/{first + index}" for index in range(leg_count)) for first in count(1))
    return next(names for names in runs if not any(map(books.has_tcc, names)))
