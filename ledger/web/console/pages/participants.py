"""A participant: what it holds, its credit, and what its TCCs earned against what they cost."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from typing import Any

from fastapi import Response

from domain.core.calendar import Term, month_of, month_term
from domain.core.charges import CONGESTION_RENT
from domain.core.money import ZERO, cents, split
from ledger.web.access.identity import NotFound
from ledger.web.console.charts.canvas import WIDTH, Chart
from ledger.web.console.charts.plots import Span, columns, timeline
from ledger.web.console.grids import grid
from ledger.web.console.screens import Screen, page
from ledger.web.console.steps import Steps
from projections.reporting import Table

CHARTED_MONTHS = 12
UNSHOWN_IN_NOTICES = "participant poi pow start end hours"
STANDINGS = {"first": "Owner and Primary Holder", "second": "Owner only", "third": "Primary Holder only"}
SERIES = {"first": "Rent earned", "third": "Rent settled", "faint": "Paid at auction"}


@page("/participants")
def participants(screen: Screen) -> Response:
    steps = Steps(screen)
    steps.offer("register_participant", "Register a participant")
    rows = grid(screen, "participants", screen.report("credit"), rows=50)
    return screen.render("listing", heading="Participants", steps=steps, rows=rows, empty="Nobody has registered.")


@page("/participant")
def participant(screen: Screen) -> Response:
    name = screen.reader.as_registered(screen.needed("name"))
    registered, held, charges = (
        screen.report(each, participant=name) for each in ("participants", "holdings", "charges")
    )
    if not (registered or held or charges):
        raise NotFound(f"the ledger knows no participant {name!r} at position {screen.reader.position}")
    holdings = grid(screen, "holdings", held, rows=20)
    steps = Steps(screen, participant=name, seller=name)
    if registered:
        steps.offer("transfer", "Report a sale")
        steps.offer("record_payment", "Record a payment")
        steps.offer("register_participant", "Change its credit or roles")
    notices = screen.report("correction-notices", participant=name)
    return screen.render(
        "participant",
        steps=steps,
        notices=grid(screen, "notices", notices, hidden=UNSHOWN_IN_NOTICES, rows=10, sort="-position"),
        name=name,
        registered=registered.first(),
        credit=screen.report("credit", participant=name).first(),
        balance=cents(sum(charges.cells("amount"), ZERO)),
        holdings=holdings,
        timeline=_timeline(name, holdings.page.table),
        charges=grid(screen, "charges", charges, hidden="participant", rows=15, sort="-line"),
        **_rents(screen, name, charges),
    )


def _timeline(name: str, lots: Table) -> Chart | None:
    spans = []
    for lot in lots:
        style = "third" if lot["owner"] != name else "first" if lot["primary_holder"] == name else "second"
        term, label = Term(lot["start"], lot["end"]), f"{lot['mw']} MW, {lot['poi']} to {lot['pow']}"
        spans.append(Span(label, term, style, f"{lot['tcc']}: {label}, {term}. {STANDINGS[style]}"))
    return timeline(spans, STANDINGS, Term(min(lots.cells("start")), max(lots.cells("end")))) if spans else None


def _rents(screen: Screen, name: str, charges: Table) -> dict[str, Any]:
    paid, priced = _paid_by_month(screen.report("awards", participant=name)), screen.reader.priced_months()
    months = sorted({*paid, *priced})
    latest = months.index(max(priced)) + 1 if priced else 0
    end = min(len(months), screen.number("until", max(latest, CHARTED_MONTHS)))
    shown = months[max(0, end - CHARTED_MONTHS) : end]
    settled = charges.only("kind", CONGESTION_RENT.name).sums("amount", "month")
    rows: list[tuple[Any, ...]] = []
    for month in shown:
        # A month with no prices has no rent yet, which is not a rent of zero.
        rents = screen.report("rents", participant=name, month=month) if month in priced else None
        rent, missing = (
            rents.sums(each, "month").get(month) if rents else None for each in ("amount", "missing_hours")
        )
        rows.append((name, month, rent, missing and int(missing), settled.get(month), paid.get(month)))
    names = "participant", "month", "rent", "missing_hours", "settled", "paid_at_auction"
    table = replace(charges, name="rents", columns=names, rows=rows, totals=names[2:])
    groups = {f"{month_term(row[1]).start:%b %Y}": [row[index] or ZERO for index in (2, 4, 5)] for row in rows}
    has_amounts = any(map(any, groups.values()))
    return {
        "rents": grid(screen, "rents", table, hidden="participant", rows=CHARTED_MONTHS),
        "rent_chart": columns("Rent against cost", groups, SERIES, WIDTH * 2) if has_amounts else None,
        "earlier": screen.here(until=end - CHARTED_MONTHS) if end > CHARTED_MONTHS else None,
        "later": screen.here(until=end + CHARTED_MONTHS) if end < len(months) else None,
    }


def _paid_by_month(awards: Table) -> dict[str, Decimal]:
    """Purchases less sales, each spread over its term by days."""
    paid: defaultdict[str, Decimal] = defaultdict(Decimal)
    for term, amount in awards.sums("amount", "start", "end").items():
        days = {month_of(each.start): Decimal(each.day_count) for each in Term(*term).months()}
        for month, part in split(-amount, days).items():
            paid[month] += part
    return paid
