"""Uploading bids and prices."""

from collections.abc import Sequence
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from domain.auctions.events import BidRejected, Order
from domain.core.actions import Input
from domain.core.errors import require
from domain.core.events import FileRecorded
from domain.core.values import Moment, Name, Reason
from ledger.files.imports import ImportOptions, Upload, read_import
from ledger.files.options import CongestionSign, DateOrder, DecimalMark
from ledger.web.access.acting import batch_for, require_writer
from ledger.web.access.identity import Identity, permit
from ledger.web.console.grids import only
from ledger.web.console.screens import Screen, page, rendered
from ledger.web.console.sessions import Form, SignedIn
from ledger.web.service import Served
from ledger.write.batch import Batch
from ledger.write.validation import parse
from ledger.write.writer import Receipt

router = APIRouter()


class UploadFields(Input):
    kind: Literal["bids", "prices"]
    auction: Name | None = None
    round: Name | None = None
    correct: Reason | None = None
    at: Moment | None = None
    again: bool = False
    replace: bool = False
    encoding: Name | None = None
    sheet: Name | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    congestion_sign: CongestionSign | None = None
    time_zone: Name | None = None


@page(router, "/record")
def record_page(screen: Screen) -> Response:
    open_rounds = list(only(screen.report("rounds"), "status", "open"))
    auctions, rounds = (list(dict.fromkeys(row[name] for row in open_rounds)) for name in ("auction", "round"))
    return screen.render("record", auctions=auctions, rounds=rounds)


@router.post("/upload")
async def upload(request: Request, service: Served, session: SignedIn, form: Form) -> Response:
    require_writer(session.identity)
    fields = parse(
        UploadFields, {name: value or None for name, value in form.items() if name not in ("form_key", "files")}
    )
    chosen = [each for each in form.getlist("files") if isinstance(each, UploadFile) and each.filename]
    require(chosen, "choose a file to upload")
    files = [Upload(each.filename or "", await each.read()) for each in chosen]
    batch = await run_in_threadpool(_batch, session.identity, fields, files)
    receipt = await service.write(batch)
    return await rendered(request, session, "recorded", receipt=receipt, rejected=_rejected(batch, receipt))


def _batch(identity: Identity, fields: UploadFields, files: Sequence[Upload]) -> Batch:
    permit(identity.participant is None or fields.kind == "bids", f"only an operator may upload {fields.kind}")
    options = ImportOptions(**fields.model_dump(exclude={"kind", "at", "again"}))
    return batch_for(identity, read_import(fields.kind, files, options), fields.again, fields.at)


def _rejected(batch: Batch, receipt: Receipt) -> list[tuple[str, str]]:
    """Each row of bids makes one event, unless its file was skipped or replaced a sheet that had that row."""
    if any(part.scope and part.scope.replace for part in batch.parts):
        events = (each.event for each in receipt.records)
        return [(f"bid {event.bid}", event.reason) for event in events if isinstance(event, BidRejected)]
    recorded = [each.event.digest for each in receipt.records if isinstance(each.event, FileRecorded)]
    parts = {part.digest: part for part in batch.parts}
    places = (place for digest in recorded for place, _ in parts[digest].actions)
    orders = (each.event for each in receipt.records if isinstance(each.event, Order))
    return [(place, each.reason) for place, each in zip(places, orders, strict=False) if isinstance(each, BidRejected)]
