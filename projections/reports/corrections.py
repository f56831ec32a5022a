"""Every correction, with who made it, why, and whose dollars it moved."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from heapq import merge
from typing import Any

from domain.accounts.events import CongestionRevenueRecorded
from domain.auctions.events import BidCorrected, RoundEntry, RoundPriced
from domain.capacity.events import CapacityStep, CapacityStepReversed
from domain.core.books import Books
from domain.core.calendar import month_of
from domain.core.events import EntryReversed, Event, Record
from domain.core.money import NO_CENTS
from domain.fixed_price.events import (
    ExtensionRepriced,
    FixedPriceBilled,
    FixedPriceCorrected,
    FixedPriceReinstated,
    RenewalRightRestored,
)
from domain.network.events import NetworkLoaded
from domain.settlement.events import DayAheadPricesRecorded, MonthSettled
from projections.reporting import Query, View, report

# One of these is a correction if it has a reason.
CORRECTING: tuple[type[Event], ...] = (
    EntryReversed,
    BidCorrected,
    NetworkLoaded,
    DayAheadPricesRecorded,
    CapacityStep,
    FixedPriceCorrected,
    FixedPriceReinstated,
    RenewalRightRestored,
    ExtensionRepriced,
    CongestionRevenueRecorded,
)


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


@report("corrections", "position at actor subject reason participant change", audience="staff", totals="change")
def corrections(view: View, query: Query) -> Iterator[tuple[object, ...]]:
    """Each correction and resettlement, with who made it and why, and each participant's change in dollars."""
    books = view.books
    found = [*_round_corrections(books), *_other_corrections(books), *_resettlements(books)]
    for correction in sorted(found, key=lambda each: each.first.position):
        first = correction.first
        for participant, change in correction.changes().items():
            yield first.position, first.at, first.actor, correction.subject, correction.reason, participant, change


def _round_corrections(books: Books) -> Iterator[Correction]:
    """A corrected result takes the place of the one before it, whose entries were all reversed."""
    earlier: dict[tuple[str, str], int] = {}
    for record in books.records(RoundPriced):
        result = record.event
        replaced = earlier.get((result.auction, result.round))
        earlier[result.auction, result.round] = record.position
        if replaced is None or result.reason is None:
            continue
        correction = Correction(record, f"auction {result.auction} round {result.round}", result.reason)
        for entry in books.records(RoundEntry, auction=result.auction, round=result.round, after=replaced):
            if entry.event.result == replaced:
                correction.events.append(EntryReversed.of(entry, result.reason))
            elif entry.event.result == record.position:
                correction.events.append(entry.event)
        yield correction


def _other_corrections(books: Books) -> list[Correction]:
    """Events that were recorded together, about one subject and for one reason, are one correction."""
    found: dict[tuple[object, ...], Correction] = {}
    latest: Correction | None = None
    latest_position = 0
    for record in merge(books.records(*CORRECTING), books.records(FixedPriceBilled), key=lambda each: each.position):
        event = record.event
        if isinstance(event, FixedPriceBilled):
            # A bill that straight follows its own reversal is the replacement.
            replaces = latest and latest_position == record.position - 1 and latest.subject == f"TCC {event.tcc}"
            if latest and replaces and isinstance(latest.events[-1], EntryReversed):
                latest.events.append(event)
            continue
        reason = getattr(event, "reason", None)
        if reason is None or _reverses_a_round_entry(books, event):
            continue
        subject = _subject(event)
        key = record.at, record.recorded_at, record.actor, subject, reason
        latest = found.setdefault(key, Correction(record, subject, reason))
        latest.events.append(event)
        latest_position = record.position
    return list(found.values())


def _reverses_a_round_entry(books: Books, event: Event) -> bool:
    if not isinstance(event, EntryReversed) or event.round is None:
        return False
    return isinstance(books.record(event.reverses).event, RoundEntry)


def _subject(event: Event) -> str:
    tags = event.tags()
    match event:
        case BidCorrected():
            return f"bid {event.bid} in auction {event.auction} round {event.round}"
        case NetworkLoaded():
            return f"network {event.network}"
        case DayAheadPricesRecorded():
            return f"Day-Ahead prices of {month_of(event.day)}"
        case CongestionRevenueRecorded():
            return f"congestion revenue of {event.month}"
        case CapacityStep() | CapacityStepReversed():
            return f"capacity of auction {event.auction}"
        case EntryReversed() if tags.tcc is None:
            return f"event {event.reverses}"
    return f"TCC {tags.tcc}"


def _resettlements(books: Books) -> Iterator[Correction]:
    """A month's later settlements post what corrections and late facts have changed since the one before."""
    settled: set[str] = set()
    for record in books.records(MonthSettled):
        month = record.event.month
        if month not in settled:
            settled.add(month)
            continue
        positions = range(record.position - record.event.entry_count, record.position)
        entries: list[Event] = [books.record(position).event for position in positions]
        yield Correction(record, f"month {month}", record.event.reason or "resettlement", entries)
