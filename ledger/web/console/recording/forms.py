"""The form of any action."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from hashlib import sha256

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData, UploadFile

from domain.core.errors import unknown
from domain.registry import action_types
from ledger.inputs.source import Source
from ledger.web.access.acting import batch_for
from ledger.web.access.identity import Identity, NotFound, permit
from ledger.web.console.recording.answers import Answers, Typed, row_numbers
from ledger.web.console.recording.catalogue import AMENDING, ELSEWHERE, about, catalogue, may_take
from ledger.web.console.recording.controls import Controls
from ledger.web.console.recording.drafts import Draft
from ledger.web.console.recording.imports import uploads_for
from ledger.web.console.recording.jobs import page_of, start_preview, start_recording
from ledger.web.console.recording.pick_lists import pick_lists
from ledger.web.console.recording.shapes import Shape, shape_of, without_default
from ledger.web.console.screens import Screen, drawn, page, router
from ledger.web.console.sessions import Form, SignedIn, local_address
from ledger.web.console.words import title
from ledger.web.service import Served
from ledger.write.batch import Batch

PLACE = "the form"
# A participant acts at the server's time, and the election is its buyer's to make.
STAFF_FIELDS = ("at", "primary_holder")


@dataclass(frozen=True)
class ActionForm:
    name: str
    identity: Identity
    typed: Typed

    def __post_init__(self) -> None:
        if self.name not in action_types():
            raise NotFound(*unknown("action", self.name, action_types()).problems)
        permit(may_take(self.identity, action_types()[self.name]), f"only an operator may {self.name}")

    @property
    def shape(self) -> Shape:
        kind = action_types()[self.name]
        for_staff = (kind.party_field, *STAFF_FIELDS, *kind.operator_fields)
        unasked = ("action", "key", *(for_staff if self.identity.participant else ()))
        parts = shape_of(kind).parts
        if self.name in AMENDING:
            parts = {name: without_default(part) for name, part in parts.items()}
        in_order = sorted(parts.keys() - unasked, key=lambda name: (name == "at", list(parts).index(name)))
        return Shape("group", parts={name: parts[name] for name in in_order})

    def batch(self) -> Batch:
        action = {"action": self.name, **Answers(self.shape, self.typed).fields()}
        if self.identity.participant:
            action[action_types()[self.name].party_field or ""] = self.identity.participant
        return batch_for(self.identity, [Source(PLACE, "", [(PLACE, action)])])

    def draw(self, screen: Screen, problems: Sequence[str] = ()) -> Response:
        placed = Answers(self.shape, self.typed).placed(each.removeprefix(f"{PLACE}: ") for each in problems)
        drawing = Controls(self.typed, placed, grown=self.typed.get("add_row", ""))
        controls = [drawing.of(name, part, name) for name, part in self.shape.parts.items()]
        # What an action opens has a new name, so there is nothing to pick.
        opened = self.name.removeprefix("open_")
        controls = [replace(each, pick_list="") if each.path == opened else each for each in controls]
        return screen.render(
            "form",
            422 if problems else 200,
            heading=title(self.name),
            about=about(action_types()[self.name]),
            target=f"/actions/{self.name}",
            back=self.back,
            controls=controls,
            problems=placed,
            lists=pick_lists(screen, set().union(*(each.pick_lists() for each in controls)), self.typed),
        )

    @property
    def back(self) -> str:
        return local_address(self.typed.get("back", "/record"))


def typed_in(form: FormData) -> dict[str, str]:
    return {name: value.strip() for name, value in form.items() if isinstance(value, str)}


def _with_attachments(form: FormData) -> Typed:
    """The ledger keeps a file's name and its digest, and not the file."""
    typed = typed_in(form)
    for path, file in form.multi_items():
        if isinstance(file, UploadFile) and file.filename:
            row = f"{path}.{max(row_numbers(typed, path), default=-1) + 1}"
            digest = sha256(file.file.read()).hexdigest()
            typed |= {f"{row}.name": file.filename, f"{row}.digest": digest}
    return typed


@page("/record")
def record_page(screen: Screen) -> Response:
    return screen.render("record", subjects=catalogue(screen.identity), uploads=uploads_for(screen.identity))


@page("/actions/{name}")
def blank_form(screen: Screen) -> Response:
    form = ActionForm(screen.path_params["name"], screen.identity, screen.given)
    if form.name in ELSEWHERE:
        return RedirectResponse(ELSEWHERE[form.name])
    if form.name == "open_dispute":
        form = replace(form, typed={"dispute": f"D-{screen.last + 1}", **form.typed})
    return form.draw(screen)


@router.post("/actions/{name}")
async def submit(name: str, request: Request, service: Served, session: SignedIn, sent: Form) -> Response:
    form = ActionForm(name, session.identity, await run_in_threadpool(_with_attachments, sent))
    if "add_row" in form.typed:
        return await drawn(request, session, form.draw)
    start = start_recording if "record" in form.typed else start_preview
    return await page_of(start(service, session.identity, Draft(title(name), form.batch, form.draw, form.back)))
