"""The known points, and the networks that they lie on."""

from pydantic import BaseModel

from domain.core.errors import require, unknown
from domain.core.events import Record
from domain.core.history import Register
from domain.network.events import NetworkLoaded, PointRegistered, PointsMerged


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


class NetworkPoints(Register):
    """The points of each network, so that a bid is checked without reading the whole model."""

    follows = (NetworkLoaded,)
    snapshot_after = 1

    by_network: dict[str, set[str]] = {}

    def fold(self, record: Record[NetworkLoaded]) -> None:
        self.by_network[record.event.network] = set(record.event.model.points)
