"""What every page has: who is looking, as of when, and how to link on from there."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from decimal import Decimal
from itertools import groupby
from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, BackgroundTasks, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from domain.core.api import Refused, counted, dollars, require
from ledger.outputs.tables import readable
from ledger.web.access.reader import Reader
from ledger.web.console import words
from ledger.web.console.sessions import Session, SignedIn, session_of
from ledger.web.listing import Listing, report_page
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
    "counted": counted,
    "titled": words.title,
    "report_title": words.report_title,
    "by_indent": lambda lines: [
        (is_under, list(run)) for is_under, run in groupby(lines, lambda line: line[:1] == " ")
    ],
    "plainly": words.plainly,
    "sentence": words.sentence,
    "month_name": words.month_name,
    "when": words.when,
}
TEMPLATES.tests["numeric"] = lambda cell: isinstance(cell, int | Decimal)

router = APIRouter()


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
        self.staff = reader.viewer.is_staff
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

    def rows(self, name: str, most: int, **filters: object) -> Table:
        """Give the first rows of a report that may be very long."""
        return report_page(self.reader, name, parse(Query, filters), Listing(limit=most)).table

    def url(self, path: str, /, **given: object) -> str:
        """Stays at the same position."""
        kept = {name: value for name, value in {"as_of": self.as_of, **given}.items() if value is not None}
        return f"{path}?{urlencode(kept)}" if kept else path

    def here(self, **changes: object) -> str:
        return self.url(self.path, **self.given | changes)

    def kept(self, *changed: str) -> dict[str, str]:
        """The parameters that a form passes on, besides its own."""
        return {name: value for name, value in self.given.items() if name not in changed}

    def running_jobs(self) -> int:
        return sum(not job.outcome.done() for job in self.service.jobs.of(self.identity))

    def render(self, template: str, status: int = 200, /, **content: Any) -> Response:
        return HTMLResponse(TEMPLATES.get_template(f"{template}.html").render(screen=self, **content), status)


@contextmanager
def opened(request: Request, service: Service, session: Session, given: dict[str, str]) -> Iterator[Screen]:
    with service.reader(session.identity, given.get("as_of")) as reader:
        yield Screen(request, service, session, reader, given)


Draw = Callable[[Screen], Response]


async def drawn(request: Request, session: Session, draw: Draw) -> Response:
    """Give a page in answer to a form."""

    def render() -> Response:
        with opened(request, request.app.state.service, session, {}) as screen:
            return draw(screen)

    return await run_in_threadpool(render)


def _given(request: Request) -> dict[str, str]:
    """A form sends its blank fields too."""
    return parameters((name, value.strip()) for name, value in request.query_params.multi_items() if value.strip())


def _at_end_of_day(screen: Screen) -> Response:
    """A day in the market is a position, so that every link from there stays at it."""
    day = parse(Query, {"on": screen.given["day"]}).on or screen.reader.today
    return RedirectResponse(screen.here(day=None, as_of=screen.reader.position_at_end_of(day)))


def page(path: str) -> Callable[[Draw], Draw]:
    def declare(draw: Draw) -> Draw:
        @router.get(path, name=draw.__name__)
        def route(request: Request, service: Served, session: SignedIn) -> Response:
            try:
                with opened(request, service, session, _given(request)) as screen:
                    return _at_end_of_day(screen) if "day" in screen.given else draw(screen)
            except Download as download:
                return download.response

        return draw

    return declare


def problem_page(request: Request, status: int, problems: Sequence[str]) -> Response:
    """It keeps the usual frame if it can, so that a page which did not exist yet can be moved to when it did."""
    service = request.app.state.service
    given = {name: value for name, value in request.query_params.items() if value}
    at_now = {name: value for name, value in given.items() if name not in ("as_of", "day")}
    for attempt in () if status in (401, 429) else (given, at_now):
        with suppress(Refused):
            session = session_of(request, service, BackgroundTasks())
            with opened(request, service, session, attempt) as screen:
                # After a failure of the server, it may not be known whether anything was recorded.
                is_refusal = request.method == "POST" and status < 500
                return screen.render("problem", status, problems=problems, recording=is_refusal)
    returns = request.method == "GET" and request.url.path != "/sign-in"
    destination = f"{request.url.path}?{request.url.query}".removesuffix("?") if returns else "/"
    return HTMLResponse(TEMPLATES.get_template("sign_in.html").render(next=destination, problems=problems), status)
