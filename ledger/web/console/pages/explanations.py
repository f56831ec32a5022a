"""Why an amount, a bid or a TCC is as it is."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from typing import Any

from fastapi.responses import RedirectResponse, Response

from domain.core.calendar import eastern
from domain.core.charges import CONGESTION_RENT
from domain.core.explain import HourWorking
from domain.core.money import cents, tidy
from ledger.audit.explain import Explanation
from ledger.web.access.reader import Subject
from ledger.web.console.charts.plots import hourly
from ledger.web.console.grids import grid
from ledger.web.console.screens import Screen, page
from ledger.web.console.steps import Steps
from ledger.write.validation import parse
from projections.reporting import Table

HOUR_COLUMNS = ("day", "hour", "path", "mw", "congestion_at_poi", "congestion_at_pow", "amount")


@page("/charges")
def behind_an_amount(screen: Screen) -> Response:
    """Lead to an amount's explanation if it is one line, and otherwise to its lines."""
    query = screen.query()
    charges = screen.reader.report("charges", query)
    if len(charges) == 1:
        return RedirectResponse(screen.url("/explanation", line=charges.rows[0][0]))
    if not charges and query.kind == CONGESTION_RENT.name and query.month and not query.tcc:
        return RedirectResponse(screen.url("/reports/rents", participant=query.participant, month=query.month))
    return RedirectResponse(screen.url("/reports/charges", **query.given()))


@page("/explanation")
def explanation(screen: Screen) -> Response:
    subject = parse(Subject, {name: value for name, value in screen.given.items() if name in Subject.model_fields})
    found = screen.reader.explain(subject)
    steps = Steps(screen, auction=subject.auction, round=subject.round, bid=subject.bid)
    if subject.bid and (auction := screen.reader.auctions()[subject.auction or ""]).status != "final":
        if subject.round in auction.open_rounds:
            steps.offer("withdraw_bid", "Withdraw it")
        steps.offer("correct_bid", "Correct it")
    return screen.render("explanation", steps=steps, **workings(screen, found))


@page("/tcc")
def tcc_page(screen: Screen) -> Response:
    name = screen.needed("name")
    chain = screen.reader.explain(parse(Subject, {"tcc": name}))
    held = screen.report("holdings", tcc=name)
    return screen.render(
        "tcc",
        name=name,
        steps=_tcc_steps(screen, name, list(held)),
        holdings=grid(screen, "holdings", held, hidden="tcc"),
        charges=grid(screen, "charges", screen.report("charges", tcc=name), hidden="tcc", rows=10, sort="-line"),
        **workings(screen, chain),
    )


def _tcc_steps(screen: Screen, tcc: str, lots: list[dict[str, Any]]) -> Steps:
    owned = [
        lot for lot in lots if lot["end"] >= screen.reader.today and screen.identity.participant in (None, lot["owner"])
    ]
    steps = Steps(screen, tcc=tcc)
    if owned:
        lot = owned[0]
        terms = {"poi": lot["poi"], "pow": lot["pow"], **dict.fromkeys(("seller", "holder", "owner"), lot["owner"])}
        kinds = {each["kind"] for each in owned}
        if kinds & {"etcnl", "original_residual"}:
            steps.offer("direct_sale", "Sell directly", **terms)
        else:
            steps.offer("transfer", "Report a sale", **terms)
            steps.offer("unbundle", **terms)
        if any(auction.open_rounds for auction in screen.reader.auctions().values()):
            steps.offer("offer", "Offer in an auction", **terms)
        if any(each["owner"] != each["primary_holder"] for each in owned):
            steps.offer("elect_primary_holder", "Take over as Primary Holder", **terms)
        if kinds & {"grandfathered_tcc", "grandfathered_right"}:
            steps.offer("terminate_agreement")
        steps.offer("retire", "Retire it", **terms)
    for award in screen.report("fixed-price", tcc=tcc):
        if award["owing"]:
            steps.offer("pay_fixed_price", "Record a payment", True, amount=award["owing"])
        if not award["final"]:
            steps.offer("open_dispute", "Open a dispute", participant=award["participant"])
            steps.offer("correct_fixed_price", "Correct the award")
            steps.offer("finalize_fixed_price", "Finalize the award")
    return steps


def workings(screen: Screen, found: Explanation) -> dict[str, object]:
    """Hours go in a chart and a table, in place of their lines of text."""
    content: dict[str, object] = {
        "explanation": found,
        "lines": [line for line in found.lines if line not in found.hourly_text],
        "details": [line for line in found.details if line not in found.hourly_text],
        "hours": None,
    }
    if not found.hours:
        return content
    by_hour: defaultdict[datetime, Decimal] = defaultdict(Decimal)
    for each in found.hours:
        by_hour[eastern(each.hour)] += each.amount
    rows = list(map(_hour_row, found.hours))
    table = Table("hours", HOUR_COLUMNS, rows, screen.reader.position, screen.reader.hash, totals=("amount",))
    hours = grid(screen, "hours", table, rows=24, linked=False)
    return content | {"hours": hours, "hour_chart": hourly("The amount of each hour", by_hour)}


def _hour_row(working: HourWorking) -> tuple[object, ...]:
    """The offset tells apart the hour that comes twice."""
    hour = eastern(working.hour)
    amount = cents(working.amount) if cents(working.amount) == working.amount else tidy(working.amount)
    prices = working.poi_congestion, working.pow_congestion
    return hour.date(), f"{hour:%H:%M} UTC{hour:%z}"[:-2], working.path, working.mw, *prices, amount
