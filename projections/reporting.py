"""What a report is. `projections.registry` lists them all."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Annotated, Any, Literal, Self

from pydantic import Field

from domain.core.api import ZERO, Books, Day, Input, Month, Name, Refused, require
from domain.core.calendar import Term, month_term
from projections.history import ProjectedHistory

Cell = str | int | Decimal | date | None
Row = tuple[Any, ...]
Rows = Iterator[Row]
Audience = Literal["posted", "own", "network", "staff"]

# A row is dated by the first of these that its report has: the columns of its first and of its last day.
DATE_COLUMNS = (
    *((name, name) for name in ("at", "date", "posted", "sent", "issued", "opened")),
    ("start", "end"),
    ("month", "month"),
)


class Query(Input):
    """These are the options of a report. One that has the name of a column keeps the rows with that value."""

    participant: Name | None = None
    auction: Name | None = None
    round: Name | None = None
    tcc: Name | None = None
    kind: Name | None = None
    type: Name | None = None
    point: Name | None = None
    network: Name | None = None
    actor: Name | None = None
    month: Month | None = None
    on: Day | None = None
    first: Day | None = None
    last: Day | None = None
    since: Annotated[int, Field(ge=0, le=10**18)] | None = None

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in self if value is not None}

    def dates(self) -> Term:
        """Give the days from --from to --to, of which either may be left open."""
        first = self.first or date.min
        last = self.last or date.max
        require(first <= last, f"--from {first} is after --to {last}")
        return Term(first, last)

    def term(self) -> Term:
        if self.month and not (self.first or self.last):
            return month_term(self.month)
        if self.month or not (self.first and self.last):
            raise Refused("give either --month, or --from and --to")
        return self.dates()


@dataclass(frozen=True)
class View:
    """The ledger as of one position."""

    books: Books
    history: ProjectedHistory
    hash: str


Produce = Callable[[View, Query], Iterable[Row]]


class Report:
    """`@Report(...)` declares a function that yields a tuple a row. In its arguments, spaces separate names."""

    def __init__(
        self,
        columns: str,
        *,
        audience: Audience,
        takes: str = "",
        parties: str = "",
        totals: str = "",
        staff_columns: str = "",
        blank_is_unknown: bool = False,
    ) -> None:
        self.columns = tuple(columns.split())
        self.audience = audience
        """Participants see all of a posted report, their rows of an own one, and a network one under an agreement."""
        self.takes = tuple(takes.split())
        """The options that the function applies itself."""
        self.parties = tuple(parties.split() or {"participant"}.intersection(self.columns))
        """The columns that name a participant."""
        self.totals = tuple(totals.split())
        self.staff_columns = tuple(staff_columns.split())
        """Participants get the report without these."""
        self.blank_is_unknown = blank_is_unknown

    def __call__(self, produce: Produce) -> Self:
        """The report takes the function's name, with hyphens. The function's docstring is its help."""
        self.name = produce.__name__.replace("_", "-")
        self.about = " ".join((produce.__doc__ or "").split())
        self.produce = produce
        return self

    @property
    def date_columns(self) -> tuple[str, str] | None:
        return next((pair for pair in DATE_COLUMNS if set(pair) <= set(self.columns)), None)

    def options(self) -> list[str]:
        by_column = {
            *self.columns,
            *(("participant",) if self.parties else ()),
            *(("point",) if "poi" in self.columns else ()),
            *(("first", "last") if self.date_columns else ()),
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
    rows: list[Row]
    position: int
    hash: str
    totals: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def first(self) -> dict[str, Any] | None:
        return next(iter(self), None)

    def cells(self, *columns: str) -> Iterator[Any]:
        """Give each row's cell in one column, or a tuple of its cells in several."""
        return map(itemgetter(*map(self.columns.index, columns)), self.rows)

    def sums(self, column: str, *by: str) -> dict[Any, Decimal]:
        """Add up a column for each value of the columns `by`. Blanks are passed over."""
        sums: dict[Any, Decimal] = {}
        for group, amount in zip(self.cells(*by), self.cells(column), strict=True):
            if amount is not None:
                sums[group] = sums.get(group, ZERO) + amount
        return sums

    def only(self, column: str, *values: object) -> "Table":
        index = self.columns.index(column)
        return replace(self, rows=[row for row in self.rows if row[index] in values])

    def with_known_totals(self) -> "Table":
        """Where a blank means an unknown amount, its column has no total."""
        return replace(self, totals=tuple(column for column in self.totals if None not in self.cells(column)))

    def without(self, *columns: str) -> "Table":
        kept = [index for index, column in enumerate(self.columns) if column not in columns]
        rows = [tuple(row[index] for index in kept) for row in self.rows] if columns else self.rows
        return replace(self, columns=tuple(self.columns[index] for index in kept), rows=rows)


class RowStream:
    """A stream is a table whose rows are made as they are read. It is read once, while its view is open."""

    def __init__(self, empty: Table, rows: Iterable[Row]) -> None:
        self._empty = empty
        self._count = 0
        self.name, self.columns, self.totals = empty.name, empty.columns, empty.totals
        self.position, self.hash = empty.position, empty.hash
        self.rows = self._counted(rows)

    def __len__(self) -> int:
        """Count the rows that have been read."""
        return self._count

    def whole(self) -> Table:
        return replace(self._empty, rows=list(self.rows))

    def _counted(self, rows: Iterable[Row]) -> Iterator[Row]:
        for row in rows:
            self._count += 1
            yield row


def flag(option: str) -> str:
    return "--" + {"first": "from", "last": "to"}.get(option, option)
