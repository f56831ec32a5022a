"""Every report, under the job that it serves."""

from typing import Any

from fastapi.responses import RedirectResponse, Response

from domain.core.charges import CHARGE_KINDS
from domain.core.errors import Refused
from domain.registry import event_types
from ledger.web.console.grids import report_grid
from ledger.web.console.recording.controls import Control
from ledger.web.console.recording.pick_lists import pick_lists
from ledger.web.console.screens import Screen, page
from ledger.web.console.steps import stale_steps
from ledger.web.console.words import title
from projections.registry import REPORTS_BY_JOB, report_named

KINDS = {"on": "date", "first": "date", "last": "date", "since": "number", "month": "month"}
LABELS = {"first": "From", "last": "To", "since": "After event"}
STAFF_FILTERS = ("participant", "actor")
# A column that has the same value in every row, because it was filtered on, is left out.
CONSTANT_WHEN_FILTERED = ("participant", "auction", "round", "month")


def filters_of(screen: Screen, report: str) -> dict[str, object]:
    declared = report_named(report)
    choices = {"type": list(event_types()), **({"kind": list(CHARGE_KINDS)} if "kind" in declared.takes else {})}
    controls = [
        Control(
            path=name,
            label=LABELS.get(name) or title(name),
            kind="choice" if name in choices else KINDS.get(name, "text"),
            value=screen.given.get(name, ""),
            placeholder="Any" if name in choices else "",
            pick_list=name,
            options={each: title(each) for each in choices.get(name, ())},
        )
        for name in declared.options()
        if screen.staff or name not in STAFF_FILTERS
    ]
    # A list of TCCs reads every holding, which is too slow for a filter.
    return {"filters": controls, "lists": pick_lists(screen, set(declared.options()) - {"tcc"}, screen.given)}


@page("/reports")
def list_reports(screen: Screen) -> Response:
    by_job = {job: list(filter(screen.reader.viewer.may_read, reports)) for job, reports in REPORTS_BY_JOB.items()}
    return screen.render("reports", jobs={job: reports for job, reports in by_job.items() if reports})


@page("/reports/{name}")
def report(screen: Screen) -> Response:
    name, query = screen.path_params["name"], screen.query()
    if own_page := {"log": "/events", "changes": "/changes"}.get(name):
        return RedirectResponse(screen.url(own_page, **screen.given))
    if query.kind:
        # A kind may be typed as it is displayed.
        query = query.model_copy(update={"kind": query.kind.lower().replace(" ", "_").replace("-", "_")})
    declared = report_named(name)
    content: dict[str, Any] = {"report": declared, **filters_of(screen, name)}
    constant = {each for each in CONSTANT_WHEN_FILTERED if each in query.given()}
    if declared.audience == "own" and not screen.staff:
        constant.add("participant")
    if len(declared.parties) > 1:
        constant.discard("participant")
    try:
        rows = report_grid(screen, "rows", name, query, hidden=" ".join(constant))
        if not (rows.page.total or screen.as_of):
            screen.reader.require_known_names(query)
    except Refused as refusal:
        if type(refusal) is not Refused:
            raise
        # The problem goes beside the filters, which are what has to change.
        problems = screen.reader.viewer.refusal(refusal).problems
        return screen.render("report", 422 if query.given() else 200, rows=None, problems=problems, steps=(), **content)
    steps = stale_steps(screen) if name == "stale" and rows.page.total else ()
    return screen.render("report", rows=rows, problems=(), steps=steps, **content)
