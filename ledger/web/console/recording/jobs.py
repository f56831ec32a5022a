"""The page of a job: its progress while it runs, and then its preview, its receipt or its form again."""

import asyncio
import logging
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import Any

from fastapi.responses import RedirectResponse, Response

from domain.controls.proposals import stored
from domain.core.errors import Refused
from ledger.store.database import DatabaseFailed
from ledger.web.access.acting import require_writer
from ledger.web.access.identity import Identity, permit
from ledger.web.console.facts import action_facts
from ledger.web.console.grids import Grid, grid
from ledger.web.console.recording.drafts import (
    AsPreviewed,
    Draft,
    Effect,
    Outcome,
    Previewed,
    Recorded,
    Refusal,
    previewed,
    recorded,
    with_follows,
)
from ledger.web.console.screens import Screen, page, router
from ledger.web.console.sessions import Form, SignedIn
from ledger.web.console.words import month_name, title
from ledger.web.jobs import Job
from ledger.web.service import Served, Service
from ledger.write.progress import Progress
from projections.reporting import Table

# Most work is done within this time, and then its page of progress is never seen.
PATIENCE_SECONDS = 2
SHOWN_ACTIONS = 10


async def page_of(job: Job[Any]) -> Response:
    # A failure is shown on the job's page, and not here.
    ended = asyncio.gather(asyncio.wrap_future(job.outcome), return_exceptions=True)
    await asyncio.wait([ended], timeout=PATIENCE_SECONDS)
    return RedirectResponse(job.url, 303)


def start_preview(service: Service, identity: Identity, draft: Draft) -> Job[Outcome]:
    return _start(service, identity, f"Preview: {draft.title}", draft, lambda _: previewed(service, identity, draft))


def start_recording(service: Service, identity: Identity, draft: Draft, effect: Effect | None = None) -> Job[Outcome]:
    """What turns out to need approval is previewed instead, and can be proposed from there."""
    require_writer(identity)

    def record(progress: Progress) -> Outcome:
        batch = draft.batch()
        guarded = batch if effect is None else AsPreviewed(batch.parts, batch.actor, batch=batch, effect=effect)
        try:
            return recorded(service, identity, draft, guarded, progress)
        except Refused as refusal:
            if "needs_approval" not in refusal.codes:
                raise
        return previewed(service, identity, replace(draft, batch=lambda: batch))

    return _start(service, identity, draft.title, draft, record)


def _start(
    service: Service, identity: Identity, name: str, draft: Draft, work: Callable[[Progress], Outcome]
) -> Job[Outcome]:
    def attempt(progress: Progress) -> Outcome:
        try:
            return work(progress)
        except DatabaseFailed:
            raise
        except Refused as refusal:
            service.metrics.refusals.labels(refusal.code).inc()
            return Refusal(draft, refusal.problems)
        except Exception:
            # Nobody may ever open the job's page.
            logging.getLogger("uvicorn.error").exception("a job failed")
            raise

    return service.jobs.start(identity, name, attempt)


@router.post("/jobs/{id}")
async def confirm(id: str, service: Served, session: SignedIn, form: Form) -> Response:
    """Record what was previewed, or propose it."""
    identity = session.identity
    require_writer(identity)
    job = service.jobs.named(identity, id)
    preview = job.outcome.result() if job.outcome.done() else None
    if not isinstance(preview, Previewed):
        raise Refused("there is no preview to confirm")
    if preview.sequel is None:
        follows = "follow" in form and preview.follows
        batch = with_follows(preview) if follows else preview.batch
        effect: Effect | None = preview.effect_with_follows if follows else preview.effect
        if "propose" in form:
            permit(identity.participant is None, "only an operator may propose")
            batch = batch.proposed(str(form.get("proposal", "")), str(form.get("reason", "")))
            effect = None
        preview.sequel = start_recording(service, identity, replace(preview.draft, batch=lambda: batch), effect)
    return await page_of(preview.sequel)


@page("/jobs")
def list_jobs(screen: Screen) -> Response:
    return screen.render("jobs", jobs=[(job, _state(job)) for job in screen.service.jobs.of(screen.identity)])


def _state(job: Job[Outcome]) -> str:
    if not job.outcome.done():
        return "running"
    if job.outcome.exception():
        return "failed"
    return {Refusal: "refused", Previewed: "previewed", Recorded: "recorded"}.get(type(job.outcome.result()), "done")


@page("/jobs/{id}")
def job_page(screen: Screen) -> Response:
    job = screen.service.jobs.named(screen.identity, screen.path_params["id"])
    if not job.outcome.done():
        response = screen.render("job", 202, job=job)
        response.headers["Refresh"] = "1" if job.seconds < 10 else "3"
        return response
    match job.outcome.result():
        case Refusal(draft, problems):
            return draft.form(screen, problems)
        case Previewed(draft=draft) if "edit" in screen.given:
            return draft.form(screen, ())
        case Previewed() as preview:
            return _preview_page(screen, preview)
        case Recorded() as receipt:
            events = grid(screen, "events", receipt.events.log, hidden="hash actor recorded_at")
            return screen.render("recorded", receipt=receipt, events=events, pages=_pages_of(screen, receipt.subjects))
        case address:
            return RedirectResponse(address)


def _pages_of(screen: Screen, subjects: dict[str, str]) -> dict[str, str]:
    """Give the pages of whatever a receipt is about."""
    pages = {}
    for kind, name in subjects.items():
        if kind == "month":
            pages[month_name(name)] = screen.url("/month" if screen.staff else "/documents/statement", month=name)
        else:
            pages[f"{title(kind)} {name}"] = screen.url(f"/{kind}", name=name)
    return pages


def _preview_page(screen: Screen, preview: Previewed) -> Response:
    files = [part for part in preview.batch.parts if part.digest]
    actions = [] if files else list(islice(preview.batch.held_actions(), SHOWN_ACTIONS))
    return screen.render(
        "preview",
        preview=preview,
        files=files,
        actions=[action_facts(stored(each)) for each in actions],
        reason=next((getattr(each, "reason", None) for each in actions), None) or "",
        proposal=f"P-{screen.last + 1}",
        events=grid(screen, "events", preview.events.log, hidden="hash actor recorded_at position", linked=False),
        **effect_grids(screen, preview.changes),
    )


def effect_grids(screen: Screen, changes: Table) -> dict[str, Grid | list[str]]:
    """Dollars and MW go in tables of their own, because they do not add up together. What stays stale is a warning."""
    stale = [row["note"] for row in changes.only("kind", "stale")]
    changes = changes.without("note")
    kind = changes.columns.index("kind")
    amounts = [row for row in changes.rows if row[kind] not in ("holding_mw", "stale")]
    dollars = replace(changes, rows=amounts, totals=("change",))
    mw = replace(changes.only("kind", "holding_mw"), totals=())
    return {
        "stale": stale,
        "dollars": grid(screen, "dollars", dollars, rows=12, linked=False),
        "mw": grid(screen, "mw", mw, hidden="kind", rows=12, linked=False),
    }
