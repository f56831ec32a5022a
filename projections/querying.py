"""Running a report, with the filters that every report shares."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, datetime
from itertools import chain, islice

from domain.auctions.events import BidRejected
from domain.auctions.state import Auctions
from domain.core.api import Books, unknown
from domain.core.calendar import Term, eastern, month_term
from domain.network.state import Points
from domain.participants.spelling import as_registered
from domain.participants.state import ENERGY_MARKET, UNALLOCATED, Participants
from domain.trading.events import SaleReported
from projections.registry import report_named
from projections.reporting import Query, Report, Row, RowStream, Table, View
from projections.reports.bids import bid_count, bid_rows, bids

POINT_COLUMNS = ("poi", "pow", "point")
# A report of so many rows is long.
FIRST_ROWS = 5000


def run_report(name: str, view: View, query: Query) -> Table:
    report = report_named(name)
    table = _table(report, view, _rows(report, view, query))
    return table.with_known_totals() if report.blank_is_unknown else table


def stream_report(name: str, view: View, query: Query) -> Table | RowStream:
    """Give a short report whole, so that any refusal comes before its first row. Give a long one as a stream."""
    report = report_named(name)
    if report.blank_is_unknown:
        return run_report(name, view, query)
    rows = iter(_rows(report, view, query))
    first = list(islice(rows, FIRST_ROWS))
    if len(first) < FIRST_ROWS:
        return _table(report, view, first)
    return RowStream(_table(report, view, []), chain(first, rows))


def page_of_bids(view: View, query: Query, offset: int, limit: int) -> tuple[Table, int] | None:
    """Give some rows of a long report of bids, and the count of all, if the filters allow that without reading all."""
    if query.given().keys() - {"auction", "round"}:
        return None
    count = bid_count(view, query)
    if count < FIRST_ROWS:
        return None
    rows = bid_rows(view, query, offset, min(limit, count)) if offset < count else []
    return _table(bids, view, _with_point_names(bids, rows, view.books[Points])), count


def _rows(report: Report, view: View, query: Query) -> Iterable[Row]:
    if query.participant:
        query = query.model_copy(update={"participant": as_registered(view.books, query.participant)})
    report.require_options(query)
    rows = _with_point_names(report, report.produce(view, query), view.books[Points])
    return _filtered(report, rows, query, view.books[Points])


def _table(report: Report, view: View, rows: Iterable[Row]) -> Table:
    return Table(report.name, report.columns, list(rows), view.history.position, view.hash, report.totals)


def _with_point_names(report: Report, rows: Iterable[Row], points: Points) -> Iterable[Row]:
    """Events know a point by its key, and a reader by its name."""
    places = set(_places(report, POINT_COLUMNS))
    keys = (*points.by_key, *points.merged) if places else ()
    names = {key: name for key in keys if (name := points.name(key)) != key}
    if not names:
        return rows
    return (tuple(names.get(cell, cell) if at in places else cell for at, cell in enumerate(row)) for row in rows)


def _filtered(report: Report, rows: Iterable[Row], query: Query, points: Points) -> Iterable[Row]:
    """Apply the options that the report leaves to us."""
    options = {option: value for option, value in query.given().items() if option not in report.takes}
    for option, value in options.items():
        if option == "participant":
            rows = _matching(rows, _places(report, report.parties), value)
        elif option == "point":
            rows = _matching(rows, _places(report, POINT_COLUMNS), points.name(points.key(value)))
        elif option not in ("first", "last"):
            rows = _matching(rows, _places(report, [option]), value)
    if report.date_columns and options.keys() & {"first", "last"}:
        first, last = map(report.columns.index, report.date_columns)
        dates = query.dates()
        rows = (row for row in rows if _falls_in(row[first], row[last], dates))
    return rows


def _places(report: Report, columns: Collection[str]) -> list[int]:
    return [place for place, column in enumerate(report.columns) if column in columns]


def _falls_in(first: date | str | None, last: date | str | None, dates: Term) -> bool:
    """A row with a term is kept whole if any day of it is wanted. One with no date is left out."""
    if first is None or last is None:
        return False
    return _days(first).start <= dates.end and dates.start <= _days(last).end


def _days(cell: date | str) -> Term:
    if isinstance(cell, str):
        return month_term(cell)
    day = eastern(cell).date() if isinstance(cell, datetime) else cell
    return Term(day, day)


def require_known_names(books: Books, query: Query) -> None:
    """A misspelt filter must not read as "nothing owed"."""
    if query.auction:
        auction = books[Auctions].named(query.auction)
        if query.round:
            auction.round(query.round)
    party = query.participant and as_registered(books, query.participant)
    if party and party not in (UNALLOCATED, ENERGY_MARKET) and party not in books[Participants].registered:
        bid, bought = books.latest(BidRejected, participant=party), books.latest(SaleReported, counterparty=party)
        if not (bid or bought):
            raise unknown("participant", party, books[Participants].registered)


def _matching(rows: Iterable[Row], indexes: list[int], value: object) -> Iterator[Row]:
    return (row for row in rows if any(row[index] == value for index in indexes))
