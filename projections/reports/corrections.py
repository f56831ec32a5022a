"""Every correction, with who made it, why, and whose dollars it moved."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import takewhile
from math import inf
from typing import Any

from domain.accounts.events import CongestionRevenueRecorded
from domain.auctions.events import ResidualAllocated, RoundEntry, RoundPriced, RoundsReopened
from domain.capacity.events import CapacityStep, CapacityStepReversed
from domain.core.api import Books, Entry, EntryReversed, Event, Record, month_of
from domain.core.money import NO_CENTS
from domain.disputes.corrections import is_correction
from domain.fixed_price.events import FixedPriceBilled
from domain.network.events import PointCorrected
from domain.settlement.events import DayAheadPricesRecorded, MonthSettled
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
    with_a_reason = [each for each in books.rules.events if each.reason_corrects and "reason" in each.model_fields]
    for record in books.records(*with_a_reason, FixedPriceBilled, ResidualAllocated):
        event: Any = record.event
        if isinstance(event, FixedPriceBilled):
            # A bill that straight follows its own reversal is the replacement.
            replaces = latest and latest_position == record.position - 1 and latest.subject == f"TCC {event.tcc}"
            if latest and replaces and isinstance(latest.events[-1], EntryReversed):
                latest.events.append(event)
        elif isinstance(event, ResidualAllocated):
            # An owner's corrected share straight follows the reversals of the wrong ones.
            if latest and latest_position == record.position - 1 and isinstance(latest.first.event, EntryReversed):
                latest.events.append(event)
                latest_position = record.position
        elif _is_listed(books, record):
            correction = Correction(record, _subject(event), event.reason or "resettlement")
            if isinstance(event, RoundPriced | RoundsReopened | MonthSettled):
                correction.events += _entries_behind(books, record.position, event)
                found[record.position] = correction
            else:
                together = record.at, record.recorded_at, record.actor, correction.subject, correction.reason
                if not (latest and latest_position == record.position - 1 and _replaces(event, latest.events[-1])):
                    latest = found.setdefault(together, correction)
                latest_position = record.position
                latest.events.append(event)
    return list(found.values())


def _is_listed(books: Books, record: Record[Any]) -> bool:
    """A month's first settlement and a round's first result correct nothing, even in the course of a correction."""
    event = record.event
    if isinstance(event, MonthSettled):
        # In rulebook 1 a resettlement gave no reason.
        return next(books.records(MonthSettled, ref=event.month)).position < record.position
    if isinstance(event, RoundPriced) and event.reason:
        return next(books.records(RoundPriced, auction=event.auction, round=event.round)).position < record.position
    return bool(event.reason) and is_correction(books, record)


def _replaces(event: Any, previous: Any) -> bool:
    """An entry that straight follows a reversal, for the same reason, takes the place of what was reversed."""
    is_entry = isinstance(event, Entry) and not isinstance(event, EntryReversed)
    return is_entry and isinstance(previous, EntryReversed) and previous.reason == event.reason


def _subject(event: Any) -> str:
    """Name what was corrected. Most events say that themselves, by the fields that they are indexed under."""
    tags = event.tags()
    match event:
        case CapacityStep() | CapacityStepReversed():
            return f"capacity of auction {tags.auction}"
        case EntryReversed(round=str()):
            return f"auction {tags.auction} round {tags.round}"
        case EntryReversed(tcc=None):
            return f"event {event.reverses}"
        case DayAheadPricesRecorded():
            return f"Day-Ahead prices of {month_of(event.day)}"
        case PointCorrected():
            return f"point {event.name}"
        case CongestionRevenueRecorded():
            return f"congestion revenue of {event.month}"
    if scope := vars(event).get("scope"):
        return str(scope)
    if tags.tcc:
        return f"TCC {tags.tcc}"
    thing = tags.ref and f"{event.ref_field} {tags.ref}"
    where = tags.auction and f"auction {tags.auction}" + (f" round {tags.round}" if tags.round else "")
    return " in ".join(filter(None, (thing, where))) or f"participant {tags.participant}"


def _entries_behind(books: Books, position: int, event: RoundPriced | RoundsReopened | MonthSettled) -> Iterator[Event]:
    """A resettlement posts only differences. A round's new result reverses all entries of the one that it replaces."""
    if isinstance(event, MonthSettled):
        yield from (books.record(each).event for each in range(position - event.entry_count, position))
        return
    if isinstance(event, RoundsReopened):
        before = (books.record(each).event for each in range(position - 1, 0, -1))
        yield from takewhile(lambda each: isinstance(each, EntryReversed) and each.round in event.rounds, before)
        return
    results = books.records(RoundPriced, auction=event.auction, round=event.round)
    replaced = max(each.position for each in results if each.position < position)
    where: dict[str, Any] = {"auction": event.auction, "round": event.round}
    # An owner's share of the residual may be replaced between two results, which is a correction of its own.
    reversed_at = {each.event.reverses: each.position for each in books.records(EntryReversed, after=replaced, **where)}
    next_reversal = min((each for each in reversed_at.values() if each > position), default=inf)
    entries = list(books.records(RoundEntry, after=replaced, **where))
    last_replaced = max((each.position for each in entries if each.event.result == replaced), default=0)
    for entry in entries:
        if entry.event.result == replaced and reversed_at.get(entry.position, inf) > last_replaced:
            yield EntryReversed.of(entry, "")
        elif entry.event.result == position and entry.position < next_reversal:
            yield entry.event
