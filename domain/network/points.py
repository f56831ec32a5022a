"""Points of injection and withdrawal. Events know a point by its key: the first name, or PTID, that it had."""

from collections.abc import Generator

from domain.core.api import Books, Event, require
from domain.core.errors import require_none
from domain.network.events import PointRegistered, PointsMerged
from domain.network.state import Points


def record_point(
    books: Books, name: str | None, ptid: str | None = None, zone: str | None = None
) -> Generator[Event, None, str]:
    """Record whatever is new about a point, and return its key."""
    points = books[Points]
    key_by_name = points.names.get((name or "").casefold())
    key_by_ptid = points.ptids.get(ptid or "")
    if name and not key_by_name and not ptid and name in points.ptids:
        # What was given as a name is the PTID of a known point.
        key_by_ptid = points.ptids[name]
        name = None
    if key_by_name and ptid:
        known_ptid = points.by_key[key_by_name].ptid
        problem = f"{name} already has the PTID {known_ptid}, not {ptid}; to correct it, register_point with a reason"
        require(known_ptid in (None, ptid), problem, "duplicate")
    if key_by_name and key_by_ptid and key_by_name != key_by_ptid:
        require_none(books.rules.merge_obstacles(books, key_by_name, key_by_ptid), "duplicate")
        yield PointsMerged(point=key_by_ptid, into=key_by_name)

    key = key_by_name or key_by_ptid or new_key(books, name or ptid or "")
    known = points.by_key.get(key)
    has_new_name = name and not key_by_name
    if known is None or has_new_name or (ptid and not known.ptid) or zone not in (None, known.zone):
        yield PointRegistered(point=key, name=name, ptid=ptid, zone=zone)
    return key


def meet_point(books: Books, name: str | None, ptid: str | None = None) -> Generator[Event, None, str]:
    """Register a point that an import names, and say so. A new point written in digits is a PTID."""
    points = books[Points]
    if name and name.isdecimal() and ptid in (None, name) and name not in points.names:
        ptid = name
        name = None
    known_count = len(points.by_key)
    key = yield from record_point(books, name, ptid)
    if len(points.by_key) > known_count:
        books.notes.append(f"registered the point {key}")
    return key


def new_key(books: Books, wanted: str) -> str:
    """One point's name can be another's PTID, so the key that is wanted may be taken."""
    points = books[Points]
    if wanted in points.by_key or wanted in points.merged:
        return books.fresh_name(f"{wanted}#", lambda key: key in points.by_key)
    return wanted
