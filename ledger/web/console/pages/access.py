"""Who has a token, and who has read sealed bids."""

from typing import Annotated

from fastapi import Request, Response
from fastapi.responses import RedirectResponse
from pydantic import Field

from domain.core.api import Input, Name, Refused, require, unknown
from ledger.store.database import DatabaseFailed
from ledger.web import sealed_views, tokens
from ledger.web.access.identity import Identity, Role, permit
from ledger.web.console.grids import grid
from ledger.web.console.recording.answers import Answers, Typed
from ledger.web.console.recording.controls import Controls
from ledger.web.console.recording.forms import typed_in
from ledger.web.console.recording.pick_lists import pick_lists
from ledger.web.console.recording.shapes import shape_of
from ledger.web.console.screens import Screen, drawn, page, router
from ledger.web.console.sessions import Form, SignedIn
from ledger.web.service import Served, Service
from ledger.write.validation import parse
from projections.reporting import Table


class NewToken(Input):
    role: Role
    name: Name
    participant: Name | None = None
    days_until_it_expires: Annotated[int, Field(ge=1, le=tokens.MOST_DAYS)] | None = None


@page("/sealed-views")
def views_of_sealed_bids(screen: Screen) -> Response:
    permit(screen.staff, "the views of sealed bids are only for operators and auditors")
    rows = screen.service.sealed_views.listed()[::-1]
    table = Table("sealed-views", sealed_views.COLUMNS, rows, screen.reader.position, "")
    return screen.render("sealed_views", views=grid(screen, "views", table, rows=50))


@page("/tokens")
def token_page(screen: Screen) -> Response:
    permit(screen.staff, "the tokens are only for operators and auditors")
    return _draw_tokens(screen, {"days_until_it_expires": "90"})


def _draw_tokens(screen: Screen, typed: Typed, problems: tuple[str, ...] = (), created: str | None = None) -> Response:
    placed = Answers(shape_of(NewToken), typed).placed(problems)
    drawing = Controls(typed, placed)
    listed = [dict(zip(tokens.COLUMNS, row, strict=True)) for row in screen.service.tokens.listed()]
    return screen.render(
        "tokens",
        422 if problems else 200,
        tokens=sorted(listed, key=lambda row: row["status"] != "active"),
        controls=[drawing.of(name, shape, name) for name, shape in shape_of(NewToken).parts.items()],
        problems=placed,
        lists=pick_lists(screen, ["participant"], typed),
        created=created,
    )


def _require_operator(service: Service, identity: Identity) -> None:
    permit(identity.role == "operator", "only an operator may create or revoke tokens")
    require(not service.ledger.database.read_only, "this server's ledger is read-only", "not_permitted")


@router.post("/tokens")
async def create_token(request: Request, service: Served, session: SignedIn, form: Form) -> Response:
    _require_operator(service, session.identity)
    typed = typed_in(form)

    def create(screen: Screen) -> Response:
        try:
            token = _created(screen, parse(NewToken, Answers(shape_of(NewToken), typed).fields()))
        except DatabaseFailed:
            raise
        except Refused as refusal:
            return _draw_tokens(screen, typed, refusal.problems)
        return _draw_tokens(screen, {"days_until_it_expires": "90"}, created=token)

    return await drawn(request, session, create)


def _created(screen: Screen, new: NewToken) -> str:
    names_one = new.participant is not None
    require((new.role == "participant") == names_one, "give a `participant` for a participant's token, and no other")
    registered = list(screen.report("participants").cells("participant"))
    if new.participant and new.participant not in registered:
        raise unknown("participant", new.participant, registered)
    # Otherwise one person could make a second name, and approve their own proposals.
    problem = "while corrections need a second approver, an operator's token is made only on the server's command line"
    require(new.role != "operator" or not screen.reader.controls()["second_approver"], problem, "not_permitted")
    days = new.days_until_it_expires
    return screen.service.tokens.create(new.role, new.participant, new.name, days, screen.identity.actor)[1]


@router.post("/tokens/{id}/revoke")
def revoke_token(id: str, service: Served, session: SignedIn, _: Form) -> Response:
    _require_operator(service, session.identity)
    service.tokens.revoke(id)
    return RedirectResponse("/tokens", 303)
