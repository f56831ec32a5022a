"""The web application: its routes, and how a refusal becomes a response."""

import logging
from typing import Any

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from domain.core.errors import Refused
from ledger.store.database import DatabaseFailed, database_errors
from ledger.store.events import OutcomeUnknown
from ledger.web import api, proofs
from ledger.web.access.identity import Forbidden, NotFound, Unauthenticated, permit
from ledger.web.console import routes
from ledger.web.console.screens import problem_page
from ledger.web.openapi import action_schemas
from ledger.web.request_log import RequestLog
from ledger.web.requests import TooLarge
from ledger.web.service import Served, Service
from ledger.web.throttle import Throttled

API_ROUTERS = [api.router, proofs.api_router, proofs.public_router]
ROUTERS = [*API_ROUTERS, *routes.ROUTERS, proofs.console_router]
STATUSES = {Unauthenticated: 401, Forbidden: 403, NotFound: 404, TooLarge: 413, Throttled: 429}
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
RAW_HEADERS = [(name.lower().encode(), value.encode()) for name, value in HEADERS.items()]


class Site(FastAPI):
    def openapi(self) -> dict[str, Any]:
        if self.openapi_schema is None:
            super().openapi()["components"]["schemas"] |= action_schemas()
        return super().openapi()


def create_app(service: Service) -> FastAPI:
    before_each_request = [Depends(service.follower.catch_up)] if service.follower else []
    # FastAPI's own pages of documentation load their scripts from the internet.
    app = Site(title="tccledger", version="1", docs_url=None, redoc_url=None, dependencies=before_each_request)
    app.state.service = service
    app.add_api_route("/health", health)
    app.add_api_route("/metrics", metrics, include_in_schema=False)
    for router in ROUTERS:
        app.include_router(router, include_in_schema=router in API_ROUTERS)
    app.mount("/static", StaticFiles(packages=[(f"{__package__}.console", "static")]))
    app.add_middleware(_with_headers)
    app.add_middleware(RequestLog, metrics=service.metrics)
    for kind in (Refused, OutcomeUnknown, HTTPException, RequestValidationError, Exception):
        app.add_exception_handler(kind, _refusal)
    return app


def health(service: Served) -> dict[str, str]:
    """Answers 200 while the database does. It needs no token."""
    with database_errors(service.ledger.database.name):
        service.ledger.store.head()
    return {"status": "ok"}


def metrics(service: Served, caller: api.Caller) -> Response:
    permit(caller.participant is None, "the metrics are only for operators and auditors")
    return Response(service.metrics.text(), media_type="text/plain; version=0.0.4")


def _with_headers(app: ASGIApp) -> ASGIApp:
    async def wrapped(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *RAW_HEADERS]
            await send(message)

        await app(scope, receive, send_with_headers)

    return wrapped


# These are the codes of the failures that are no refusal of ours.
CODES = {404: "unknown_name", 500: "internal_error", 503: "storage_failed"}


def _refusal(request: Request, error: Exception) -> Response:
    headers = {"WWW-Authenticate": "Bearer"} if isinstance(error, Unauthenticated) else {}
    if isinstance(error, Throttled):
        headers["Retry-After"] = str(error.seconds)
    is_for_a_program = request.url.path.startswith(("/api", "/public", "/health", "/metrics", "/static"))
    advice = "try again with the same keys" if is_for_a_program else "look among the events before you try again"
    match error:
        case DatabaseFailed():
            # Its message names the database, which is nobody's business but the operator's.
            logging.getLogger("uvicorn.error").error("%s", error)
            status, problems = 503, [f"the database failed, and the server's log says why; {advice}"]
        case OutcomeUnknown():
            logging.getLogger("uvicorn.error").error("%s", error)
            status, problems = 503, [f"it is not known whether this was recorded; {advice}"]
        case Refused():
            status, problems = STATUSES.get(type(error), 422), list(error.problems)
        case HTTPException():
            status, problems, headers = error.status_code, [error.detail.lower()], dict(error.headers or {})
        case RequestValidationError():
            status, problems = 422, [f"{each['loc'][-1]}: {each['msg'].lower()}" for each in error.errors()]
        case _:
            status, problems = 500, ["a fault in tccledger itself; the server's log shows where"]
    codes = [CODES.get(status, "invalid_input")] * len(problems)
    if isinstance(error, Refused) and status != 503:
        codes = list(error.codes)
    request.state.codes = codes
    if is_for_a_program:
        return JSONResponse({"problems": problems, "codes": codes}, status, headers)
    page = problem_page(request, status, problems)
    page.headers.update(headers if status == 429 else {})
    return page
