"""Points of injection and withdrawal. Events know a point by its key: the first name, or PTID, that it had."""

from collections.abc import Generator, Iterator
from typing import Literal

from pydantic import BaseModel

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.errors import require, unknown
from domain.core.events import Event, Record
from domain.core.history import Register
from domain.core.values import Name


class PointRegistered(Event):
    """A new point, or more facts about a known one."""

    ref_field = "point"

    point: str
    name: str | None = None
    ptid: str | None = None
    zone: str | None = None

    def summary(self) -> str:
        facts = {"name": self.name, "PTID": self.ptid, "zone": self.zone}
        return f"Point {self.point}: " + ", ".join(f"{fact} {value}" for fact, value in facts.items() if value)


class PointsMerged(Event):
    """A point known by its name and one known by its PTID turned out to be the same."""

    ref_field = "point"

    point: str
    into: str

    def summary(self) -> str:
        return f"Point {self.point} is the same as {self.into}"


class Point(BaseModel, defer_build=True):
    name: str | None = None
    ptid: str | None = None
    zone: str | None = None


class Points(Register):
    follows = (PointRegistered, PointsMerged)

    by_key: dict[str, Point] = {}
    names: dict[str, str] = {}
    """From every name that a point has had, in folded case, to its key."""
    ptids: dict[str, str] = {}
    merged: dict[str, str] = {}

    def fold(self, record: Record[PointRegistered | PointsMerged]) -> None:
        event = record.event
        if isinstance(event, PointsMerged):
            gone, kept = self.by_key.pop(event.point), self.by_key[event.into]
            kept.ptid, kept.zone = gone.ptid, kept.zone or gone.zone
            self.merged[event.point] = event.into
            for index in (self.names, self.ptids, self.merged):
                index.update({each: event.into for each, key in index.items() if key == event.point})
            return
        point = self.by_key.setdefault(event.point, Point())
        point.name, point.ptid, point.zone = (
            point.name or event.name,
            event.ptid or point.ptid,
            event.zone or point.zone,
        )
        if event.name:
            self.names[event.name.casefold()] = event.point
        if event.ptid:
            self.ptids[event.ptid] = event.point

    def find(self, text: str) -> str | None:
        """The key of the point with this name, in any letter case, or this PTID."""
        return self.names.get(text.casefold()) or self.ptids.get(text)

    def key(self, text: str) -> str:
        key = self.find(text)
        if key is None:
            raise unknown("point", text, map(self.name, self.by_key))
        return key

    def path(self, poi: str, pow: str) -> tuple[str, str]:
        path = self.key(poi), self.key(pow)
        require(path[0] != path[1], f"the POI and the POW are the same point, {self.name(path[0])}")
        return path

    def current(self, key: str) -> str:
        """The key that an older event's key has since been merged into."""
        return self.merged.get(key, key)

    def all_keys(self, key: str) -> list[str]:
        return [key, *(old for old, new in self.merged.items() if new == key)]

    def name(self, key: str) -> str:
        point = self.by_key.get(self.current(key))
        return (point and point.name) or key

    def zone_of(self, key: str) -> str | None:
        """The key of the point's zone, if that is a point too; else the zone's name, if it has one."""
        zone = self.by_key[self.current(key)].zone
        return zone and (self.find(zone) or zone)


def register_point(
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
    key = yield from register_point(books, name, ptid)
    if len(points.by_key) > count:
        books.notes.append(f"registered the point {key}")
    return key


class RegisterPoint(Action):
    """Register a point, or give a known one its PTID or zone."""

    action: Literal["register_point"] = "register_point"
    point: Name
    ptid: Name | None = None
    zone: Name | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        yield from register_point(books, self.point, self.ptid, self.zone)
