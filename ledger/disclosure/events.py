"""An event as one viewer sees it."""

from dataclasses import fields
from datetime import datetime
from functools import cache
from typing import Any

from msgspec import Raw, json
from pydantic import BaseModel

from domain.core.events import Entry, Event, Movement, Posting, Record
from domain.registry import event_types
from ledger.disclosure.viewer import WITHHELD, Viewer
from ledger.format.parts import ANOTHER, SHARED_LISTS, Stored, joined, layout_of, parts_of

# Whoever has a share in an entry reads these names, such as its month and its TCC, in its own movements and postings.
NAMED_IN_SHARES = frozenset((*Movement._fields, *(each.name for each in fields(Posting))))


class ShownEvent(BaseModel):
    position: int
    at: datetime
    recorded_at: datetime | None
    actor: str
    type: str
    summary: str
    hash: str | None
    """Never shown to a participant: with the hashes on both sides of a bid, it could try prices until one fits."""
    data: dict[str, Any]


@cache
def listed_types(nda: bool) -> frozenset[str]:
    """Give the types of event in every participant's log. Whatever else is posted, such as awards, is in reports."""
    circles = {"announced", "network"} if nda else {"announced"}
    return frozenset(name for name in event_types() if circles.intersection(layout_of(name).circles))


def shown_event(viewer: Viewer, record: Record[Event], with_data: bool = True) -> ShownEvent | None:
    """A participant gets the open parts of an event that concerns it or is listed for all, and nothing of any other."""
    event, actor, me = record.event, record.actor, viewer.participant
    if viewer.is_staff:
        summary, data = event.summary(), event.model_dump(mode="json") if with_data else {}
    elif (opened := _opened(viewer, record)) is None:
        return None
    elif type(event).__name__ in listed_types(viewer.nda) or viewer.is_among(event.tags().parties):
        summary, data = _summary(viewer, event, opened), opened
    else:
        summary = f"An event changed the holdings or charges of {me}"
        data = {name: opened[name] for name in SHARED_LISTS}
    is_own_actor = actor.startswith((f"{me} (", f"{me}, ")) and "(participant " in actor
    return ShownEvent(
        position=record.position,
        at=record.at,
        recorded_at=record.recorded_at,
        actor=actor if viewer.is_staff or is_own_actor else WITHHELD,
        type=type(event).__name__,
        summary=summary,
        hash=record.hash if viewer.is_staff else None,
        data=data if with_data else {},
    )


def shown_summary(viewer: Viewer, record: Record[Event]) -> str | None:
    """Give the event's own summary, even to a participant that has only a share of its MW or its money."""
    if viewer.is_staff:
        return record.event.summary()
    opened = _opened(viewer, record)
    return None if opened is None else _summary(viewer, record.event, opened)


def _opened(viewer: Viewer, record: Record[Event]) -> dict[str, Any] | None:
    event, name = record.event, type(record.event).__name__
    stored = Stored(record.position, name, event.version, record.at.isoformat(), Raw(event.model_dump_json()))
    parts = parts_of(stored)
    if not (name in listed_types(viewer.nda) or viewer.is_concerned(stored, parts)):
        return None
    seen = [part.fields for part, is_seen in zip(parts, viewer.sees(stored, parts), strict=True) if is_seen]
    opened = joined(json.decode(json.encode(seen)))
    opened.pop("at", None)
    return {name: [] for name in SHARED_LISTS} | opened if isinstance(event, Entry) else opened


def _summary(viewer: Viewer, event: Event, opened: dict[str, Any]) -> str:
    """The summary is made from a copy of the event, without the words, parties and postings that are closed."""
    parties = event.tags().parties
    is_party = viewer.is_among(parties)
    named = opened.keys() | (NAMED_IN_SHARES if isinstance(event, Entry) else set())
    changes: dict[str, object] = {name: WITHHELD for name, value in event if type(value) is str and name not in named}
    if not is_party:
        changes |= {name: ANOTHER for name in event.party_fields if getattr(event, name, None)}
    if isinstance(event, Entry):
        changes["postings"] = tuple(each for each in event.postings if each.participant == viewer.participant)
    return viewer.text(event.model_copy(update=changes).summary(), known=parties if is_party else ())
