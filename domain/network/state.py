"""The known points, and the networks that they lie on."""

from pydantic import BaseModel

from domain.core.api import Record, Register, require, unknown
from domain.network.events import NetworkLoaded, PointCorrected, PointRegistered, PointsMerged


class Point(BaseModel, defer_build=True):
    name: str | None = None
    ptid: str | None = None
    zone: str | None = None


class Points(Register):
    """These are all the known points, and the ways to find the key of one."""

    follows = (PointRegistered, PointsMerged, PointCorrected)

    by_key: dict[str, Point] = {}
    names: dict[str, str] = {}
    """This leads from every name that a point has had, in folded case, to its key."""
    ptids: dict[str, str] = {}
    merged: dict[str, str] = {}

    def fold(self, record: Record[PointRegistered | PointsMerged | PointCorrected]) -> None:
        if isinstance(record.event, PointsMerged):
            self._merge(record.event)
        elif isinstance(record.event, PointCorrected):
            self._correct(record.event)
        else:
            self._register(record.event)

    def _register(self, event: PointRegistered) -> None:
        point = self.by_key.setdefault(event.point, Point())
        point.name = point.name or event.name
        point.ptid = event.ptid or point.ptid
        point.zone = event.zone or point.zone
        if event.name:
            self.names[event.name.casefold()] = event.point
        if event.ptid:
            self.ptids[event.ptid] = event.point

    def _merge(self, event: PointsMerged) -> None:
        gone = self.by_key.pop(event.point)
        kept = self.by_key[event.into]
        kept.ptid = gone.ptid
        kept.zone = kept.zone or gone.zone
        self.merged[event.point] = event.into
        self._redirect(event.point, event.into)

    def _correct(self, event: PointCorrected) -> None:
        was = self.names[event.name.casefold()]
        if event.other:
            self._redirect(was, event.other)
            self.by_key.setdefault(event.other, Point())
            self.merged = {old: new for old, new in self.merged.items() if old not in (event.point, event.other)}
        elif event.ptid is None:
            self.ptids.pop(self.by_key[was].ptid or "", None)
        self.by_key[event.point] = Point(name=event.name, ptid=event.ptid, zone=event.zone)
        self.names[event.name.casefold()] = event.point

    def _redirect(self, old: str, new: str) -> None:
        for index in (self.names, self.ptids, self.merged):
            index.update({each: new for each, key in index.items() if key == old})

    def find(self, text: str) -> str | None:
        """Give the key of the point with this name, in any letter case, or this PTID."""
        return self.names.get(text.casefold()) or self.ptids.get(text)

    def key(self, text: str) -> str:
        key = self.find(text)
        if key is None:
            raise unknown("point", text, map(self.name, self.by_key), is_public=True)
        return key

    def path(self, poi: str, pow: str) -> tuple[str, str]:
        poi_key = self.key(poi)
        pow_key = self.key(pow)
        require(poi_key != pow_key, f"the POI and the POW are the same point, {self.name(poi_key)}")
        return poi_key, pow_key

    def current_path(self, poi: str, pow: str) -> tuple[str, str]:
        return self.current(poi), self.current(pow)

    def current(self, key: str) -> str:
        """Give the key that an older event's key has since been merged into."""
        return self.merged.get(key, key)

    def all_keys(self, key: str) -> list[str]:
        return [key, *(old for old, new in self.merged.items() if new == key)]

    def name(self, key: str) -> str:
        point = self.by_key.get(self.current(key))
        return point.name if point and point.name else key

    def zone_of(self, key: str) -> str | None:
        """Give the key of the point's zone if that is a point too, and otherwise the zone's name, if it has one."""
        zone = self.by_key[self.current(key)].zone
        return zone and (self.find(zone) or zone)


class NetworkPoints(Register):
    """This keeps the points of each network, so that a bid is checked without reading the whole model."""

    follows = (NetworkLoaded,)
    snapshot_after = 1

    by_network: dict[str, set[str]] = {}

    def fold(self, record: Record[NetworkLoaded]) -> None:
        self.by_network[record.event.network] = set(record.event.model.points)
