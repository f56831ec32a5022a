"""The routes under /api."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from pydantic import BaseModel, Field

from domain.core.api import Input, Name, Refused, require, unknown
from ledger.disclosure.events import ShownEvent
from ledger.inputs.documents import json_items
from ledger.inputs.source import Source
from ledger.inputs.text import decode
from ledger.inputs.uploads import Upload
from ledger.outputs.tables import json_rows
from ledger.web import openapi, sealed_views
from ledger.web.access.acting import batch_for, require_writer
from ledger.web.access.identity import Identity, NotFound, Unauthenticated, permit
from ledger.web.access.reader import Subject
from ledger.web.listing import Listing, as_response, report_page, whole_report
from ledger.web.requests import bounded, parameters
from ledger.web.service import Served, Service
from ledger.write.validation import parse
from projections.registry import reports
from projections.reporting import Query, flag

router = APIRouter(prefix="/api", responses=openapi.REFUSALS)

BEARER = HTTPBearer(auto_error=False)
Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(BEARER)]
# A body up to this size is read before its sender is known.
SMALL_BODY_BYTES = 10_000


def _caller(request: Request, service: Served, bearer: Bearer) -> Identity:
    if bearer is None:
        raise Unauthenticated("send the header Authorization: Bearer TOKEN; `tccledger token create` makes one")
    identity = service.tokens.identify(bearer.credentials)
    request.state.identity = identity
    return identity


Caller = Annotated[Identity, Depends(_caller)]


class AsOf(Input):
    as_of: Name | None = Field(None, description="A position or a time: what the ledger knew then.")


class ReportOptions(Listing, AsOf, Query):
    pass


class SubjectOptions(AsOf, Subject):
    pass


class Explained(BaseModel):
    title: str
    lines: tuple[str, ...]
    details: tuple[str, ...] = Field(description="Long lists, such as a rent's hours.")
    events: tuple[int, ...] = Field(description="The positions of the events behind it.")


class ReportAbout(BaseModel):
    name: str
    about: str
    filters: list[str]


class Recorded(BaseModel):
    events: int = Field(description="How many events were recorded.")
    position: int = Field(description="Of the ledger, after them.")
    notes: list[str] = Field(description="Such as which bids were recorded as rejected, and why.")
    receipt: str | None = Field(None, description="The text of a signed receipt, if the server has a key. Keep it.")


class Foreseen(BaseModel):
    changes: list[dict[str, Any]] = Field(description="The rows of the `changes` report.")
    notes: list[str]


@router.get("/reports")
def list_reports(service: Served, caller: Caller) -> list[ReportAbout]:
    """The reports that this token may read."""
    with service.reader(caller) as reader:
        return [
            ReportAbout(name=name, about=each.about, filters=[flag(one).removeprefix("--") for one in each.options()])
            for name, each in reader.reports().items()
        ]


@router.get("/reports/{name}", responses=openapi.ROWS, openapi_extra=openapi.query_parameters(ReportOptions))
def read_report(
    name: Annotated[str, Path(json_schema_extra={"enum": [*reports()]})],
    request: Request,
    service: Served,
    caller: Caller,
) -> Response:
    """A report's rows, with decimals as strings. With `limit`, the Link header leads on through the same position."""
    if name not in reports():
        raise NotFound(*unknown("report", name, reports()).problems)
    options = parse(ReportOptions, parameters(request.query_params.multi_items()))
    query = Query(**options.model_dump(include=set(Query.model_fields)))
    with service.reader(caller, options.as_of) as reader:
        if options.limit is None:
            return whole_report(reader, name, query, options, attached=options.format != "json")
        page = report_page(reader, name, query, options)
    response = as_response(page, options.format, attached=options.format != "json")
    if (offset := options.offset + options.limit) < page.total:
        url = request.url.remove_query_params("as-of").include_query_params(offset=offset, as_of=page.table.position)
        response.headers["Link"] = f'<{url}>; rel="next"'
    return response


@router.get("/events/{position}")
def read_event(position: int, service: Served, caller: Caller) -> ShownEvent:
    """One event of the report `log`, in full."""
    with service.reader(caller) as reader:
        return reader.event(position)


@router.get("/explanation", openapi_extra=openapi.query_parameters(SubjectOptions))
def explain(request: Request, service: Served, caller: Caller) -> Explained:
    """Why a charge's `line` is what it is, why a `bid` won or lost, who has held a `tcc`, or how an `event` works."""
    given = parameters(request.query_params.multi_items())
    with service.reader(caller, given.pop("as_of", None)) as reader:
        found = reader.explain(parse(Subject, given))
    return Explained(title=found.title, lines=found.lines, details=found.details, events=found.positions)


@router.post(
    "/actions", response_model=Recorded, openapi_extra={**openapi.ACTIONS_BODY, "security": [{"HTTPBearer": []}]}
)
async def record_actions(request: Request) -> Response:
    """Record a list of actions, all or nothing. Give each a `key`, and it is safe to send them again."""
    # A bid costs less than injected dependencies and changes of thread do. So this route has none, and one.
    service: Service = request.app.state.service
    bearer = await BEARER(request)

    def writer() -> Identity:
        caller = _caller(request, service, bearer)
        require_writer(caller)
        return caller

    def record(body: bytes) -> Recorded:
        caller = writer()
        written, receipt = service.write_and_sign(batch_for(caller, [_source(body)]), caller)
        notes = list(written.notes)
        return Recorded(events=len(written.records), position=written.head.position, notes=notes, receipt=receipt)

    length = request.headers.get("content-length")
    if length is None or "transfer-encoding" in request.headers or int(length) > SMALL_BODY_BYTES:
        await run_in_threadpool(writer)
    body = await bounded(request, service.most_body_bytes).body()
    recorded = await service.as_writer(lambda: record(body))
    return Response(recorded.model_dump_json(exclude_none=True), media_type="application/json")


@router.post("/what-if", openapi_extra=openapi.ACTIONS_BODY)
async def what_if(request: Request, service: Served, caller: Caller, mw: bool = False) -> Foreseen:
    """Who would gain and who would lose by a list of actions, with `mw` in MW too. Nothing is recorded."""
    permit(caller.participant is None, "what-if is only for operators and auditors")
    body = await bounded(request, service.most_body_bytes).body()
    batch = await run_in_threadpool(lambda: batch_for(caller, [_source(body)]))

    def foresee() -> Foreseen:
        with service.reader(caller) as reader:
            foreseen = reader.preview(batch, mw)
        return Foreseen(changes=list(json_rows(foreseen.changes.columns, foreseen.changes.rows)), notes=foreseen.notes)

    return await service.study(foresee)


@router.get("/sealed-views")
def list_sealed_views(service: Served, caller: Caller) -> list[dict[str, Any]]:
    """The times that staff read sealed bids of an open round, oldest first."""
    permit(caller.participant is None, "the views of sealed bids are only for operators and auditors")
    return list(json_rows(sealed_views.COLUMNS, service.sealed_views.listed()))


def _source(body: bytes) -> Source:
    """With numbers kept as typed. It has no digest, because the same request twice is two requests."""
    text = decode(Upload("the request", body), [])
    require(text.lstrip().startswith("["), "send a JSON list of actions")
    entries = []
    for place, item in json_items("the request", text):
        place = place.removeprefix("the request, ")
        if not isinstance(item, dict):
            raise Refused(f"{place}: not an action, which is an object with the field 'action'")
        entries.append((place, item))
    return Source("the request", "", entries)
