"""The months, and each one's settlement."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal

from fastapi import APIRouter, Response

from domain.core.calendar import month_term
from domain.core.errors import require
from ledger.web.console.grids import grid
from ledger.web.console.screens import Screen, page
from ledger.web.console.steps import Steps, month_steps
from projections.reporting import Table

router = APIRouter()


@page(router, "/months")
def months(screen: Screen) -> Response:
    steps = Steps(screen)
    steps.offer_upload("prices", "Upload prices")
    rows = grid(screen, "months", screen.report("months"), sort="-month")
    return screen.render(
        "listing", heading="Months", steps=steps, rows=rows, empty="No month has prices or TCCs in force."
    )


@page(router, "/month")
def month_page(screen: Screen) -> Response:
    month = screen.query().month or ""
    require(month, "the parameter 'month' is missing")
    unknown = {"days": month_term(month).end.day, "priced_days": 0, "status": "unsettled"}
    state = next(iter(screen.report("months", month=month)), unknown)
    disputes = screen.report("disputes", month=month)
    return screen.render(
        "month",
        month=month,
        state=state,
        funding=next(iter(screen.report("funding", month=month)), {}),
        steps=month_steps(screen, month, str(state["status"]), bool(state["priced_days"])),
        totals=grid(screen, "totals", _totals(screen.report("charges", month=month), month)),
        disputes=grid(screen, "disputes", disputes, hidden="month details attachments resolution"),
    )


def _totals(charges: Table, month: str) -> Table:
    participant, kind, amount = map(charges.columns.index, ("participant", "kind", "amount"))
    sums: defaultdict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for row in charges.rows:
        sums[row[participant], row[kind]] += row[amount]
    rows = [(*account, month, total) for account, total in sorted(sums.items())]
    return replace(charges, name="month", columns=("participant", "kind", "month", "amount"), rows=rows)
