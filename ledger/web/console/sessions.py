"""Signing in and out, and the proof that a form came from its own session."""

import hmac
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated

from fastapi import APIRouter, BackgroundTasks, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData

from ledger.web.access.identity import Identity, Unauthenticated, permit
from ledger.web.requests import bounded
from ledger.web.service import Served, Service

SIGN_IN_BYTES = 10_000
MOST_FIELDS = 2000

router = APIRouter()


@dataclass(frozen=True)
class Session:
    identity: Identity
    form_key: str
    """Every form sends it back. Another site cannot know it."""


def _cookie(request: Request) -> str:
    # Browsers share cookies between the ports of a host.
    return f"tccledger{request.url.port or ''}"


def session_of(request: Request, service: Served, afterwards: BackgroundTasks) -> Session:
    secret = request.cookies.get(_cookie(request))
    if not secret:
        raise Unauthenticated
    identity, is_due_a_note = service.sessions.resume(secret)
    if is_due_a_note:
        afterwards.add_task(service.sessions.note_use, secret)
    request.state.identity = identity
    return Session(identity, hmac.new(secret.encode(), b"form", "sha256").hexdigest())


SignedIn = Annotated[Session, Depends(session_of)]


def _require_own_page(request: Request) -> None:
    sender = request.headers.get("sec-fetch-site", "same-origin")
    permit(sender in ("same-origin", "none"), "the form was sent from another site")


async def _form(request: Request, service: Served, session: SignedIn) -> AsyncIterator[FormData]:
    _require_own_page(request)
    async with bounded(request, service.most_body_bytes).form(
        max_fields=MOST_FIELDS, max_part_size=service.most_body_bytes
    ) as form:
        sent = str(form.get("form_key", "")).encode(errors="replace")
        permit(hmac.compare_digest(sent, session.form_key.encode()), "the form is not from this session; reload it")
        yield form


Form = Annotated[FormData, Depends(_form)]


def local_address(address: str) -> str:
    """A form may lead on only to a page of the console."""
    is_local = address.startswith("/") and not address.startswith(("//", "/\\")) and address.isprintable()
    return address if is_local else "/"


def _signed_in(request: Request, service: Service, begin: Callable[[], str], destination: str = "/") -> Response:
    with service.sign_ins.attempt(request.client.host if request.client else ""):
        secret = begin()
    if earlier := request.cookies.get(_cookie(request)):
        service.sessions.end(earlier)
    response = RedirectResponse(local_address(destination), 303)
    response.set_cookie(_cookie(request), secret, httponly=True, samesite="lax", secure=request.url.scheme == "https")
    return response


@router.get("/sign-in")
def follow_link(request: Request, service: Served, link: str = "") -> Response:
    """Never a token, which would stay in the browser's history."""
    if not link:
        raise Unauthenticated
    return _signed_in(request, service, lambda: service.sessions.begin_with_link(link))


@router.post("/sign-in")
async def sign_in(request: Request, service: Served) -> Response:
    _require_own_page(request)
    async with bounded(request, SIGN_IN_BYTES).form() as form:
        token = str(form.get("token", "")).strip()
        begin = partial(service.sessions.begin_with_token, token)
        return await run_in_threadpool(_signed_in, request, service, begin, str(form.get("next", "/")))


@router.post("/sign-out")
def sign_out(request: Request, service: Served, _: Form) -> Response:
    service.sessions.end(request.cookies[_cookie(request)])
    response = RedirectResponse("/", 303)
    response.delete_cookie(_cookie(request))
    return response
