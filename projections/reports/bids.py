"""The report of bids is the longest, so it is read a few rows at a time, and can begin at any row."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from sqlalchemy import func

from domain.auctions.auction import Auction, Round
from domain.auctions.events import RoundCleared
from domain.auctions.orders import Standing
from domain.core.money import ZERO
from projections import tables
from projections.order_books import OrderBook, order_count
from projections.reporting import Query, Report, Row, Rows, View
from projections.reports.auctions import chosen_rounds


@Report(
    "auction round bid participant side poi pow mw price status reason awarded_mw start end",
    audience="own",
    totals="awarded_mw",
)
def bids(view: View, query: Query) -> Rows:
    """Every bid, offer and release, rejected and withdrawn ones too."""
    for auction, round, book in _books(view, query):
        found = book.ever_of(query.participant) if query.participant else book.standings_at(book.first_positions())
        yield from _rows(view, auction, round, found)


def bid_count(view: View, query: Query) -> int:
    """Like `bid_rows`, it heeds only the auction and the round."""
    if query.auction is None and query.round is None:
        return order_count(view.history)
    return sum(len(book) for _, _, book in _books(view, query))


def bid_rows(view: View, query: Query, offset: int, limit: int) -> list[Row]:
    rows: list[Row] = []
    for auction, round, book in _books(view, query):
        if offset and offset >= (count := len(book)):
            offset -= count
            continue
        wanted = book.first_positions(offset + limit - len(rows))[offset:]
        rows += _rows(view, auction, round, book.standings_at(wanted))
        offset = 0
        if len(rows) == limit:
            break
    return rows


def _books(view: View, query: Query) -> Iterator[tuple[Auction, Round, OrderBook]]:
    for auction, round in chosen_rounds(view, query):
        yield auction, round, OrderBook(view.history, auction.name, round.plan.round)


def _rows(view: View, auction: Auction, round: Round, standings: Iterable[Standing]) -> Rows:
    where = auction.name, round.plan.round
    awards = tables.awards.c
    awarded = view.history.select(tables.awards, awards.bid, awards.mw).where(awards.result == round.result)
    won = {bid: Decimal(mw) for bid, mw in view.history.rows(awarded)}
    cleared = _latest_clearing(view, *where)
    notes = cleared.notes if cleared else {}
    step_mw = auction.opened.mw_step
    for order, _, _, status, reason in standings:
        awarded_mw = won.get(order.bid, ZERO)
        reason = reason or notes.get(order.bid) or round.cancelled
        decided = cleared and status == "accepted" and not round.awaits_rerun
        if decided and not reason and 0 < order.mw - awarded_mw < step_mw:
            reason = f"cut by rounding, because awards are whole steps of {step_mw} MW"
        terms = order.participant, order.side, order.poi, order.pow, order.mw, order.price
        yield *where, order.bid, *terms, status, reason, awarded_mw, order.start, order.end


def _latest_clearing(view: View, auction: str, round: str) -> RoundCleared | None:
    """The table of results finds it without passing over the round's bids."""
    results = tables.round_results
    latest = func.max(results.c.position)
    query = view.history.select(results, latest, auction=auction, round=round, type=RoundCleared.__name__)
    position = view.history.connection.scalar(query)
    return view.books.record(position).event if position else None
