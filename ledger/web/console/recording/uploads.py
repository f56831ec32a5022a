"""Uploading any kind of import, a network or a list of actions."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from decimal import localcontext

from fastapi import Response
from starlette.datastructures import UploadFile

from domain.core.api import Input, Moment, Name, Reason, require
from domain.core.money import EXACT
from ledger.inputs.actions import parse_actions
from ledger.inputs.imports import ImportOptions, Upload, read_import
from ledger.inputs.networks import with_network_files
from ledger.inputs.options import CongestionSign, DateOrder, DecimalMark
from ledger.inputs.source import Source, digest_of
from ledger.inputs.uploads import gunzipped, load
from ledger.web.access.acting import batch_for
from ledger.web.access.identity import Identity, NotFound, permit
from ledger.web.console.recording.answers import Answers, Typed
from ledger.web.console.recording.controls import Controls
from ledger.web.console.recording.drafts import Draft
from ledger.web.console.recording.forms import typed_in
from ledger.web.console.recording.imports import UPLOADS, template, uploads_for
from ledger.web.console.recording.jobs import page_of, start_preview, start_recording
from ledger.web.console.recording.pick_lists import pick_lists
from ledger.web.console.recording.shapes import Shape, shape_of
from ledger.web.console.screens import Screen, page, router
from ledger.web.console.sessions import Form, SignedIn, local_address
from ledger.web.downloads import attachment
from ledger.web.service import Served
from ledger.write.batch import Batch
from ledger.write.validation import parse

TABLE_OPTIONS = ("decimal", "dates", "sheet", "encoding")


class Fields(Input):
    """These are the fields of every upload's form. Each kind shows some of them."""

    auction: Name | None = None
    round: Name | None = None
    holder: Name | None = None
    correct: Reason | None = None
    replace: bool = False
    encoding: Name | None = None
    sheet: Name | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    congestion_sign: CongestionSign | None = None
    time_zone: Name | None = None
    network: Name | None = None
    reason: Name | None = None
    no_contingencies: bool = False
    at: Moment | None = None
    again: bool = False


@dataclass(frozen=True)
class UploadForm:
    kind: str
    identity: Identity
    typed: Typed
    files: Mapping[str, Sequence[Upload]]

    def __post_init__(self) -> None:
        if self.kind not in UPLOADS:
            raise NotFound(f"there is no upload of {self.kind!r}")
        permit(self.kind in uploads_for(self.identity), f"only an operator may upload {self.kind}")

    @property
    def back(self) -> str:
        return local_address(self.typed.get("back", "/record"))

    def batch(self) -> Batch:
        fields = parse(Fields, Answers(shape_of(Fields), self.typed).fields())
        return batch_for(self.identity, self._sources(fields), fields.again, fields.at)

    def _sources(self, fields: Fields) -> list[Source]:
        if self.kind == "network":
            return [self._network(fields)]
        files = self.files.get("files", ())
        if self.kind == "actions" and (text := self.typed.get("actions")):
            require(not files, "give a file or type the actions, but not both")
            typed = parse_actions(Upload("the form", text.encode(errors="replace")))
            # The same text twice is two requests.
            return [Source(typed.name, "", typed.entries, typed.notes)]
        require(files, "choose a file to upload")
        if self.kind == "actions":
            return list(map(parse_actions, files))
        options = fields.model_dump(include=set(asdict(ImportOptions())))
        options["holder"] = self.identity.participant or fields.holder
        return read_import(self.kind, files, ImportOptions(**options))

    def _network(self, fields: Fields) -> Source:
        chosen = {
            name: gunzipped(load(each[0])) for name, each in self.files.items() if name in UPLOADS["network"].templates
        }
        require(fields.network, "the field 'network' is missing")
        require("case" in chosen, "choose the case's file")
        require(not (fields.no_contingencies and "contingencies" in chosen), "give contingencies, or test none of them")
        action = {"action": "load_network", "network": fields.network, "reason": fields.reason}
        action |= {"contingencies": "none" if fields.no_contingencies else "all"} | {name: name for name in chosen}
        notes: list[str] = []
        with localcontext(EXACT):
            filled = with_network_files(action, chosen.__getitem__, notes)
        name = chosen["case"].name
        digest = digest_of(str(action), *(each.digest for each in chosen.values()))
        return Source(name, digest, [(name, filled)], tuple(notes))

    def draw(self, screen: Screen, problems: Sequence[str] = ()) -> Response:
        kind = UPLOADS[self.kind]
        shapes = {**shape_of(Fields).parts, "actions": Shape("long text")}
        # A problem in a file begins with the file's name, and goes in a table of its own.
        names = tuple(each.name for files in self.files.values() for each in files)
        in_files = [each for each in problems if ": " in each and (each.startswith(names) or ", row " in each)]
        first = kind.options.split()
        more = [*(TABLE_OPTIONS if kind.is_table else ()), *(("at",) if screen.staff else ()), "again"]
        asked = Shape("group", parts={name: shapes[name] for name in (*first, *more)})
        placed = Answers(asked, self.typed).placed(each for each in problems if each not in in_files)
        drawing = Controls(self.typed, placed)
        return screen.render(
            "upload",
            422 if problems else 200,
            name=self.kind,
            kind=kind,
            back=self.back,
            controls=[drawing.of(name, shapes[name], name) for name in first],
            more=[drawing.of(name, shapes[name], name) for name in more],
            problems=placed,
            by_row=[each.split(": ", 1) for each in in_files],
            lists=pick_lists(screen, {"participant" if name == "holder" else name for name in first}, self.typed),
        )


@page("/uploads/{kind}")
def upload_page(screen: Screen) -> Response:
    form = UploadForm(screen.path_params["kind"], screen.identity, screen.given, {})
    if (file := screen.given.get("template", "")) in UPLOADS[form.kind].templates:
        name, text = template(screen.identity, form.kind, file)
        return Response(text, media_type="text/plain", headers=attachment(name))
    return form.draw(screen)


@router.post("/uploads/{kind}")
async def upload(kind: str, service: Served, session: SignedIn, sent: Form) -> Response:
    files: dict[str, list[Upload]] = {}
    for name, file in sent.multi_items():
        if isinstance(file, UploadFile) and file.filename:
            files.setdefault(name, []).append(Upload(file.filename, await file.read()))
    form = UploadForm(kind, session.identity, typed_in(sent), files)
    draft = Draft(f"Upload: {UPLOADS[kind].title}", form.batch, form.draw, form.back)
    start = start_recording if "record" in form.typed else start_preview
    return await page_of(start(service, session.identity, draft))
