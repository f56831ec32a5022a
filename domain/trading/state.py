"""Which sales, elections and unbundlings a later correction may bear on. The others are never looked at again."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, NamedTuple

from domain.core.api import EntryReversed, Record, Register
from domain.holdings.events import TccIssued, TccUnbundled, TitleTaken
from domain.participants.events import ParticipantRegistered
from domain.trading.events import PrimaryHolderElected, SaleReported


class Report(NamedTuple):
    at: datetime
    seller: str
    buyer: str

    def may_replace(self, other: "Report") -> bool:
        return self.at <= other.at and (self.seller == other.seller or self.buyer == other.buyer)


class Titles(Register):
    follows = (TitleTaken, TccUnbundled, TccIssued, EntryReversed, ParticipantRegistered)

    places: dict[int, int] = {}
    """For the position of each one that stands, this is where it was first made."""
    reports: dict[int, Report] = {}
    """These are the sales that stand, by position."""
    withdrawn: dict[int, Report] = {}
    """These are the sales that were reversed, by place."""
    turns: dict[int, int] = {}
    """For the place of each sale that was reported again, this is the place of the report that was reversed."""
    by_tcc: dict[str, dict[int, datetime]] = {}
    elections: dict[str, dict[int, datetime]] = {}
    """These are the positions and dates of each buyer's elections."""
    inputs: dict[int, int] = {}
    """For the position of each one that has had a new input, this is the position of the last."""

    def turn(self, place: int) -> tuple[int, int]:
        """Entries are decided in this order. A sale that is reported again keeps the turn of its first report."""
        return self.turns.get(place, place), place

    def fold(self, record: Record[Any]) -> None:
        match event := record.event:
            case ParticipantRegistered():
                elections = self.elections.get(event.participant, {})
                self._mark((each for each, at in elections.items() if event.reason or record.at <= at), record)
            case EntryReversed():
                if report := self.reports.pop(event.reverses, None):
                    self.withdrawn[self.places[event.reverses]] = report
                self.places.pop(event.reverses, None)
                self.inputs.pop(event.reverses, None)
                self._mark_tccs(record)
                # It may have freed credit.
                for party in event.tags().parties if event.movements and not event.round else ():
                    self._mark((each for each in self.elections.get(party, ()) if each > event.reverses), record)
            case TccIssued():
                self._mark_tccs(record)
            case SaleReported() | PrimaryHolderElected() | TccUnbundled():
                self._add(record)

    def _add(self, record: Record[SaleReported | PrimaryHolderElected | TccUnbundled]) -> None:
        event = record.event
        place = event.in_place_of or record.position
        tccs = {lot.tcc for lot in event.movements} if isinstance(event, SaleReported) else {event.tcc}
        buyer = event.buyer if isinstance(event, SaleReported) else event.participant
        if isinstance(event, SaleReported):
            self._add_sale(record, Report(record.at, event.seller, event.buyer))
        if self.turn(place) < (record.position, record.position):
            # An entry that is made again may give the later ones other MW, or leave them other credit.
            moved = (each for lot in event.movements for each in self.by_tcc.get(lot.tcc, ()))
            later = [
                *moved,
                *(each for tcc in tccs for each in self.by_tcc.get(tcc, ())),
                *self.elections.get(buyer, ()),
            ]
            self._mark((each for each in later if self.turn(self.places.get(each, 0)) > self.turn(place)), record)
        self.places[record.position] = place
        for tcc in tccs:
            self.by_tcc.setdefault(tcc, {})[record.position] = record.at
        if isinstance(event, PrimaryHolderElected) or getattr(event, "elected", False):
            self.elections.setdefault(buyer, {})[record.position] = record.at

    def _add_sale(self, record: Record[Any], report: Report) -> None:
        self.reports[record.position] = report
        if record.event.in_place_of:
            self.withdrawn.pop(record.event.in_place_of, None)
            return
        for tcc in {lot.tcc for lot in record.event.movements}:
            self._mark((each for each, at in self.by_tcc.get(tcc, {}).items() if record.at < at), record)
        if replaced := [place for place, each in self.withdrawn.items() if report.may_replace(each)]:
            del self.withdrawn[min(replaced)]
            self.turns[record.position], _ = self.turn(min(replaced))
            if record.event.election_failure:
                # The credit that it lacked may have gone to a purchase whose turn is later.
                self.inputs[record.position] = record.position

    def _mark_tccs(self, record: Record[Any]) -> None:
        for tcc in {lot.tcc for lot in record.event.movements}:
            self._mark(self.by_tcc.get(tcc, ()), record)

    def _mark(self, positions: Iterable[int], cause: Record[Any]) -> None:
        self.inputs.update({each: cause.position for each in positions if each in self.places})
