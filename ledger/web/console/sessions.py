"""Signing in. The cookie holds the token itself, so revoking a token ends its sessions on every server."""

import hmac
from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData

from ledger.web.access.identity import Identity, Unauthenticated, permit
from ledger.web.requests import bounded
from ledger.web.service import Served

SIGN_IN_BYTES = 10_000

router = APIRouter()


@dataclass(frozen=True)
class Session:
    identity: Identity
    form_key: str
    """Every form sends it back. Another site cannot know it."""


def _cookie(request: Request) -> str:
    # Browsers share cookies between the ports of a host.
    return f"tccledger{request.url.port or ''}"


def session_of(request: Request, service: Served) -> Session:
    secret = request.cookies.get(_cookie(request))
    if not secret:
        raise Unauthenticated
    identity = service.linked(secret) or service.tokens.identify(secret)
    request.state.identity = identity
    return Session(identity, hmac.new(secret.encode(), b"form", "sha256").hexdigest())


SignedIn = Annotated[Session, Depends(session_of)]


def _require_own_page(request: Request) -> None:
    sender = request.headers.get("sec-fetch-site", "same-origin")
    permit(sender in ("same-origin", "none"), "the form was sent from another site")


async def _form(request: Request, service: Served, session: SignedIn) -> AsyncIterator[FormData]:
    _require_own_page(request)
    async with bounded(request, service.most_body_bytes).form(max_part_size=service.most_body_bytes) as form:
        sent = str(form.get("form_key", "")).encode(errors="replace")
        permit(hmac.compare_digest(sent, session.form_key.encode()), "the form is not from this session; reload it")
        # So that a refusal can hand the text back.
        request.state.typed = form.get("actions")
        yield form


Form = Annotated[FormData, Depends(_form)]


def _signed_in(request: Request, secret: str, destination: str = "/") -> Response:
    local = destination.startswith("/") and not destination.startswith(("//", "/\\")) and destination.isprintable()
    response = RedirectResponse(destination if local else "/", 303)
    response.set_cookie(_cookie(request), secret, httponly=True, samesite="lax", secure=request.url.scheme == "https")
    return response


@router.get("/sign-in")
def follow_link(request: Request, service: Served, link: str = "") -> Response:
    """Never a token, which would stay in the browser's history."""
    if service.linked(link) is None:
        raise Unauthenticated(*["the link is not from this run of the server"] * bool(link))
    return _signed_in(request, link)


@router.post("/sign-in")
async def sign_in(request: Request, service: Served) -> Response:
    _require_own_page(request)
    async with bounded(request, SIGN_IN_BYTES).form() as form:
        token = str(form.get("token", "")).strip()
        await run_in_threadpool(service.tokens.identify, token)
        return _signed_in(request, token, str(form.get("next", "/")))


@router.post("/sign-out")
async def sign_out(request: Request, _: Form) -> Response:
    response = RedirectResponse("/", 303)
    response.delete_cookie(_cookie(request))
    return response
