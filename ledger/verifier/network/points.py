"""Points of injection and withdrawal. Events know each by a key, and two keys can turn out to be one point."""

from dataclasses import dataclass

from ledger.format.events import HasPath, PointRegistered, PointsMerged
from ledger.format.lots import Lot
from ledger.verifier.core.state import Book, Known


@dataclass
class Point:
    name: str | None = None
    ptid: str | None = None
    zone: str | None = None


class Points(Book):
    in_evidence = "whole"
    by_key: Known[str, Point] = Known("point")
    merged: dict[str, str] = {}
    _keys: dict[str, str] = {}

    def see(self, event: PointRegistered | PointsMerged) -> None:
        if isinstance(event, PointsMerged):
            gone, kept = self.by_key[event.point], self.by_key[event.into]
            del self.by_key[event.point]
            kept.ptid, kept.zone = gone.ptid, kept.zone or gone.zone
            self.merged = {old: event.into if new == event.point else new for old, new in self.merged.items()}
            self.merged[event.point] = event.into
            return
        point = self.by_key.setdefault(event.point, Point())
        point.name = point.name or event.name
        point.ptid = event.ptid or point.ptid
        point.zone = event.zone or point.zone
        self._keys.update({text.casefold(): event.point for text in (event.ptid, event.name) if text})

    def current(self, key: str) -> str:
        """The key that an older event's point has now."""
        return self.merged.get(key, key)

    def path(self, named: HasPath) -> tuple[str, str]:
        return self.current(named.poi), self.current(named.pow)

    def lot(self, lot: Lot) -> Lot:
        return lot._replace(poi=self.current(lot.poi), pow=self.current(lot.pow)) if self.merged else lot

    def find(self, text: str) -> str | None:
        """The key of the point with this name, in any letter case, or this PTID."""
        key = self._keys.get(text.casefold())
        return key and self.current(key)

    def zone_of(self, key: str) -> str | None:
        """The key of the point's zone if that is a point too, or else the zone's name."""
        zone = self.by_key[self.current(key)].zone
        return zone and (self.find(zone) or zone)
