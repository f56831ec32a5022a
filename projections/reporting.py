"""What a report is. Each module of `projections.reports` declares its own with `@report`."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal, TypeVar

from pydantic import Field

from domain.auctions.events import BidRejected
from domain.auctions.register import Auctions
from domain.core.actions import Input
from domain.core.books import Books
from domain.core.calendar import Term, month_term
from domain.core.catalog import load_package
from domain.core.errors import Refused, require, unknown
from domain.core.values import Day, Month, Name
from domain.holdings.sales import SaleReported
from domain.network.points import Points
from domain.participants.register import UNALLOCATED, Participants
from projections.history import ProjectedHistory

Cell = str | int | Decimal | date | None
Audience = Literal["posted", "own", "network", "staff"]

POINT_COLUMNS = ("poi", "pow", "point")


class Query(Input):
    """The options of a report. One that has the name of a column keeps the rows with that value."""

    participant: Name | None = None
    auction: Name | None = None
    round: Name | None = None
    tcc: Name | None = None
    kind: Name | None = None
    type: Name | None = None
    point: Name | None = None
    network: Name | None = None
    month: Month | None = None
    on: Day | None = None
    first: Day | None = None
    last: Day | None = None
    since: Annotated[int, Field(ge=0, le=10**18)] | None = None

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in self if value is not None}

    def term(self) -> Term:
        if self.month and not (self.first or self.last):
            return month_term(self.month)
        if self.month or not (self.first and self.last):
            raise Refused("give either --month, or --from and --to")
        require(self.first <= self.last, f"--from {self.first} is after --to {self.last}")
        return Term(self.first, self.last)


@dataclass(frozen=True)
class View:
    """The ledger as of one position."""

    books: Books
    history: ProjectedHistory
    hash: str


@dataclass(frozen=True)
class Report:
    name: str
    about: str
    columns: tuple[str, ...]
    produce: Callable[[View, Query], Iterable[tuple[Any, ...]]]
    takes: tuple[str, ...]
    """The options that `produce` applies itself."""
    parties: tuple[str, ...]
    """The columns that name a participant."""
    totals: tuple[str, ...]
    audience: Audience
    """Participants see all of a posted report, their rows of an own one, and a network one under an agreement."""

    def options(self) -> list[str]:
        by_column = {
            *self.columns,
            *(("participant",) if self.parties else ()),
            *(("point",) if "poi" in self.columns else ()),
        }
        return [name for name in Query.model_fields if name in self.takes or name in by_column]

    def require_options(self, query: Query) -> None:
        """An option that was silently ignored would make a total look like a filtered one."""
        if unused := [flag(option) for option in query.given() if option not in self.options()]:
            takes = ", ".join(map(flag, self.options())) or "none"
            raise Refused(f"the report {self.name} has no {', '.join(unused)}; its filters are {takes}")


@dataclass(frozen=True)
class Table:
    """A report's rows, stamped with the position and hash that they were read at."""

    name: str
    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]
    position: int
    hash: str
    totals: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[dict[str, Cell]]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def without(self, *columns: str) -> "Table":
        kept = [index for index, column in enumerate(self.columns) if column not in columns]
        rows = [tuple(row[index] for index in kept) for row in self.rows] if columns else self.rows
        return replace(self, columns=tuple(self.columns[index] for index in kept), rows=rows)


_reports: dict[str, Report] = {}
P = TypeVar("P", bound=Callable[[View, Query], Iterable[tuple[Any, ...]]])


def report(
    name: str, columns: str, *, audience: Audience, takes: str = "", parties: str | None = None, totals: str = ""
) -> Callable[[P], P]:
    """Lists of names are separated by spaces. The function yields a tuple a row, and its docstring is the help."""

    def declare(produce: P) -> P:
        names = tuple(columns.split())
        party_columns = tuple(parties.split()) if parties is not None else ("participant",) * ("participant" in names)
        about, taken, summed = produce.__doc__ or "", tuple(takes.split()), tuple(totals.split())
        _reports[name] = Report(name, about, names, produce, taken, party_columns, summed, audience)
        return produce

    return declare


def reports() -> dict[str, Report]:
    load_package("projections.reports")
    return dict(sorted(_reports.items()))


def report_named(name: str) -> Report:
    if name not in reports():
        raise unknown("report", name, reports())
    return _reports[name]


def flag(option: str) -> str:
    return "--" + {"first": "from", "last": "to"}.get(option, option)


def run_report(name: str, view: View, query: Query) -> Table:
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
    party = query.participant
    if party and party != UNALLOCATED and party not in books[Participants].registered:
        bid, bought = books.latest(BidRejected, participant=party), books.latest(SaleReported, counterparty=party)
        if not (bid or bought):
            raise unknown("participant", party, books[Participants].registered)


def _matching(rows: Iterable[tuple[Any, ...]], indexes: list[int], value: object) -> Iterator[tuple[Any, ...]]:
    return (row for row in rows if any(row[index] == value for index in indexes))
