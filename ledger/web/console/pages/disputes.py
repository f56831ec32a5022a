"""Disputes, and the steps that answer one."""

from typing import Any

from fastapi.responses import RedirectResponse, Response

from domain.core.api import dollars, month_of
from ledger.web.access.identity import NotFound
from ledger.web.console.grids import grid, log_grid
from ledger.web.console.screens import Screen, page
from ledger.web.console.steps import Steps, offer_corrections
from ledger.web.console.words import phrase
from projections.reporting import Query


@page("/disputes")
def disputes(screen: Screen) -> Response:
    steps = Steps(screen)
    steps.offer("open_dispute", "Open a dispute")
    rows = grid(screen, "disputes", screen.report("disputes"), sort="-opened", hidden="details attachments resolution")
    return screen.render("listing", heading="Disputes", steps=steps, rows=rows, empty="There have been none.")


@page("/dispute")
def dispute(screen: Screen) -> Response:
    name = screen.needed("name")
    found = screen.report("disputes").only("dispute", name).first()
    if found is None:
        raise NotFound(f"there is no dispute {name!r} at position {screen.reader.position}")
    subject = {column: found[column] for column in ("auction", "tcc", "month") if found[column]}
    whose = {"participant": found["participant"]}
    bids = screen.report("bids", **subject, **whose) if found["auction"] else None
    events = None if found["month"] else log_grid(screen, Query(**subject), rows=8, hidden="hash recorded_at actor")
    return screen.render(
        "dispute",
        dispute=found,
        steps=_steps(screen, found),
        bids=grid(screen, "bids", bids, hidden="participant auction start end", rows=10) if bids else None,
        charges=grid(screen, "charges", screen.report("charges", **subject, **whose), hidden="participant", rows=10),
        events=events,
    )


def _steps(screen: Screen, dispute: dict[str, Any]) -> Steps:
    steps = Steps(screen, **{name: dispute[name] for name in ("dispute", "auction", "tcc", "month")})
    if dispute["status"] == "open":
        steps.offer("resolve_dispute", "Resolve the dispute", True)
    if dispute["status"] == "denied":
        return steps
    if dispute["auction"]:
        offer_corrections(steps, screen.reader.auctions()[dispute["auction"]])
    elif dispute["tcc"]:
        steps.offer("correct_fixed_price", "Correct the award")
    elif screen.staff and not screen.report("months", month=dispute["month"]).only("status", "final"):
        steps.offer_upload("prices", "Upload corrected prices", correct=f"Dispute {dispute['dispute']}")
        steps.offer("settle_month", "Settle again")
    return steps


@page("/dispute-line")
def dispute_a_line(screen: Screen) -> Response:
    """Lead to the form, with whatever the line belongs to: its auction, its Fixed Price TCC or its month."""
    line = screen.number("line", 0)
    charges = screen.report("charges", participant=screen.given.get("participant"))
    charge = charges.only("line", line).first()
    if charge is None:
        raise NotFound(f"there is no line {line} to dispute")
    if charge["kind"].startswith("fixed_price") and charge["tcc"]:
        subject = {"tcc": charge["tcc"]}
    elif charge["auction"]:
        subject = {"auction": charge["auction"]}
    else:
        subject = {"month": charge["month"] or screen.given.get("month") or month_of(charge["date"])}
    details = f"Line {line}: {phrase(charge['kind'])} of {dollars(charge['amount'])}, {charge['date']}"
    back = screen.url("/documents/statement", participant=charge["participant"], month=screen.given.get("month"))
    form = screen.url("/actions/open_dispute", participant=charge["participant"], details=details, back=back, **subject)
    return RedirectResponse(form)
