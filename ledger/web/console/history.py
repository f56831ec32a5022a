"""Reports, explanations, events, and the differences between two positions."""

import json
from collections import Counter
from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from domain.core.errors import Refused, require
from domain.registry import event_types
from ledger.web.access.identity import NotFound
from ledger.web.access.readers import Subject
from ledger.web.console.grids import grid, heading, log_grid, report_grid
from ledger.web.console.screens import Screen, page
from ledger.write.validation import parse
from projections.registry import report_named
from projections.reporting import Query, Table

FIELD_TYPES = {"on": "date", "first": "date", "last": "date", "since": "number"}
FIELD_LABELS = {"first": "From", "last": "To", "since": "After position", "month": "Month (YYYY-MM)"}
SHOWN_LETTERS = 50_000

router = APIRouter()


def _filters(screen: Screen, report: str) -> list[tuple[str, str, str]]:
    options = [name for name in report_named(report).options() if screen.staff or name != "participant"]
    return [(name, FIELD_LABELS.get(name, heading(name)), FIELD_TYPES.get(name, "text")) for name in options]


@page(router, "/reports")
def list_reports(screen: Screen) -> Response:
    return screen.render("reports", reports=screen.reader.reports().values())


@page(router, "/reports/{name}")
def report(screen: Screen) -> Response:
    name, query = screen.path_params["name"], screen.query()
    if own_page := {"log": "/events", "changes": "/changes"}.get(name):
        return RedirectResponse(screen.url(own_page, **screen.given))
    content: dict[str, Any] = {"report": report_named(name), "filters": _filters(screen, name)}
    try:
        rows = report_grid(screen, "rows", name, query)
    except Refused as refusal:
        if type(refusal) is not Refused:
            raise
        # Beside the filters, which are what has to change.
        problems = map(screen.reader.worded, refusal.problems)
        return screen.render("report", 422 if query.given() else 200, rows=None, problems=problems, **content)
    return screen.render("report", rows=rows, problems=(), **content)


@page(router, "/charges")
def behind_an_amount(screen: Screen) -> Response:
    """An amount's explanation if it is one line, and otherwise its lines."""
    query = screen.query()
    charges = screen.reader.report("charges", query)
    if len(charges) == 1:
        return RedirectResponse(screen.url("/explanation", line=charges.rows[0][0]))
    if not charges and query.kind == "congestion_rent" and query.month and not query.tcc:
        return RedirectResponse(screen.url("/reports/rents", participant=query.participant, month=query.month))
    return RedirectResponse(screen.url("/reports/charges", **query.given()))


@page(router, "/explanation")
def explanation(screen: Screen) -> Response:
    return screen.render("explanation", explanation=screen.reader.explain(parse(Subject, screen.kept("as_of"))))


@page(router, "/events")
def events(screen: Screen) -> Response:
    rows = log_grid(screen, screen.query(), hidden="hash" if screen.staff else "hash actor")
    return screen.render("events", rows=rows, filters=_filters(screen, "log"), types=event_types())


@page(router, "/events/{position}")
def event(screen: Screen) -> Response:
    text = screen.path_params["position"]
    if not (text.isdecimal() and len(text) < 19):
        raise NotFound(f"there is no event {text!r}")
    shown = screen.reader.event(int(text))
    data = json.dumps(shown.data, indent=2, ensure_ascii=False)
    if "download" in screen.given:
        disposition = {"Content-Disposition": f'attachment; filename="event-{shown.position}.json"'}
        return Response(shown.model_dump_json(indent=2), media_type="application/json", headers=disposition)
    return screen.render(
        "event",
        event=shown,
        data=data[:SHOWN_LETTERS],
        cut=len(data) > SHOWN_LETTERS,
        explanation=screen.reader.explain(Subject(event=shown.position)) if screen.staff else None,
    )


@page(router, "/changes")
def changes(screen: Screen) -> Response:
    position = screen.reader.position
    with screen.service.reader(screen.identity, screen.given.get("since", "0")) as earlier:
        since, held_before = earlier.position, earlier.report("holdings", Query())
    require(since <= position, f"position {since} comes after position {position}, which is being viewed")
    return screen.render(
        "changes",
        since=since,
        money=grid(screen, "money", screen.report("changes", since=since)),
        holdings=grid(screen, "holdings", _difference(held_before, screen.report("holdings"))),
        events=log_grid(screen, Query(since=since), rows=25, hidden="hash actor"),
    )


def _difference(before: Table, after: Table) -> Table:
    old, new = Counter(before.rows), Counter(after.rows)
    sides = {"removed": old - new, "added": new - old}
    rows = [(status, *row) for status, changed in sides.items() for row in changed.elements()]
    rows.sort(key=lambda row: row[1])
    return replace(after, name="holding-changes", columns=("status", *after.columns), rows=rows)
