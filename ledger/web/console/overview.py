"""The first page, and the verification that it shows."""

from dataclasses import replace

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from ledger.audit.verify import verify
from ledger.web.access.identity import permit
from ledger.web.console.grids import grid, log_grid, only
from ledger.web.console.screens import Screen, page
from ledger.web.console.sessions import Form, SignedIn
from ledger.web.service import Served
from ledger.web.verifications import Verified
from projections.reporting import Query, Table

STAFF_ONLY = "verification is only for operators and auditors"

router = APIRouter()


@page(router, "/")
def overview(screen: Screen) -> Response:
    rounds, disputes = screen.report("rounds"), only(screen.report("disputes"), "status", "open")
    months = only(screen.report("months"), "status", "unsettled", "changed") if screen.staff else None
    auctions = list(dict.fromkeys(row[0] for row in reversed(rounds.rows)))
    newest_first = replace(rounds, rows=sorted(rounds.rows, key=lambda row: auctions.index(row[0])))
    return screen.render(
        "overview",
        auctions=len(auctions),
        open_rounds=len(only(rounds, "status", "open")),
        rounds=grid(screen, "rounds", newest_first, rows=12),
        disputes=grid(screen, "disputes", disputes, rows=6, hidden="status"),
        deadlines=grid(screen, "deadlines", screen.report("deadlines"), rows=6, hidden="takes_effect section"),
        months=None if months is None else grid(screen, "months", months, rows=5, hidden="days"),
        verified=screen.service.verifications.last() if screen.staff else None,
        events=log_grid(screen, Query(), rows=6, hidden="hash recorded_at actor"),
    )


@page(router, "/verification")
def verification(screen: Screen) -> Response:
    permit(screen.staff, STAFF_ONLY)
    last = screen.service.verifications.last()
    if last is None:
        return screen.render("verification", verified=None)
    kinds = {"fault": last.faults, "irregular": last.irregular, "not proved": last.unproven, "proved": last.proved}
    rows = [(status, each.position, each.detail) for status, found in kinds.items() for each in found]
    table = Table("verification", ("status", "position", "finding"), rows, last.position, last.hash)
    return screen.render("verification", verified=last, findings=grid(screen, "findings", table, rows=50))


@router.post("/verification")
async def verify_now(service: Served, session: SignedIn, _: Form) -> Response:
    permit(session.identity.participant is None, STAFF_ONLY)
    actor = session.identity.actor
    await service.study(lambda: service.verifications.keep(Verified.of(verify(service.ledger), actor)))
    return RedirectResponse("/verification", 303)
