"""Which sales, elections and unbundlings a later correction may bear on. The others are never looked at again."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from domain.core.api import EntryReversed, Record, Register
from domain.holdings.events import TccIssued, TccUnbundled, TitleTaken
from domain.participants.events import ParticipantRegistered
from domain.trading.events import PrimaryHolderElected, SaleReported


class Titles(Register):
    follows = (TitleTaken, TccUnbundled, TccIssued, EntryReversed, ParticipantRegistered)

    places: dict[int, int] = {}
    """For the position of each one that stands, this is where it was first made."""
    by_tcc: dict[str, list[int]] = {}
    elections: dict[str, dict[int, datetime]] = {}
    """These are the positions and dates of each buyer's elections."""
    inputs: dict[int, int] = {}
    """For the position of each one that has had a new input, this is the position of the last."""

    def fold(self, record: Record[Any]) -> None:
        match event := record.event:
            case ParticipantRegistered():
                elections = self.elections.get(event.participant, {})
                self._mark((each for each, at in elections.items() if event.reason or record.at <= at), record)
            case EntryReversed():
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
        if event.in_place_of:
            # An entry that is made again may give the later ones other MW, or leave them other credit.
            moved = (each for lot in event.movements for each in self.by_tcc.get(lot.tcc, ()))
            later = [
                *moved,
                *(each for tcc in tccs for each in self.by_tcc.get(tcc, ())),
                *self.elections.get(buyer, ()),
            ]
            self._mark((each for each in later if self.places.get(each, 0) > place), record)
        self.places[record.position] = place
        for tcc in tccs:
            self.by_tcc.setdefault(tcc, []).append(record.position)
        if isinstance(event, PrimaryHolderElected) or getattr(event, "elected", False):
            self.elections.setdefault(buyer, {})[record.position] = record.at

    def _mark_tccs(self, record: Record[Any]) -> None:
        for tcc in {lot.tcc for lot in record.event.movements}:
            self._mark(self.by_tcc.get(tcc, ()), record)

    def _mark(self, positions: Iterable[int], cause: Record[Any]) -> None:
        self.inputs.update({each: cause.position for each in positions if each in self.places})
