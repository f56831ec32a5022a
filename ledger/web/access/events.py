"""Events as each role sees them. What a participant may see is decided in `ledger.disclosure`."""

from datetime import datetime
from functools import cache
from typing import Any

from msgspec import Raw, json
from pydantic import BaseModel

from domain.auctions.events import RoundPriced
from domain.core.events import Entry, EntryReversed, Event, Record
from domain.network.events import NetworkLoaded
from ledger.disclosure.audience import Audience
from ledger.format.parts import SHARED_LISTS, Stored, joined, parts_of
from ledger.format.policy import POLICY
from ledger.web.access.wording import Censor

WITHHELD = "(withheld)"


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


def in_full(record: Record[Event]) -> ShownEvent:
    event = record.event
    return _shown(record, record.actor, event.summary(), event.model_dump(mode="json"), record.hash)


@cache
def listed_types(nda: bool) -> frozenset[str]:
    """The events in every participant's log. Of what else is posted, such as awards, it reads the reports."""
    circles = {"announced", "network"} if nda else {"announced"}
    return frozenset(type for type, row in POLICY.items() if circles & row.keys())


def correction_reason(event: Event) -> str | None:
    """An operator's words on a correction that touches everyone. They may well quote somebody's bid."""
    return event.reason if isinstance(event, EntryReversed | RoundPriced | NetworkLoaded) else None


def as_seen_by(audience: Audience, censor: Censor, record: Record[Event], with_data: bool = True) -> ShownEvent | None:
    """An event that concerns the participant or is listed for all, with the parts that the policy opens."""
    event, participant, name = record.event, audience.participant, type(record.event).__name__
    data = Raw(event.model_dump_json())
    stored = Stored(record.position, name, event.version, record.at.isoformat(), data)
    parts, is_listed = parts_of(stored), name in listed_types(audience.nda)
    if not (is_listed or audience.is_concerned(stored, parts)):
        return None
    opened = [part.fields for part, is_seen in zip(parts, audience.sees(stored, parts), strict=True) if is_seen]
    fields = joined(json.decode(json.encode(opened)))
    fields.pop("at", None)
    if isinstance(event, Entry):
        fields = {name: [] for name in SHARED_LISTS} | fields
    parties = event.tags().participant, event.tags().counterparty
    if is_listed or participant in parties:
        summary = censor(_for_summary(event, fields, participant).summary(), parties if participant in parties else ())
    else:
        fields = {name: fields[name] for name in SHARED_LISTS}
        summary = f"An event changed the holdings or charges of {participant}"
    own_actor = record.actor.startswith((f"{participant} (", f"{participant}, ")) and "(participant " in record.actor
    return _shown(record, record.actor if own_actor else WITHHELD, summary, fields if with_data else {}, None)


def _for_summary(event: Event, opened: dict[str, Any], participant: str | None) -> Event:
    """The event without the words and the postings that are closed to the participant."""
    changes: dict[str, object] = {name: WITHHELD for name, value in event if type(value) is str and name not in opened}
    if isinstance(event, Entry):
        changes["postings"] = tuple(each for each in event.postings if each.participant == participant)
    return event.model_copy(update=changes)


def _shown(record: Record[Event], actor: str, summary: str, data: dict[str, Any], hash: str | None) -> ShownEvent:
    return ShownEvent(
        position=record.position,
        at=record.at,
        recorded_at=record.recorded_at,
        actor=actor,
        type=type(record.event).__name__,
        summary=summary,
        hash=hash,
        data=data,
    )
