"""Registering a point, and correcting one. A wrong PTID may have brought it another's names, rights and prices."""

from collections.abc import Iterator

from domain.core.api import Books, Event, Record, Refused, decides, require
from domain.holdings.lots import lots, movements
from domain.network.actions import RegisterPoint
from domain.network.events import PointCorrected, PointRegistered
from domain.network.points import new_key, record_point
from domain.network.state import NetworkPoints, Points
from domain.settlement.point_prices import divided, merged_prices, require_final_prices_kept, restated


@decides(RegisterPoint)
def register_point(action: RegisterPoint, books: Books) -> Iterator[Event]:
    points = books[Points]
    if action.reason and (points.find(action.point) or action.ptid in points.ptids):
        before = books.as_of(books.position)
        yield from _corrected(action, books, action.reason)
        require_final_prices_kept(before, books)
    else:
        yield from record_point(books, action.point, action.ptid, action.zone)


def _corrected(action: RegisterPoint, books: Books, reason: str) -> Iterator[Event]:
    """A field that is left out stays as it is, and one that is null is cleared."""
    points, name, start = books[Points], action.point, books.position
    if not points.find(name):
        yield from record_point(books, name, action.ptid)
    point = points.by_key[points.key(name)]
    if name.casefold() not in points.names:
        require(point.name, f"the point {name} is known only by its PTID: register_point with its name", "wrong_state")
        name = points.name(points.key(name))
    old_ptid = point.ptid
    ptid = action.ptid if "ptid" in action.model_fields_set else old_ptid
    if old_ptid not in (None, ptid):
        yield from _give_up_ptid(books, name, reason)
    if ptid != old_ptid and (holder := points.ptids.get(ptid or "")) and points.by_key[holder].name:
        # Two points may have had each other's PTIDs, or one may have been given the other's.
        is_other = _is_in_use(books, holder) if old_ptid else _lie_apart(books, holder, points.key(name))
        if is_other:
            books.notes.append(f"{points.name(holder)} had the PTID {ptid}: give it its own, with register_point")
            yield from _give_up_ptid(books, points.name(holder), reason)
    if ptid and ptid != old_ptid:
        if holder := points.ptids.get(ptid):
            yield from merged_prices(books, points.key(name), holder, reason)
        yield from record_point(books, name, ptid)
    point = points.by_key[key := points.key(name)]
    zone = action.zone if "zone" in action.model_fields_set else point.zone
    if (name, zone) != (point.name, point.zone) or (books.position > start and old_ptid in (None, ptid)):
        yield PointCorrected(point=key, name=name, ptid=ptid, zone=zone, reason=reason)


def _give_up_ptid(books: Books, name: str, reason: str) -> Iterator[Event]:
    """The name keeps what was recorded under it. All else that the point has came by the PTID, and stays with that."""
    points = books[Points]
    was = points.key(name)
    ptid, keys = points.by_key[was].ptid or was, points.all_keys(was)
    key = next((each for each in keys if _first_name(books, each).casefold() == name.casefold()), new_key(books, name))
    named_at = next((each.position for each in _registrations(books, key) if each.event.name), books.position)
    prices = list(divided(books, keys, key, named_at))
    names = [each.event.name for own in keys for each in _registrations(books, own) if each.event.name]
    names = [each for each in names if points.find(each) == was and each.casefold() != name.casefold()]
    other = next((each for each in keys if each != key), new_key(books, ptid) if names or prices else None)

    yield PointCorrected(point=key, name=name, zone=_zone(books, key), other=other, reason=reason)
    if other is None:
        books.notes.append(f"{name} keeps its prices; if any came by the PTID {ptid}, import the right ones")
        return
    if other != was:
        other_name = _first_name(books, other) or next(iter(names), None)
        yield PointRegistered(point=other, name=other_name, ptid=ptid, zone=_zone(books, other))
    for own, others in prices:
        yield from restated({key: (own, was), other: (others, was)}, reason)
    _require_rights_apart(books, key, other)
    books.notes.append(
        f"the prices of the PTID {ptid} are now at {points.name(other)}, and not at {name}; rights and networks "
        "that were recorded while the two were one may need to be recorded again"
    )


def _registrations(books: Books, key: str) -> Iterator[Record[PointRegistered | PointCorrected]]:
    return books.records(PointRegistered, PointCorrected, ref=key)


def _first_name(books: Books, key: str) -> str:
    """Give the name that a point went by before any merger, or nothing if it had none."""
    name = ""
    for record in _registrations(books, key):
        if record.event.name and (not name or isinstance(record.event, PointCorrected)):
            name = record.event.name
    return name


def _zone(books: Books, key: str) -> str | None:
    zone = None
    for record in _registrations(books, key):
        if record.event.zone or isinstance(record.event, PointCorrected):
            zone = record.event.zone
    return zone


def _is_in_use(books: Books, key: str) -> bool:
    """A point that only a file of prices has named may be this one by another name."""
    keys = set(books[Points].all_keys(key))
    if any(keys & on_network for on_network in books[NetworkPoints].by_network.values()):
        return True
    return any(key in each.movement.path for each in movements(books))


def _lie_apart(books: Books, *keys: str) -> bool:
    """Points that one network lists separately are not one point by two names."""
    names = [set(books[Points].all_keys(key)) for key in keys]
    return any(all(each & listed for each in names) for listed in books[NetworkPoints].by_network.values())


def _require_rights_apart(books: Books, *keys: str) -> None:
    """A sale that was made while the two were one may have taken MW at one point that were held at the other."""
    for lot in lots(books):
        if lot.mw < 0 and set(keys) & set(lot.path):
            taken = [each for each in movements(books, tcc=lot.tcc, path=lot.path) if each.movement.mw < 0]
            problem = f"{lot.tcc} moved while the two points were one, so first reverse event {taken[-1].position}"
            raise Refused(problem, code="wrong_state")
