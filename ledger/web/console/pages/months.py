"""The months, and each one's settlement."""

from dataclasses import replace

from fastapi import Response

from domain.core.calendar import month_term
from domain.core.errors import require
from ledger.web.console.grids import grid
from ledger.web.console.screens import Screen, page
from ledger.web.console.steps import Steps, month_steps
from projections.reporting import Table


@page("/months")
def months(screen: Screen) -> Response:
    steps = Steps(screen)
    steps.offer_upload("prices", "Upload prices")
    rows = grid(screen, "months", screen.report("months"), sort="-month")
    return screen.render(
        "listing", heading="Months", steps=steps, rows=rows, empty="No month has prices or TCCs in force."
    )


@page("/month")
def month_page(screen: Screen) -> Response:
    month = screen.query().month or ""
    require(month, "the parameter 'month' is missing")
    unknown = {"days": month_term(month).end.day, "priced_days": 0, "status": "unsettled"}
    state = screen.report("months", month=month).first() or unknown
    disputes = screen.report("disputes", month=month)
    return screen.render(
        "month",
        month=month,
        state=state,
        funding=screen.report("funding", month=month).first() or {},
        steps=month_steps(screen, month, str(state["status"]), bool(state["priced_days"])),
        totals=grid(screen, "totals", _totals(screen.report("charges", month=month), month)),
        disputes=grid(screen, "disputes", disputes, hidden="month details attachments resolution"),
    )


def _totals(charges: Table, month: str) -> Table:
    rows = [
        (*account, month, total) for account, total in sorted(charges.sums("amount", "participant", "kind").items())
    ]
    return replace(charges, name="month", columns=("participant", "kind", "month", "amount"), rows=rows)
