"""Auctions and their results."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import itemgetter
from typing import Any

from sqlalchemy import Select, Table, func

from domain.auctions.auction import Auction, Round
from domain.auctions.events import RoundCleared
from domain.auctions.limit_names import LimitNames
from domain.auctions.state import Auctions
from projections import tables
from projections.reporting import Query, Report, Rows, View

DECIMALS = {"mw", "price", "amount", "limit_mw", "flow_mw", "shadow_price"}


def chosen_rounds(view: View, query: Query) -> Iterator[tuple[Auction, Round]]:
    auctions = view.books[Auctions]
    for auction in (*auctions.by_name.values(), *auctions.cancelled.values()):
        if query.auction in (None, auction.name):
            yield from ((auction, each) for name, each in auction.rounds.items() if query.round in (None, name))


def _results(view: View, query: Query, type: str | None = None) -> Select[Any]:
    """The position of each round's latest result."""
    results = tables.round_results
    chosen = view.history.select(
        results, func.max(results.c.position), auction=query.auction, round=query.round, type=type
    )
    # A round that had cleared can be cancelled by a rerun, or reopened, and its old result is then no longer in force.
    for auction, each in chosen_rounds(view, query):
        if void_until := view.books.position if each.first_result and not each.result else each.reopened:
            is_other = (results.c.auction != auction.name) | (results.c["round"] != each.plan.round)
            chosen = chosen.where(is_other | (results.c.position > void_until))
    return chosen.group_by(results.c.auction, results.c.round)


def _typed_rows(view: View, table: Table, columns: str, results: Select[Any], *order: str) -> Rows:
    names = columns.split()
    readers = [
        Decimal if name in DECIMALS else date.fromisoformat if name in ("start", "end") else None for name in names
    ]
    query = view.history.select(table, *(table.c[name] for name in names))
    query = query.where(table.c.get("result", table.c.position).in_(results))
    for row in view.history.rows(query.order_by(table.c.position, *(table.c[name].nulls_first() for name in order))):
        yield tuple(read(cell) if read else cell for read, cell in zip(readers, row, strict=True))


# A round's percent is not announced (2000 edition, 9.1).
@Report(
    "auction kind round stage start end hours percent scale status awards",
    audience="posted",
    staff_columns="percent scale",
)
def rounds(view: View, query: Query) -> Rows:
    """Every round, with its scaling factor and where it stands."""
    for auction, each in chosen_rounds(view, query):
        plan = each.plan
        states = {
            "cancelled": each.cancelled,
            "final": auction.final,
            "awaits_rerun": each.awaits_rerun,
            "closed": auction.closed_at,
            "cleared": each.result,
            "open": True,
        }
        status = next(name for name, holds in states.items() if holds)
        terms = plan.stage, *plan.term, plan.hours, plan.percent, auction.scale(plan)
        yield auction.name, auction.opened.kind, plan.round, *terms, status, each.award_count


AWARDS = "auction round bid participant side poi pow start end hours mw price amount tcc"
PRICES = "auction round start end point price"
CONSTRAINTS = "auction round start end element contingency limit_mw flow_mw shadow_price status"


@Report(AWARDS, audience="posted", totals="amount")
def awards(view: View, query: Query) -> Rows:
    """The awards in force (19.9.8.7)."""
    return _typed_rows(view, tables.awards, AWARDS, _results(view, query))


@Report(PRICES, audience="posted")
def prices(view: View, query: Query) -> Rows:
    """Each point's clearing price in each priced period, relative to the Reference Bus (19.9.8.6)."""
    return _typed_rows(view, tables.point_prices, PRICES, _results(view, query), "start", "point")


@Report(f"{CONSTRAINTS} element_name contingency_name", audience="network")
def constraints(view: View, query: Query) -> Rows:
    """The binding limits, and those that outstanding rights alone exceeded. MW are signed by direction."""
    results = _results(view, query, RoundCleared.__name__)
    rows = _typed_rows(view, tables.binding_limits, CONSTRAINTS, results, "start", "element", "contingency", "status")
    for (auction, round), limits in groupby(list(rows), key=itemgetter(0, 1)):
        cleared = view.books.latest(RoundCleared, auction=auction, round=round)
        assert cleared is not None
        names = LimitNames(view.books, cleared)
        for row in limits:
            limit: dict[str, Any] = dict(zip(CONSTRAINTS.split(), row, strict=True))
            branches = names.on(limit["start"])
            yield *row, branches.name_of(limit["element"]), branches.name_of(limit["contingency"] or "")
