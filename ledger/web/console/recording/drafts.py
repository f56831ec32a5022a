"""A draft is what a form would record. It is previewed, and then recorded or proposed, each time as a job."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from fastapi import Response

from domain.auctions.events import BidRejected, Order
from domain.controls.events import ProposalMade
from domain.core.api import Action, Books, require
from domain.core.catching_up import CatchUp
from domain.core.events import Event, FileRecorded, Record
from ledger.format.parts import as_chosen
from ledger.web.access.identity import Identity
from ledger.web.console.screens import Screen
from ledger.web.jobs import Job
from ledger.web.service import Service
from ledger.write.batch import ActionGroup, Batch
from ledger.write.progress import Progress
from projections.reporting import Table

LISTED_EVENTS = 25
LISTED_REJECTIONS = 1000
SUBJECTS = ("proposal", "dispute", "auction", "month")

Effect = dict[tuple[object, ...], Decimal]


@dataclass(frozen=True)
class Draft:
    title: str
    batch: Callable[[], Batch]
    """Reading a large file is part of the job."""
    form: Callable[[Screen, Sequence[str]], Response]
    """This draws the form again as it was filled in, with any problems."""
    back: str
    """This is the page that the user came from."""


class Listed(NamedTuple):
    """These are the first of the events that a batch comes to, and all that a page says of the rest."""

    total: int
    log: Table
    rejected: list[tuple[str, str]]
    notes: list[str]


class Refusal(NamedTuple):
    draft: Draft
    problems: Sequence[str]


@dataclass
class Previewed:
    draft: Draft
    batch: Batch
    changes: Table
    events: Listed
    follows: Sequence[CatchUp]
    needs_approval: bool
    effect: Effect
    effect_with_follows: Effect
    sequel: Job["Outcome"] | None = None
    """Once it is confirmed, a second click leads to the same job."""


class Recorded(NamedTuple):
    draft: Draft
    events: Listed
    positions: range
    is_waiting: bool
    """It was recorded as a proposal."""
    subjects: dict[str, str]
    """These name the auction, dispute or the like that its first events are about."""


Outcome = Refusal | Previewed | Recorded


@dataclass(frozen=True, kw_only=True)
class AsPreviewed(Batch):
    """It is recorded only if it still moves the dollars and the MW that its preview showed."""

    batch: Batch
    effect: Effect

    def decide(self, books: Books) -> None:
        position = books.position
        self.batch.decide(books)
        problem = "the ledger has changed since the preview, and so would the effect; preview it again"
        require(books.position == position or effect_of(books.records_after(position)) == self.effect, problem, "stale")

    def messages(self, books: Books) -> list[str]:
        return self.batch.messages(books)


def effect_of(records: Iterable[Record[Event]]) -> Effect:
    """New TCCs are named for their positions, which any other write moves, so names are no part of an effect."""
    sums: Effect = defaultdict(Decimal)
    for event in (record.event for record in records):
        for posting in event.posted():
            sums[posting.participant, posting.kind] += posting.amount
        for lot in event.moved():
            sums[lot.owner, lot.primary_holder, lot.path, lot.term] += lot.mw
        if isinstance(event, BidRejected):
            sums[event.participant, "rejected bids"] += 1
    return {account: amount for account, amount in sums.items() if amount}


def previewed(service: Service, identity: Identity, draft: Draft) -> Previewed:
    batch = draft.batch()
    with service.reader(identity) as reader:
        foreseen = reader.preview(batch)
        log = reader.log_of(foreseen.records[:LISTED_EVENTS])
    return Previewed(
        draft=draft,
        batch=batch,
        changes=foreseen.changes,
        events=_listed(batch, foreseen.records, log, foreseen.notes),
        follows=foreseen.follows,
        needs_approval=bool(foreseen.needs_approval) and identity.participant is None,
        effect=effect_of(foreseen.records),
        effect_with_follows=effect_of([*foreseen.records, *foreseen.following_records]),
    )


def with_follows(preview: Previewed) -> Batch:
    """The steps that follow give the same reason, and cite the same dispute."""
    first = next(preview.batch.held_actions(), None)
    given = {name: getattr(first, name, None) for name in ("reason", "dispute", "at")} if first else {}
    steps: list[tuple[str, Action]] = [("what follows", each.model_copy(update=given)) for each in preview.follows]
    return replace(preview.batch, parts=[*preview.batch.parts, ActionGroup("what follows", "", steps)])


def recorded(service: Service, identity: Identity, draft: Draft, batch: Batch, progress: Progress) -> Recorded:
    receipt = service.write(batch, progress)
    records = receipt.records
    with service.reader(identity) as reader:
        log = reader.log([each.position for each in records[:LISTED_EVENTS]], veiled=True)
    positions = range(records[0].position, records[-1].position + 1) if records else range(0)
    subjects: dict[str, str] = {}
    for row in log.rows[:2]:
        event = records[row[0] - positions.start].event
        subjects = {kind: name for kind in SUBJECTS if (name := getattr(event, kind, None))} | subjects
    if identity.participant and "dispute" in subjects:
        subjects["dispute"] = as_chosen(subjects["dispute"], identity.participant)
    is_waiting = bool(records) and isinstance(records[0].event, ProposalMade)
    return Recorded(draft, _listed(batch, records, log, receipt.notes), positions, is_waiting, subjects)


def _listed(batch: Batch, records: Sequence[Record[Event]], log: Table, notes: Sequence[str]) -> Listed:
    rejected = _rejected(batch, records)[:LISTED_REJECTIONS]
    other_notes = [note for note in notes if not (rejected and note.startswith("rejected the bid"))]
    return Listed(len(records), log, rejected, other_notes)


def _rejected(batch: Batch, records: Sequence[Record[Event]]) -> list[tuple[str, str]]:
    """Give the row of each rejected bid in a sheet, or else its name, with the reason."""
    events = [each.event for each in records]
    sheets = {part.digest: part for part in batch.parts if part.scope}
    if not (sheets and any(isinstance(each, BidRejected) for each in events)):
        return []
    # Each row makes one event, unless its sheet was skipped or replaced one that had that row.
    digests = [each.digest for each in events if isinstance(each, FileRecorded) and each.digest in sheets]
    places = [place for digest in digests for place, _ in sheets[digest].actions]
    orders = [each for each in events if isinstance(each, Order)]
    if len(places) != len(orders) or any(part.scope and part.scope.replace for part in batch.parts):
        places = [f"bid {each.bid}" for each in orders]
    return [(place, each.reason) for place, each in zip(places, orders, strict=True) if isinstance(each, BidRejected)]
