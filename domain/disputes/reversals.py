"""Undoing a sale, a grant or another step that was wrongly reported."""

from collections.abc import Iterator
from typing import Any

from domain.core.action_dates import require_not_before_input
from domain.core.api import Books, Entry, EntryReversed, Event, Record, Refused, decides, require
from domain.core.errors import Problem, require_none
from domain.core.remaking import in_force
from domain.disputes.actions import Reverse
from domain.fixed_price.reassignment import move_in_force
from domain.holdings.events import TccIssued
from domain.incremental.events import ExpansionEvent, IncrementalEstimated, OutageRecorded
from domain.incremental.expansion import expansion_named
from domain.incremental.outages import final_month_problems
from domain.trading.incremental import whole_purchase


@decides(Reverse)
def reverse(action: Reverse, books: Books) -> Iterator[Event]:
    record = move_in_force(books, in_force(books, _record_to_reverse(action, books)))
    event = record.event
    undoing = books.rules.undoings.get(type(event))
    if not undoing and not (isinstance(event, Entry) and event.reversible):
        problem = f"event {record.position} is a {type(event).__name__}, which is not corrected by reversal"
        raise Refused(f"{problem}: {_way_to_mend(event)}", code="not_permitted")
    if earlier := books.reversal_of(record.position):
        raise Refused(f"event {record.position} was already reversed, at position {earlier.position}", code="duplicate")
    require_not_before_input(books, record)
    if undoing:
        yield from undoing(record, books, action.reason)
        return
    require_none(_obstacles(books, record), "wrong_state")
    yield from (EntryReversed.of(each, action.reason) for each in reversed(whole_purchase(books, record)))


def _way_to_mend(event: Event) -> str:
    if isinstance(event, EntryReversed):
        return f"take the action of event {event.reverses} again, with its own date"
    if event.mended_by:
        return f"use {' or '.join(event.mended_by)}"
    return "it follows from other events, so correct the one that was wrong, and run catch_up"


def _record_to_reverse(action: Reverse, books: Books) -> Record[Any]:
    require((action.position is None) != (action.tcc is None), "give either a position or a tcc")
    if action.position:
        require(action.position <= books.position, f"there is no event {action.position}", "unknown_name")
        return books.record(action.position)
    issued = books.latest(TccIssued, tcc=action.tcc)
    if issued is None:
        raise Refused(f"no grant or holding is named {action.tcc!r}", code="unknown_name")
    return issued


def _obstacles(books: Books, record: Record[Entry]) -> Iterator[str | Problem]:
    """An outage goes by itself, and an Expansion's other steps go latest first."""
    event = record.event
    if not isinstance(event, ExpansionEvent):
        return
    expansion = expansion_named(books, event.expansion)
    if isinstance(event, OutageRecorded):
        yield from final_month_problems(books, expansion, event)
        return
    for later in reversed(expansion.history):
        # An outage is a fact that outlives a wrong award, but it needs its Expansion.
        stands_alone = isinstance(later.event, OutageRecorded) and not isinstance(event, IncrementalEstimated)
        if later.position > record.position and not stands_alone:
            yield f"first reverse event {later.position}, which rests on this one: {later.event.summary()}"
