"""What `reverse` may undo. An outage goes by itself; an Expansion's other steps go latest first."""

from collections.abc import Iterator

from domain.core.api import Books, Entry, Record
from domain.incremental.events import ExpansionEvent, IncrementalEstimated, OutageRecorded
from domain.incremental.expansion import expansion_named
from domain.incremental.outages import final_month_problems


def obstacles_to_reversal(books: Books, record: Record[Entry]) -> Iterator[str]:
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
