"""The first page: what needs doing, and how the money is going."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from fastapi import Response

from domain.core.calendar import month_term
from domain.core.charges import CONGESTION_RENT
from domain.core.money import ZERO
from ledger.web.console.charts.canvas import Chart
from ledger.web.console.charts.plots import columns
from ledger.web.console.grids import grid, log_grid
from ledger.web.console.pages.tasks import tasks
from ledger.web.console.screens import Screen, page
from projections.reporting import Query, Table

CHART_SIZE = 400, 190
CHARTED = 12


@page("/")
def overview(screen: Screen) -> Response:
    rounds = screen.report("rounds").only("status", "open", "cleared", "closed", "awaits_rerun")
    newest_first = list(reversed(screen.reader.auctions()))
    rounds = replace(rounds, rows=sorted(rounds.rows, key=lambda row: newest_first.index(row[0])))
    charts = _market_charts(screen) if screen.staff else _own_charts(screen)
    return screen.render(
        "overview",
        tasks=tasks(screen),
        charts=charts,
        rounds=grid(screen, "rounds", rounds, rows=8, hidden="scale stage"),
        verified=screen.service.verifications.last() if screen.staff else None,
        events=log_grid(screen, Query(), rows=6, hidden="hash recorded_at actor"),
    )


def _market_charts(screen: Screen) -> list[tuple[str, str, Chart | None]]:
    funding = screen.report("funding")
    funded = {
        month: [collected + (outage_charges or ZERO), rent or ZERO]
        for month, collected, outage_charges, rent, *_ in funding.rows
        if collected is not None
    }
    legend = {"third": "Collected", "first": "Rent owed"}
    revenue: dict[str, list[Decimal]] = {}
    for auction in list(screen.reader.auctions())[-CHARTED:]:
        revenue |= _paid(screen.report("awards", auction=auction))
    return [
        ("Congestion Rent, as settled", "/months", _rent_chart(funding.sums("rent", "month"))),
        ("Auction revenue, net of sales", "/auctions", _chart("Auction revenue", revenue, {"first": "Revenue"})),
        ("Funding", "/reports/funding", _by_month(funded, legend)),
    ]


def _own_charts(screen: Screen) -> list[tuple[str, str, Chart | None]]:
    rents = screen.report("charges", kind=CONGESTION_RENT.name).sums("amount", "month")
    paid = _paid(screen.report("awards", participant=screen.identity.participant))
    return [
        ("Your Congestion Rent, as settled", "/reports/pnl", _rent_chart(rents)),
        ("What you paid at auction", "/auctions", _chart("Paid at auction", paid, {"first": "Paid"})),
    ]


def _paid(awards: Table) -> dict[str, list[Decimal]]:
    return {auction: [-amount] for auction, amount in awards.sums("amount", "auction").items()}


def _rent_chart(rents: Mapping[str, Decimal]) -> Chart | None:
    return _by_month({month: [rent] for month, rent in rents.items()}, {"first": "Rent"})


def _by_month(amounts: Mapping[str, Sequence[Decimal]], legend: dict[str, str]) -> Chart | None:
    labelled = {f"{month_term(month).start:%b %Y}": amounts[month] for month in sorted(amounts)}
    return _chart(f"{' and '.join(legend.values())}, by month", labelled, legend)


def _chart(about: str, groups: Mapping[str, Sequence[Decimal]], legend: dict[str, str]) -> Chart | None:
    return columns(about, dict(list(groups.items())[-CHARTED:]), legend, *CHART_SIZE) if groups else None
