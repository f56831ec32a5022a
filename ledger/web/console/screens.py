"""What every page has: who is looking, as of when, and how to link on from there."""

import re
import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import groupby
from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, BackgroundTasks, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from domain.core.errors import Refused, require
from domain.core.money import dollars
from ledger.output import readable
from ledger.web.access.readers import Reader
from ledger.web.console.sessions import Session, SignedIn, session_of
from ledger.web.requests import parameters
from ledger.web.service import Served, Service
from ledger.write.validation import parse
from projections.reporting import Query, Table

TEMPLATES = Environment(
    loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
TEMPLATES.filters |= {
    "readable": readable,
    "dollars": dollars,
    "count": "{:,}".format,
    "by_indent": lambda lines: groupby(lines, lambda line: line.startswith(" ")),
    "split_place": lambda problem: problem.split(": ", 1) if ": " in problem else ("", problem),
    # The command line's options are the fields of a form here.
    "unflagged": lambda text: re.sub(r"(?<!\w)--([a-z]+)", lambda option: option[1].capitalize(), text),
}
TEMPLATES.tests["rejection"] = lambda note: note.startswith("rejected the bid")


class Download(Exception):
    """Raised by the table that a request asks for as a file, in place of the rest of its page."""

    def __init__(self, response: Response) -> None:
        self.response = response


class Screen:
    def __init__(self, request: Request, service: Service, session: Session, reader: Reader, given: dict[str, str]):
        self.service, self.identity, self.form_key, self.reader = service, session.identity, session.form_key, reader
        self.path, self.path_params = request.url.path if request.method == "GET" else "/", request.path_params
        self.given, self.as_of = given, given.get("as_of")
        self.last = service.ledger.store.head().position if self.as_of else reader.position
        self.staff = self.identity.participant is None
        self.may_write = self.identity.role != "auditor" and not self.as_of and not service.ledger.database.read_only

    def needed(self, name: str) -> str:
        require(name in self.given, f"the parameter {name!r} is missing")
        return self.given[name]

    def number(self, name: str, default: int) -> int:
        text = self.given.get(name, str(default))
        require(text.isdecimal() and len(text) < 19, f"{name} must be a whole number, not {text!r}")
        return int(text)

    def query(self) -> Query:
        return parse(Query, {name: value for name, value in self.given.items() if name in Query.model_fields})

    def report(self, name: str, **filters: object) -> Table:
        return self.reader.report(name, parse(Query, filters))

    def url(self, path: str, /, **given: object) -> str:
        """Stays at the same position."""
        kept = {name: value for name, value in {"as_of": self.as_of, **given}.items() if value is not None}
        return f"{path}?{urlencode(kept)}" if kept else path

    def here(self, **changes: object) -> str:
        return self.url(self.path, **self.given | changes)

    def kept(self, *changed: str) -> dict[str, str]:
        """The parameters that a form passes on, besides its own."""
        return {name: value for name, value in self.given.items() if name not in changed}

    def new_key(self) -> str:
        """Makes a form safe to send twice."""
        return f"console-{secrets.token_hex(8)}"

    def render(self, template: str, status: int = 200, **content: Any) -> Response:
        return HTMLResponse(TEMPLATES.get_template(f"{template}.html").render(screen=self, **content), status)


@contextmanager
def opened(request: Request, service: Service, session: Session, given: dict[str, str]) -> Iterator[Screen]:
    with service.reader(session.identity, given.get("as_of")) as reader:
        yield Screen(request, service, session, reader, given)


async def rendered(request: Request, session: Session, template: str, **content: Any) -> Response:
    """The answer to a form."""

    def render() -> Response:
        with opened(request, request.app.state.service, session, {}) as screen:
            return screen.render(template, **content)

    return await run_in_threadpool(render)


def _given(request: Request) -> dict[str, str]:
    """A form sends its blank fields too."""
    return parameters((name, value.strip()) for name, value in request.query_params.multi_items() if value.strip())


Draw = Callable[[Screen], Response]


def page(router: APIRouter, path: str) -> Callable[[Draw], Draw]:
    def declare(draw: Draw) -> Draw:
        @router.get(path, name=draw.__name__)
        def route(request: Request, service: Served, session: SignedIn) -> Response:
            try:
                with opened(request, service, session, _given(request)) as screen:
                    return draw(screen)
            except Download as download:
                return download.response

        return draw

    return declare


def problem_page(request: Request, status: int, problems: Sequence[str]) -> Response:
    """Within the usual frame if it can be, so that a page which did not exist yet can be moved to when it did."""
    service, given = request.app.state.service, {name: value for name, value in request.query_params.items() if value}
    for attempt in (
        (given, {name: value for name, value in given.items() if name != "as_of"}) if status not in (401, 429) else ()
    ):
        with (
            suppress(Refused),
            opened(request, service, session_of(request, service, BackgroundTasks()), attempt) as screen,
        ):
            # After a failure of the server, it may not be known whether anything was recorded.
            refused, typed = request.method == "POST" and status < 500, getattr(request.state, "typed", None)
            return screen.render("problem", status, problems=problems, recording=refused, typed=typed)
    returns = request.method == "GET" and request.url.path != "/sign-in"
    destination = f"{request.url.path}?{request.url.query}".removesuffix("?") if returns else "/"
    return HTMLResponse(TEMPLATES.get_template("sign_in.html").render(next=destination, problems=problems), status)
