"""Recording actions from a form, with a preview of who would gain and who would lose."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import FormData

from domain.core.books import Books
from domain.core.errors import require
from domain.core.events import Event, Record
from domain.core.money import ZERO, tidy
from ledger.files.actions import parse_actions
from ledger.files.source import Source, digest_of
from ledger.files.uploads import Upload
from ledger.output import totals
from ledger.web.access.acting import batch_for, require_writer
from ledger.web.access.identity import permit
from ledger.web.console.screens import rendered
from ledger.web.console.sessions import Form, SignedIn
from ledger.web.service import Served
from ledger.write.batch import Batch

FORM_FIELDS = ("form_key", "key", "effect", "rerun")

router = APIRouter()


@dataclass(frozen=True, kw_only=True)
class PreviewedBatch(Batch):
    """Is recorded only if it still moves the money that its preview showed."""

    effect: str

    def decide(self, books: Books) -> None:
        first = len(books.pending)
        super().decide(books)
        require(
            len(books.pending) == first or effect_of(books.pending[first:]) == self.effect,
            "the ledger has changed since the preview, and so would the effect; preview it again",
        )


def effect_of(records: Iterable[Record[Event]]) -> str:
    sums: dict[tuple[str, str], Decimal] = {}
    for posting in (each for record in records for each in record.event.posted()):
        line = (posting.participant, posting.kind)
        sums[line] = sums.get(line, ZERO) + posting.amount
    return digest_of(*(f"{line} {tidy(amount)}" for line, amount in sorted(sums.items()) if amount))


@router.post("/preview")
async def preview(request: Request, service: Served, session: SignedIn, form: Form) -> Response:
    permit(session.identity.participant is None, "a preview is only for operators and auditors")
    source = await run_in_threadpool(_source, form)
    foreseen = await service.study(lambda: service.ledger.preview(batch_for(session.identity, [source])))
    actions = [action for _, action in source.entries]
    return await rendered(
        request,
        session,
        "preview",
        actions=actions,
        text=json.dumps(actions),
        changes=foreseen.changes,
        total=totals(foreseen.changes)[-1],
        notes=foreseen.notes,
        effect=effect_of(foreseen.records),
    )


@router.post("/record")
async def record(request: Request, service: Served, session: SignedIn, form: Form) -> Response:
    require_writer(session.identity)
    batch = await run_in_threadpool(lambda: batch_for(session.identity, [_source(form)]))
    if "effect" in form and session.identity.participant is None:
        batch = PreviewedBatch(batch.parts, batch.actor, notes=batch.notes, effect=str(form["effect"]))
    return await rendered(request, session, "recorded", receipt=await service.write(batch), rejected=[])


def _source(form: FormData) -> Source:
    """From the text in `actions`, or else from the fields of one action."""
    text = str(form["actions"]) if "actions" in form else json.dumps(_from_fields(form))
    require(text.strip(), "give at least one action")
    source = parse_actions(Upload("the form", text.encode(errors="replace")))
    key = form.get("key")
    entries = [
        (place, {"key": f"{key}-{number}", **action} if key else action)
        for number, (place, action) in enumerate(source.entries, 1)
    ]
    return Source(source.name, "", entries, source.notes)


def _from_fields(form: FormData) -> list[dict[str, Any]]:
    action: dict[str, Any] = {name: value for name, value in form.items() if name not in FORM_FIELDS and value != ""}
    require(all(isinstance(value, str) for value in action.values()), "this form takes no files")
    if "prices" in action:
        pairs = [line.rpartition(":") for line in action["prices"].splitlines() if line.strip()]
        require(all(colon for _, colon, _ in pairs), "write each price on a line of its own, as POINT: PRICE")
        twice = [point for point, count in Counter(point.strip() for point, _, _ in pairs).items() if count > 1]
        require(not twice, f"{', '.join(twice)} is priced twice")
        action["prices"] = {point.strip(): price.strip() for point, _, price in pairs}
    rerun = {"action": "rerun_round", **{name: action.get(name) for name in ("auction", "round", "reason")}}
    return [action, rerun] if "rerun" in form else [action]
