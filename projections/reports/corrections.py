"""Every correction, with who made it, why, and whose dollars it moved."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from domain.auctions.events import RoundEntry, RoundPriced
from domain.core.api import Books, EntryReversed, Event, Record
from domain.core.money import NO_CENTS
from domain.disputes.corrections import CORRECTIONS, correction_terms
from domain.fixed_price.events import FixedPriceBilled
from domain.settlement.events import MonthSettled
from projections.reporting import Query, Report, Rows, View


@dataclass
class Correction:
    first: Record[Any]
    subject: str
    reason: str
    events: list[Event] = field(default_factory=list)

    def changes(self) -> dict[str | None, Decimal]:
        """Give each participant's change in dollars. One that moved none has a row for each party that it names."""
        changes: defaultdict[str | None, Decimal] = defaultdict(Decimal)
        for event in self.events:
            for posting in event.posted():
                changes[posting.participant] += posting.amount
        if moved := {participant: change for participant, change in changes.items() if change}:
            return dict(sorted(moved.items()))
        parties = sorted({party for event in self.events for party in event.tags().parties})
        return dict.fromkeys(parties, NO_CENTS) if parties else {None: NO_CENTS}


@Report("position at actor subject reason participant change", audience="staff", totals="change")
def corrections(view: View, query: Query) -> Rows:
    """Each correction and resettlement, with who made it and why, and each participant's change in dollars."""
    for correction in _corrections(view.books):
        first = correction.first
        for participant, change in correction.changes().items():
            yield first.position, first.at, first.actor, correction.subject, correction.reason, participant, change


def _corrections(books: Books) -> list[Correction]:
    """Events that were recorded together, about one subject and for one reason, are one correction."""
    found: dict[object, Correction] = {}
    latest: Correction | None = None
    latest_position = 0
    for record in books.records(*CORRECTIONS, FixedPriceBilled):
        event: Any = record.event
        terms = correction_terms(event)
        if isinstance(event, FixedPriceBilled):
            # A bill that straight follows its own reversal is the replacement.
            replaces = latest and latest_position == record.position - 1 and latest.subject == f"TCC {event.tcc}"
            if latest and replaces and isinstance(latest.events[-1], EntryReversed):
                latest.events.append(event)
        elif terms.is_listed(books, record):
            correction = Correction(record, terms.subject(event), event.reason or "resettlement")
            if isinstance(event, RoundPriced | MonthSettled):
                correction.events += _entries_behind(books, record.position, event)
                found[record.position] = correction
            else:
                together = record.at, record.recorded_at, record.actor, correction.subject, correction.reason
                latest, latest_position = found.setdefault(together, correction), record.position
                latest.events.append(event)
    return list(found.values())


def _entries_behind(books: Books, position: int, event: RoundPriced | MonthSettled) -> Iterator[Event]:
    """A resettlement posts only differences. A round's new result reverses all entries of the one that it replaces."""
    if isinstance(event, MonthSettled):
        yield from (books.record(each).event for each in range(position - event.entry_count, position))
        return
    results = books.records(RoundPriced, auction=event.auction, round=event.round)
    replaced = max(each.position for each in results if each.position < position)
    for entry in books.records(RoundEntry, auction=event.auction, round=event.round, after=replaced):
        if entry.event.result == replaced:
            yield EntryReversed.of(entry, "")
        elif entry.event.result == position:
            yield entry.event
