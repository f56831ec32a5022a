"""Which sales, elections and unbundlings a later correction may bear on. The others are never looked at again."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, NamedTuple

from domain.auctions.events import BidCorrected, RoundPriced, RoundsReopened
from domain.core.api import EntryReversed, Record, Register
from domain.core.remaking import place_of
from domain.holdings.events import TccIssued, TccRetired, TccUnbundled
from domain.participants.events import ParticipantRegistered
from domain.trading.events import PrimaryHolderElected, SaleReported

REPORTED = (SaleReported, PrimaryHolderElected, TccUnbundled, TccRetired)


class Report(NamedTuple):
    """A wrong one is reversed and reported again. The new one keeps its turn, so what rested on it still does."""

    place: int
    at: datetime
    kind: str
    party: str
    other: str
    """This is the seller in a sale, whose party is the buyer. Otherwise it is the TCC."""

    @classmethod
    def of(cls, record: Record[Any]) -> "Report":
        event = record.event
        if isinstance(event, SaleReported):
            return cls(place_of(record), record.at, "sale", event.buyer, event.seller)
        return cls(place_of(record), record.at, type(event).__name__, event.participant, event.tcc)

    def may_replace(self, old: "Report") -> bool:
        return self.kind == old.kind and self.at <= old.at and (self.party == old.party or self.other == old.other)


class Titles(Register):
    follows = (*REPORTED, TccIssued, RoundPriced, RoundsReopened, BidCorrected, EntryReversed, ParticipantRegistered)

    standing: dict[int, Report] = {}
    """They are kept by position."""
    withdrawn: dict[int, Report] = {}
    """These are the reversed reports that have no successor, by the position of the reversal."""
    taken_over: dict[int, tuple[int, int]] = {}
    """For the place of each successor, these are the turn that it took and the position of that reversal."""
    emptied: list[int] = []
    """These were left with no MW when they were made again."""
    by_tcc: dict[str, dict[int, datetime]] = {}
    elections: dict[str, dict[int, datetime]] = {}
    """These are the positions and dates of each buyer's elections."""
    first_results: dict[str, int] = {}
    """This is the position of each auction's first result."""
    inputs: dict[int, int] = {}
    """For the position of each one that has had a new input, this is the position of the last."""

    def turn(self, place: int) -> tuple[int, int]:
        """Sort by this to put entries in their turns."""
        return self.taken_over.get(place, (place,))[0], place

    def replaces_an_input(self, place: int, decided_at: int) -> bool:
        """Tell whether a report is the successor of one that stood when the decision at that place was made."""
        _, reversed_at = self.taken_over.get(place, (0, 0))
        return self.turn(place) < self.turn(decided_at) < (reversed_at, 0)

    def fold(self, record: Record[Any]) -> None:
        match event := record.event:
            case ParticipantRegistered():
                elections = self.elections.get(event.participant, {})
                self._mark((each for each, at in elections.items() if event.reason or record.at <= at), record)
            case EntryReversed():
                if report := self.standing.pop(event.reverses, None):
                    self.withdrawn[record.position] = report
                self.inputs.pop(event.reverses, None)
                self._mark_tccs(record)
                # It may have freed credit.
                for party in event.tags().parties if event.movements and not event.round else ():
                    self._mark((each for each in self.elections.get(party, ()) if each > event.reverses), record)
            case TccIssued():
                self._mark_tccs(record)
            case RoundPriced():
                # An award that was lost may be won again, with nothing to reverse.
                self._mark(self.emptied if event.reason else (), record)
                first = self.first_results.setdefault(event.auction, record.position)
                if event.reason:
                    self._mark_elections(first, record)
            case RoundsReopened():
                self._mark_elections(self.first_results[event.auction], record)
            case BidCorrected():
                self._mark(self.elections.get(event.participant, ()), record)
            case _:
                self._add(record, Report.of(record))

    def _add(self, record: Record[Any], report: Report) -> None:
        event, position = record.event, record.position
        tccs = {lot.tcc for lot in event.movements} if isinstance(event, SaleReported) else {event.tcc}
        self._take_a_turn(report, position)
        turn = self.turn(report.place)
        if turn < (position, position):
            # An entry that is made again may give the later ones other MW, or leave them other credit.
            moved = tccs | {lot.tcc for lot in event.movements}
            others = [
                *(each for tcc in moved for each in self.by_tcc.get(tcc, ())),
                *self.elections.get(report.party, ()),
            ]
            standing = filter(self.standing.__contains__, others)
            self._mark((each for each in standing if self.turn(self.standing[each].place) > turn), record)
        for tcc in tccs if report.place == position else ():
            self._mark((each for each, at in self.by_tcc.get(tcc, {}).items() if record.at < at), record)
        self.standing[position] = report
        if isinstance(event, TccRetired):
            return
        for tcc in tccs:
            self.by_tcc.setdefault(tcc, {})[position] = record.at
        if isinstance(event, PrimaryHolderElected) or getattr(event, "elected", False):
            self.elections.setdefault(report.party, {})[position] = record.at
        if not event.movements:
            self.emptied.append(position)
        if position in self.taken_over and getattr(event, "election_failure", None):
            # The credit that it lacked may have gone to a purchase whose turn is later.
            self.inputs[position] = position

    def _take_a_turn(self, report: Report, position: int) -> None:
        is_remade = report.place < position
        for reversed_at, old in sorted(self.withdrawn.items(), key=lambda each: each[1].place):
            if old.place == report.place if is_remade else report.may_replace(old):
                del self.withdrawn[reversed_at]
                if not is_remade:
                    self.taken_over[position] = self.turn(old.place)[0], reversed_at
                return

    def _mark_elections(self, after: int, cause: Record[Any]) -> None:
        """Another result may tie up more or less of any buyer's credit."""
        self._mark((each for own in self.elections.values() for each in own if each > after), cause)

    def _mark_tccs(self, record: Record[Any]) -> None:
        for tcc in {lot.tcc for lot in record.event.movements}:
            self._mark(self.by_tcc.get(tcc, ()), record)

    def _mark(self, positions: Iterable[int], cause: Record[Any]) -> None:
        self.inputs.update({each: cause.position for each in positions if each in self.standing})
