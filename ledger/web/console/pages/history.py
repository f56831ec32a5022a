"""Events, and the differences between two positions."""

from collections import Counter
from dataclasses import replace

from fastapi import Response

from domain.core.api import Entry, require
from domain.registry import event_types
from ledger.web.access.identity import NotFound
from ledger.web.access.reader import Subject
from ledger.web.console.facts import facts_of
from ledger.web.console.grids import grid, log_grid
from ledger.web.console.pages.explanations import workings
from ledger.web.console.pages.reports import filters_of
from ledger.web.console.screens import Screen, page
from ledger.web.console.steps import StepLink, Steps
from ledger.web.downloads import attachment
from projections.reporting import Query, Table


@page("/events")
def events(screen: Screen) -> Response:
    rows = log_grid(screen, screen.query(), hidden="hash" if screen.staff else "hash actor")
    if not (rows.page.total or screen.as_of):
        screen.reader.require_known_names(screen.query())
    return screen.render("events", rows=rows, **filters_of(screen, "log"))


@page("/events/{position}")
def event(screen: Screen) -> Response:
    text = screen.path_params["position"]
    if not (text.isdecimal() and len(text) < 19):
        raise NotFound(f"there is no event {text!r}")
    shown = screen.reader.event(int(text))
    if "download" in screen.given:
        headers = attachment(f"event-{shown.position}.json")
        return Response(shown.model_dump_json(indent=2), media_type="application/json", headers=headers)
    steps, kind = Steps(screen, position=shown.position), event_types()[shown.type]
    if issubclass(kind, Entry) and kind.reversible:
        steps.offer("reverse", "Reverse it")
    if proposal := shown.data.get("proposal"):
        steps.append(StepLink("See the proposal", screen.url("/proposal", name=proposal)))
    # A proposal's explanation only says again what its fields do.
    is_explained = screen.staff and not proposal
    explained = workings(screen, screen.reader.explain(Subject(event=shown.position))) if is_explained else {}
    return screen.render("event", event=shown, steps=steps, facts=facts_of(shown.data), **explained)


@page("/changes")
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
