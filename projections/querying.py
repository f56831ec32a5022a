"""Running a report, with the filters that every report shares."""

from collections.abc import Iterable, Iterator
from typing import Any

from domain.auctions.events import BidRejected
from domain.auctions.state import Auctions
from domain.core.books import Books
from domain.core.errors import unknown
from domain.network.state import Points
from domain.participants.spelling import as_registered
from domain.participants.state import UNALLOCATED, Participants
from domain.trading.events import SaleReported
from projections.registry import report_named
from projections.reporting import Query, Table, View

POINT_COLUMNS = ("poi", "pow", "point")


def run_report(name: str, view: View, query: Query) -> Table:
    if query.participant:
        query = query.model_copy(update={"participant": as_registered(view.books, query.participant)})
    declared, points = report_named(name), view.books[Points]
    columns, given = declared.columns, query.given()
    declared.require_options(query)
    rows = declared.produce(view, query)
    names = {key: points.name(key) for key in (*points.by_key, *points.merged) if points.name(key) != key}
    if names and (at := {index for index, column in enumerate(columns) if column in POINT_COLUMNS}):
        rows = (tuple(names.get(cell, cell) if index in at else cell for index, cell in enumerate(row)) for row in rows)
    for option, value in given.items():
        if option not in declared.takes:
            among = {"participant": declared.parties, "point": POINT_COLUMNS}.get(option, (option,))
            wanted = points.name(points.key(value)) if option == "point" else value
            rows = _matching(rows, [index for index, column in enumerate(columns) if column in among], wanted)
    return Table(name, columns, list(rows), view.history.position, view.hash, declared.totals)


def require_known_names(books: Books, query: Query) -> None:
    """A misspelt filter must not read as "nothing owed"."""
    if query.auction:
        auction = books[Auctions].named(query.auction)
        if query.round:
            auction.round(query.round)
    party = query.participant and as_registered(books, query.participant)
    if party and party != UNALLOCATED and party not in books[Participants].registered:
        bid, bought = books.latest(BidRejected, participant=party), books.latest(SaleReported, counterparty=party)
        if not (bid or bought):
            raise unknown("participant", party, books[Participants].registered)


def _matching(rows: Iterable[tuple[Any, ...]], indexes: list[int], value: object) -> Iterator[tuple[Any, ...]]:
    return (row for row in rows if any(row[index] == value for index in indexes))
