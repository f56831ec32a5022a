"""The routes that give signed checkpoints, evidence and receipts: by token, in the console, and to the public."""

from bisect import bisect_right
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import PlainTextResponse
from pydantic import Field, PositiveInt

from domain.core.api import Input, Name
from ledger.audit.signing.notary import Notary
from ledger.store.database import database_errors
from ledger.web import openapi
from ledger.web.access.identity import Identity, NotFound, permit
from ledger.web.api import Caller
from ledger.web.console.sessions import SignedIn
from ledger.web.downloads import MEDIA_TYPE, Download, attachment
from ledger.web.requests import parameters
from ledger.web.service import Served, Service
from ledger.write.validation import parse
from projections.reporting import Query

api_router = APIRouter(prefix="/api", responses=openapi.REFUSALS)
public_router = APIRouter(prefix="/public", responses={status: openapi.REFUSALS[status] for status in (404, 503)})
console_router = APIRouter()

TEXT: dict[str, Any] = {"response_class": Response, "responses": {200: {"content": {"text/plain": {}}}}}
FILE: dict[str, Any] = {"response_class": Response, "responses": {200: {"content": {MEDIA_TYPE: {}}}}}


class Whose(Input):
    participant: Name | None = Field(None, description="Staff may ask for any participant's.")


class WhichEvents(Whose):
    first: PositiveInt = Field(1, description="The position of the first event.")
    last: PositiveInt | None = Field(None, description="The position of the last event; by default, the latest.")


@api_router.get("/checkpoint", **TEXT)
def checkpoint(service: Served, _: Caller) -> Response:
    """The root of the tree over all events so far, as a C2SP signed note."""
    return _checkpoint(service)


@api_router.get("/evidence", **FILE, openapi_extra=openapi.query_parameters(Whose))
async def evidence(request: Request, service: Served, caller: Caller) -> Response:
    """The history as this participant may see it, for `tccledger verify FILE`. Staff get the public's by default."""
    asked = parse(Whose, parameters(request.query_params.multi_items()))
    notary, reader = _notary(service), _reader(caller, asked)
    if reader is None:
        return await _public_evidence(service)
    written = await service.study(lambda: Download(notary.evidence(reader)))
    await run_in_threadpool(_note_sealed_bids, service, caller, "evidence", WhichEvents(participant=reader))
    return written.response(attachment("evidence.jsonl"))


@api_router.get("/receipts", **FILE, openapi_extra=openapi.query_parameters(WhichEvents))
async def receipts(request: Request, service: Served, caller: Caller) -> Response:
    """One signed receipt for this participant's events in a range of positions. One for staff has every event."""
    asked = parse(WhichEvents, parameters(request.query_params.multi_items()))
    notary, reader = _notary(service), _reader(caller, asked)
    written = await service.study(lambda: Download(notary.later_receipt(reader, asked.first, asked.last)))
    await run_in_threadpool(_note_sealed_bids, service, caller, "a receipt", asked)
    return written.response(attachment(f"receipt-{asked.first}-{asked.last or 'latest'}.jsonl"))


@console_router.get("/evidence")
async def evidence_in_console(request: Request, service: Served, session: SignedIn) -> Response:
    return await evidence(request, service, session.identity)


@console_router.get("/receipts")
async def receipts_in_console(request: Request, service: Served, session: SignedIn) -> Response:
    return await receipts(request, service, session.identity)


@public_router.get("/checkpoint", **TEXT)
def public_checkpoint(service: Served) -> Response:
    """The latest checkpoint. It needs no token, and is served only with `serve --publish`."""
    _require_published(service)
    return _checkpoint(service)


@public_router.get("/evidence", **FILE)
async def public_evidence(service: Served) -> Response:
    """The public's evidence. It needs no token, and is served only with `serve --publish`."""
    _require_published(service)
    return await _public_evidence(service)


def _note_sealed_bids(service: Service, caller: Identity, how: str, asked: WhichEvents) -> None:
    if caller.participant is None:
        with service.reader(caller) as staff:
            positions = staff.logged(Query(participant=asked.participant, since=min(asked.first - 1, staff.position)))
            staff.sealed.note_events(how, positions[: bisect_right(positions, asked.last or staff.position)])


def _checkpoint(service: Service) -> Response:
    with database_errors(service.ledger.database.name):
        return PlainTextResponse(str(_notary(service).checkpoint(service.ledger.store.head().position)))


async def _public_evidence(service: Service) -> Response:
    notary = _notary(service)
    with database_errors(service.ledger.database.name):
        written = await service.study(lambda: service.public_evidence.latest(notary))
    return written.response(attachment("public-evidence.jsonl"))


def _notary(service: Service) -> Notary:
    if service.notary is None:
        raise NotFound("this server signs nothing; the operator turns that on with `serve --sign KEY`")
    return service.notary


def _require_published(service: Service) -> None:
    if not service.publishes:
        raise NotFound("this server publishes nothing; the operator turns that on with `serve --sign KEY --publish`")


def _reader(identity: Identity, asked: Whose) -> str | None:
    own = identity.participant
    permit(own is None or asked.participant in (None, own), f"this token reads only the data of {own}")
    return own or asked.participant
