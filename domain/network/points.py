"""Points of injection and withdrawal. Events know a point by its key: the first name, or PTID, that it had."""

from collections.abc import Generator, Iterator

from domain.core.books import Books
from domain.core.errors import require
from domain.core.events import Event
from domain.network.actions import RegisterPoint
from domain.network.events import PointRegistered, PointsMerged
from domain.network.state import Points


def record_point(
    books: Books, name: str | None, ptid: str | None = None, zone: str | None = None
) -> Generator[Event, None, str]:
    """Record whatever is new about a point, and return its key."""
    points = books[Points]
    named, numbered = points.names.get((name or "").casefold()), points.ptids.get(ptid or "")
    if name and not named and not ptid and name in points.ptids:
        numbered, name = points.ptids[name], None
    if named and ptid:
        known_ptid = points.by_key[named].ptid
        require(known_ptid in (None, ptid), f"{name} already has the PTID {known_ptid}, not {ptid}")
    if named and numbered and named != numbered:
        yield PointsMerged(point=numbered, into=named)
    key = named or numbered or name or ptid or ""
    if not (named or numbered) and (key in points.by_key or key in points.merged):
        key = books.fresh_name(f"{key}#", points.by_key.__contains__)
    known = points.by_key.get(key)
    if known is None or (name and not named) or (ptid and not known.ptid) or zone not in (None, known.zone):
        yield PointRegistered(point=key, name=name, ptid=ptid, zone=zone)
    return key


def meet_point(books: Books, name: str | None, ptid: str | None = None) -> Generator[Event, None, str]:
    """Register a point that an import names, and say so. A new point written in digits is a PTID."""
    points = books[Points]
    if name and name.isdecimal() and ptid in (None, name) and name not in points.names:
        name, ptid = None, name
    count = len(points.by_key)
    key = yield from record_point(books, name, ptid)
    if len(points.by_key) > count:
        books.notes.append(f"registered the point {key}")
    return key


def register_point(action: RegisterPoint, books: Books) -> Iterator[Event]:
    yield from record_point(books, action.point, action.ptid, action.zone)
