"""A round: its prices, bids, awards and proof."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Any, NamedTuple

from fastapi import Response

from domain.auctions.events import RoundCleared, RoundRecorded, RoundRepriced
from domain.core.api import ZERO, Term, cents, dollars
from domain.core.charges import AUCTION_PURCHASE
from ledger.disclosure.events import ShownEvent
from ledger.web.access.identity import NotFound
from ledger.web.console.charts.canvas import Chart
from ledger.web.console.charts.plots import OrdersAtPrice, bid_curve, price_bars
from ledger.web.console.grids import Grid, grid
from ledger.web.console.pages.networks import network_view
from ledger.web.console.screens import Screen, page
from ledger.web.console.steps import auction_steps
from projections.registry import report_named
from projections.reporting import Query, Table

CHARTED_POINTS, CHARTED_STEPS, LISTED_PATHS = 16, 150, 500


class Book(NamedTuple):
    """A path and a term, within which bids compare."""

    poi: str
    pow: str
    start: date
    end: date


@page("/round")
def round_page(screen: Screen) -> Response:
    where = {"auction": screen.needed("auction"), "round": screen.needed("round")}
    plan = screen.report("rounds", **where).first()
    if plan is None:
        raise NotFound(f"{where['auction']} has no round {where['round']} at position {screen.reader.position}")
    awards, prices = screen.report("awards", **where), screen.report("prices", **where)
    # Staff see sealed bids only when they ask to, because that is logged.
    is_sealed = (where["auction"], where["round"]) in screen.reader.sealed.rounds
    is_veiled = is_sealed and "sealed" not in screen.given
    bids = Table("bids", report_named("bids").columns, [], 0, "") if is_veiled else screen.report("bids", **where)
    limits = screen.report("constraints", **where) if "constraints" in screen.reader.reports() else None
    accepted, rejected = bids.only("status", "accepted"), bids.only("status", "rejected")
    results = _results(screen, Query(**where))
    hidden = "auction round hours" + " start end" * all(row[2:4] == (plan["start"], plan["end"]) for row in prices.rows)
    return screen.render(
        "round",
        plan=plan,
        steps=auction_steps(screen, screen.reader.auctions()[where["auction"]], where["round"]),
        is_sealed=is_sealed,
        is_veiled=is_veiled,
        purchases=AUCTION_PURCHASE.name,
        sealed_count=screen.reader.sealed.count(where["auction"], where["round"]) if is_veiled else 0,
        siblings=list(screen.report("rounds", auction=where["auction"])),
        accepted=len(accepted),
        rejected_count=len(rejected),
        paid=-sum(awards.only("side", "buy").cells("amount"), ZERO),
        results=results,
        proof=_proof(results),
        awards=grid(screen, "awards", awards, hidden=hidden),
        rejected=grid(screen, "rejected", rejected, hidden=f"{hidden} status side awarded_mw", rows=10),
        limits=None if limits is None else _limit_grid(screen, limits, hidden),
        bids=grid(screen, "bids", bids, hidden=hidden),
        **_price_charts(screen, where, prices, limits),
        **_path_chart(screen, accepted, prices),
    )


def _results(screen: Screen, query: Query) -> list[ShownEvent]:
    """Oldest first, so the last is in force."""
    kinds = (query.model_copy(update={"type": kind.__name__}) for kind in (RoundCleared, RoundRecorded, RoundRepriced))
    return [screen.reader.event(each) for each in sorted(each for kind in kinds for each in screen.reader.logged(kind))]


def _proof(results: Sequence[ShownEvent]) -> dict[str, Any] | None:
    if not results or "value" not in (data := results[-1].data).get("certificate", {}):
        return None
    value, bound = (cents(Decimal(data["certificate"][name])) for name in ("value", "bound"))
    return {**data, **data["certificate"], "value": value, "bound": bound}


def _limit_grid(screen: Screen, limits: Table, hidden: str) -> Grid:
    """A branch goes by its buses, with its number after them."""
    rows = []
    for row in limits:
        for column in ("element", "contingency"):
            if name := row[f"{column}_name"]:
                row[column] = f"{name} ({row[column]})"
        rows.append(tuple(row.values()))
    named = replace(limits, rows=rows).without("element_name", "contingency_name")
    return grid(screen, "limits", named, hidden=hidden, rows=10, sort="-shadow_price")


def _price_charts(screen: Screen, where: dict[str, str], prices: Table, limits: Table | None) -> dict[str, Any]:
    terms = {str(start): Term(start, end) for _, _, start, end, *_ in prices.rows}
    periods = {start: str(term) for start, term in terms.items()}
    period = screen.given.get("period", next(iter(periods), ""))
    ranked = [(point, price) for start, point, price in prices.cells("start", "point", "price") if str(start) == period]
    ranked.sort(key=lambda each: -each[1])
    half = CHARTED_POINTS // 2
    shown = ranked if len(ranked) <= CHARTED_POINTS else ranked[:half] + ranked[-half:]
    chart = price_bars(shown) if shown else None
    network = (
        network_view(screen, where, terms[period], dict(ranked), limits) if ranked and limits is not None else None
    )
    counts = {"points": len(ranked), "charted": len(shown)}
    return {"periods": periods, "period": period, "price_chart": chart, "network": network, **counts}


def _path_chart(screen: Screen, accepted: Table, prices: Table) -> dict[str, Any]:
    book_of = itemgetter(*map(accepted.columns.index, Book._fields))
    counts = Counter(map(book_of, accepted.rows))
    one_term = len({each[2:] for each in counts}) == 1
    books = {
        f"{poi} to {pow}" + f", {start} to {end}" * (not one_term): Book(poi, pow, start, end)
        for (poi, pow, start, end), _ in counts.most_common()
    }
    path = screen.given.get("path", next(iter(books), ""))
    chart: Chart | None = None
    if book := books.get(path):
        orders = [dict(zip(accepted.columns, row, strict=True)) for row in accepted.rows if book_of(row) == book]
        bids = sorted((each for each in orders if each["side"] == "buy"), key=lambda each: -each["price"])
        offers = [each for each in orders if each["side"] == "sell"]
        offers.sort(key=lambda each: (each["price"] is not None, each["price"]))
        chart = bid_curve(list(_steps(bids)), list(_steps(offers)), _clearing_price(book, prices))
    listed = sorted({*list(books)[:LISTED_PATHS], path})
    return {"paths": listed, "more_paths": len(books) > LISTED_PATHS, "path": path, "path_chart": chart}


def _steps(orders: Sequence[dict[str, Any]]) -> Iterator[OrdersAtPrice]:
    """Where there are more than a chart can show, neighbours are drawn as one."""
    size = -(-len(orders) // CHARTED_STEPS) or 1
    for run in (orders[first : first + size] for first in range(0, len(orders), size)):
        mw, awarded_mw = (sum((each[name] for each in run), ZERO) for name in ("mw", "awarded_mw"))
        whose = f"{run[0]['participant']}, {run[0]['bid']}" if len(run) == 1 else f"{len(run)} bids"
        ends = ("any price" if each["price"] is None else dollars(each["price"]) for each in (run[0], run[-1]))
        tip = f"{whose}: {mw} MW at {' to '.join(dict.fromkeys(ends))}, {awarded_mw} MW awarded"
        yield OrdersAtPrice(run[len(run) // 2]["price"], mw, awarded_mw, tip)


def _clearing_price(book: Book, prices: Table) -> Decimal | None:
    """POW less POI, over the term's periods (19.9.5)."""
    within = [
        (point, price)
        for point, start, end, price in prices.cells("point", "start", "end", "price")
        if point in book[:2] and book.start <= start and end <= book.end
    ]
    if {point for point, _ in within} != {book.poi, book.pow}:
        return None
    return sum((price if point == book.pow else -price for point, price in within), ZERO)
