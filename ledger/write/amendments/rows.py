"""Bids and holdings as rows that can be compared, whether they are recorded or only just read."""

from collections.abc import Collection, Iterator
from datetime import datetime
from typing import NamedTuple

from domain.auctions.actions import Bid
from domain.auctions.events import BidRejected, BidSubmitted, BidWithdrawn, Order
from domain.auctions.orders import order_term, standings_from
from domain.auctions.state import Auctions
from domain.core.api import Action, Books, EntryReversed
from domain.holdings.actions import RecordHolding
from domain.holdings.events import HoldingRecorded
from domain.network.state import Points
from domain.participants.spelling import as_registered
from ledger.inputs.source import SheetScope


class Row(NamedTuple):
    whose: tuple[str, ...]
    """The participant, after the auction and round of a bid. Rows are compared only within these."""
    cells: tuple[object, ...]
    name: str | None


class RecordedRow(NamedTuple):
    row: Row
    position: int
    recorded_at: datetime | None
    stands: bool
    """It was not rejected, withdrawn or reversed."""


def row_of(books: Books, action: Action) -> Row | None:
    """None for an action that is neither a bid nor a holding."""
    points = books[Points]
    if isinstance(action, RecordHolding):
        path = points.find(action.poi), points.find(action.pow)
        cells = *path, action.mw, action.start, action.end, action.hours, action.kind, action.winter_mw, action.price
        return Row((as_registered(books, action.holder),), cells, action.tcc)
    if isinstance(action, Bid):
        plan = books[Auctions].named(action.auction).round(action.round).plan
        path = points.find(action.poi), points.find(action.pow)
        term = order_term(plan, action.start, action.end)
        whose = action.auction, action.round, as_registered(books, action.bidder)
        return Row(whose, (*path, action.mw, action.price, *term, action.hours or plan.hours), action.bid)
    return None


def recorded_rows(books: Books, scope: SheetScope, parties: Collection[str | None]) -> Iterator[RecordedRow]:
    """The party None stands for all."""
    for party in parties:
        if scope.kind == "holdings":
            yield from _holdings(books, party)
        for auction, round in scope.rounds:
            yield from _bids(books, auction, round, party)


def _holdings(books: Books, party: str | None) -> Iterator[RecordedRow]:
    records, points = list(books.records(HoldingRecorded, participant=party)), books[Points]
    reversals = books.records(EntryReversed, participant=party) if records else ()
    reversed_positions = {record.event.reverses for record in reversals}
    for record in records:
        held = record.event
        path, hours = map(points.current, (held.poi, held.pow)), held.movements[0].hours
        cells = *path, held.mw, held.start, held.end, hours, held.kind, held.winter_mw, held.price
        stands = record.position not in reversed_positions
        yield RecordedRow(Row((held.participant,), cells, held.tcc), record.position, record.recorded_at, stands)


def _bids(books: Books, auction: str, round: str, party: str | None) -> Iterator[RecordedRow]:
    records = list(books.records(Order, BidWithdrawn, auction=auction, round=round, participant=party))
    if not records:
        return
    points, hours = books[Points], books[Auctions].named(auction).round(round).plan.hours
    submissions = {record.event.tags().ref: record for record in reversed(records)}
    for name, standing in standings_from(records).items():
        bid, submitted = standing.order, submissions[name]
        if isinstance(bid, BidSubmitted | BidRejected):
            cells = points.current(bid.poi), points.current(bid.pow), bid.mw, bid.price, bid.start, bid.end, hours
            row = Row((auction, round, bid.participant), cells, name)
            yield RecordedRow(row, submitted.position, submitted.recorded_at, standing.status == "accepted")
