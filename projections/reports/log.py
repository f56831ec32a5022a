"""The events themselves."""

from collections.abc import Sequence

from sqlalchemy import or_, select

from domain.core.errors import unknown
from domain.registry import event_types
from projections import tables
from projections.reporting import Query, Report, Rows, View


def logged_positions(view: View, query: Query) -> Sequence[int]:
    if query.given().keys() <= {"since"}:
        return range((query.since or 0) + 1, view.history.position + 1)
    if query.type and query.type not in event_types():
        raise unknown("event type", query.type, event_types(), is_public=True)
    index, moved, posted = tables.event_index.c, tables.movements.c, tables.postings.c
    chosen = view.history.select(
        tables.event_index, index.position, auction=query.auction, round=query.round, type=query.type
    )
    if tcc := query.tcc:
        chosen = chosen.where(or_(index.tcc == tcc, index.position.in_(select(moved.position).where(moved.tcc == tcc))))
    if party := query.participant:
        holding = select(moved.position).where(or_(moved.owner == party, moved.primary_holder == party))
        billed = select(posted.position).where(posted.participant == party)
        named = or_(index.participant == party, index.counterparty == party)
        chosen = chosen.where(or_(named, index.position.in_(holding), index.position.in_(billed)))
    positions = sorted(view.history.connection.scalars(chosen.where(index.position > (query.since or 0))))
    if not (query.actor or query.first or query.last):
        return positions
    # The index has neither actors nor dates, so these filters read the events.
    first, last = query.dates()
    return [
        record.position
        for record in view.history.events.read_at(positions)
        if query.actor in (None, record.actor) and first <= record.at.date() <= last
    ]


@Report(
    "position at recorded_at actor type summary hash",
    audience="staff",
    takes="participant auction round tcc type since actor first last",
)
def log(view: View, query: Query) -> Rows:
    """The events, in order."""
    for record in view.history.events.read_at(logged_positions(view, query)):
        event, when = record.event, (record.position, record.at, record.recorded_at)
        yield *when, record.actor, type(event).__name__, event.summary(), record.hash
