"""Points of injection and withdrawal. Events know each by a key, and two keys can turn out to be one point."""

from dataclasses import dataclass

from ledger.format.events import HasPath, PointCorrected, PointRegistered, PointsMerged
from ledger.format.lots import Lot
from ledger.verifier.core.state import Book, Known
from ledger.verifier.core.verdicts import given

# After one of these, a key that an older event used may stand for another point.
PointsChanged = PointsMerged | PointCorrected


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

    def see(self, event: PointRegistered | PointsChanged) -> None:
        if isinstance(event, PointCorrected):
            self._correct(event)
            return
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

    def _correct(self, event: PointCorrected) -> None:
        was = given(self.find(event.name), f"the point {event.name}")
        if event.other:
            self._keys = {text: event.other if self.current(key) == was else key for text, key in self._keys.items()}
            self.merged = {old: event.other if new == was else new for old, new in self.merged.items()}
            for key in (event.point, event.other):
                self.merged.pop(key, None)
            self.by_key.setdefault(event.other, Point())
        elif not event.ptid:
            self._keys.pop((self.by_key[was].ptid or "").casefold(), None)
        self.by_key[event.point] = Point(event.name, event.ptid, event.zone)
        self._keys[event.name.casefold()] = event.point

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
