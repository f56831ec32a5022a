"""The last verification, and running another."""

from fastapi import Response

from ledger.audit.verify import verify
from ledger.web.access.identity import permit
from ledger.web.console.grids import grid
from ledger.web.console.recording.jobs import page_of
from ledger.web.console.screens import Screen, page, router
from ledger.web.console.sessions import Form, SignedIn
from ledger.web.service import Served
from ledger.web.verifications import Verified
from ledger.write.progress import Progress
from projections.reporting import Table

STAFF_ONLY = "verification is only for operators and auditors"


@page("/verification")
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

    def run(_: Progress) -> str:
        service.verifications.keep(Verified.of(verify(service.ledger), session.identity.actor))
        return "/verification"

    return await page_of(service.jobs.start(session.identity, "Verification", run))
