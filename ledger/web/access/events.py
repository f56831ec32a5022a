"""Events as each role sees them."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from domain.auctions.events import RoundPriced
from domain.core.events import Entry, EntryReversed, Event, Movement, Record
from domain.network.events import NetworkLoaded
from ledger.web.access.wording import ANOTHER, Censor, as_chosen

# The events that every participant sees, and which of their fields.
POSTED = {
    "PointRegistered": "point name ptid zone",
    "PointsMerged": "point into",
    "AuctionOpened": "auction kind prohibited mw_step dispute_days credit_floor_per_mw",
    "RoundCleared": "auction round prices award_count",
    "RoundRecorded": "auction round prices award_count",
    "RoundRepriced": "auction round prices award_count",
    "StageTwoEnded": "auction rounds reason",
    "AuctionClosed": "auction disputes_until",
    "AuctionFinalized": "auction",
    "DayAheadPricesRecorded": "day decimals congestion losses source digest",
    "NoticePosted": "notice number kind text auction items",
    "MonthSettled": "month",
    "MonthFinalized": "month",
}
UNDER_NDA = {"NetworkLoaded": "network model", "RoundCleared": f"{POSTED['RoundCleared']} stretches"}

WITHHELD = "(withheld)"
PLAIN = str | int | Decimal | date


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


def posted_fields(nda: bool) -> dict[str, str]:
    return POSTED | UNDER_NDA if nda else POSTED


def correction_reason(event: Event) -> str | None:
    """An operator's words on a correction that touches everyone. They may well quote somebody's bid."""
    return event.reason if isinstance(event, EntryReversed | RoundPriced | NetworkLoaded) else None


def as_seen_by(
    participant: str, nda: bool, censor: Censor, record: Record[Event], with_data: bool = True
) -> ShownEvent | None:
    event, tags = record.event, record.event.tags()
    parties, fields = (tags.participant, tags.counterparty), posted_fields(nda).get(type(event).__name__, "").split()
    own_part = _own_part(event, participant)
    if correction_reason(event):
        event = event.model_copy(update={"reason": WITHHELD})
    if participant in parties:
        event = event.model_copy(update=own_part | _private_words(event, participant))
        # Compound fields are where the shares of others and the network's limits are kept.
        fields = [
            *own_part,
            *(name for name, value in event if isinstance(value, PLAIN) and value not in censor.others - {*parties}),
        ]
        summary = censor(event.summary(), parties)
    elif fields:
        summary = censor(event.summary())
    elif any(own_part.values()):
        event, fields = event.model_copy(update=own_part), list(own_part)
        summary = f"An event changed the holdings or charges of {participant}"
    else:
        return None
    own_actor = record.actor.startswith((f"{participant} (", f"{participant}, ")) and "(participant " in record.actor
    data = event.model_dump(mode="json", include=set(fields)) if with_data else {}
    return _shown(record, record.actor if own_actor else WITHHELD, summary, data, None)


def _own_part(event: Event, participant: str) -> dict[str, Any]:
    if not isinstance(event, Entry):
        return {}
    return {
        "movements": tuple(_own_movements(event.movements, participant)),
        "postings": tuple(each for each in event.postings if each.participant == participant),
    }


def _own_movements(movements: Iterable[Movement], participant: str) -> Iterable[Movement]:
    for each in movements:
        if participant in (holders := (each.owner, each.primary_holder)):
            owner, primary_holder = (name if name == participant else ANOTHER for name in holders)
            yield each._replace(owner=owner, primary_holder=primary_holder)


def _private_words(event: Event, participant: str) -> dict[str, str]:
    """Replacements for what, in a participant's own event, speaks of another."""
    fields = dict(event)
    words = {name: as_chosen(fields[name], participant) for name in ("bid", "dispute") if fields.get(name)}
    if fields.get("election_failure") and fields["buyer"] != participant:
        words["election_failure"] = WITHHELD
    return words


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
