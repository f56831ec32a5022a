"""A report on a page: one that sorts, filters, pages and downloads, and whose cells link to what lies behind them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, partial
from typing import NamedTuple

from fastapi.responses import Response

from ledger.outputs.tables import readable, totals
from ledger.web.console.links import Links, Row
from ledger.web.console.screens import Download, Screen
from ledger.web.console.words import PROSE, shown, title
from ledger.web.listing import Listing, Page, arranged, as_response, page_of, quick_page, report_page, whole_report
from ledger.write.validation import parse
from projections.reporting import Query, Table

HEADINGS = {"at": "Happened", "recorded_at": "Recorded", "position": "Event"}
# A table with more columns than these is set more tightly, and then lets its words wrap.
ROOMY_COLUMNS, UNWRAPPED_COLUMNS = 9, 13


class Column(NamedTuple):
    name: str
    heading: str
    style: str
    order: str | None
    """As aria-sort has it."""
    sort_url: str


class Cell(NamedTuple):
    text: str
    style: str
    url: str | None
    heading: str


@dataclass(frozen=True)
class Grid:
    screen: Screen
    key: str
    """Starts the names of its parameters, as a page can have several."""
    listing: Listing
    page: Page
    sums: list[Decimal | int | None]
    hidden: Collection[str]
    links: Callable[[str, Row], str | None] | None

    def url(self, **changes: object) -> str:
        own = {f"{self.key}.{name}": value for name, value in {"page": None, **changes}.items()}
        return f"{self.screen.here(**own)}#{self.key}"

    @property
    def number(self) -> int:
        return self.listing.offset // (self.listing.limit or 1) + 1

    @property
    def pages(self) -> int:
        return -(-self.page.total // (self.listing.limit or 1))

    @cached_property
    def columns(self) -> list[Column]:
        table, sort, columns = self.page.table, self.listing.sort, []
        for index, name in enumerate(table.columns):
            kinds = {type(row[index]) for row in table.rows if row[index] not in (None, "")}
            if kinds and name not in self.hidden:
                style = "number" if kinds <= {int, Decimal} else "prose" if name in PROSE else name
                order = {name: "ascending", f"-{name}": "descending"}.get(sort or "")
                sort_url = self.url(sort="-" * (sort == name) + name)
                columns.append(Column(name, HEADINGS.get(name) or title(name), style, order, sort_url))
        return columns

    @property
    def density(self) -> str:
        count = len(self.columns)
        return "" if count <= ROOMY_COLUMNS else "dense" if count <= UNWRAPPED_COLUMNS else "dense wrapped"

    def rows(self) -> list[list[Cell]]:
        return [[self._cell(column, row) for column in self.columns] for row in self.page.table]

    def _cell(self, column: Column, row: Row) -> Cell:
        url = self.links(column.name, row) if self.links and row[column.name] is not None else None
        return Cell(shown(column.name, row[column.name]), column.style, url, column.heading)

    def footer(self) -> list[Cell]:
        """Over all pages."""
        sums = dict(zip(self.page.table.columns, self.sums, strict=False))
        cells = [Cell(readable(sums.get(each.name)), each.style, None, each.heading) for each in self.columns]
        return cells if self.page.total > 1 and any(cell.text for cell in cells) else []


def grid(
    screen: Screen,
    key: str,
    table: Table,
    *,
    hidden: str = "",
    rows: int = 25,
    sort: str | None = None,
    linked: bool = True,
) -> Grid:
    def download(whole: Listing) -> Response:
        return as_response(page_of(arranged(table, whole), whole), whole.format, attached=True)

    listing = _listing(screen, key, rows, sort, download)
    chosen = arranged(table, listing)
    links = Links(screen, table.name) if linked else None
    return Grid(screen, key, listing, page_of(chosen, listing), totals(chosen), hidden.split(), links)


def log_grid(screen: Screen, query: Query, *, hidden: str = "hash", rows: int = 50) -> Grid:
    """The newest come first, and sealed bids are veiled."""
    listing = _listing(screen, "log", rows, "-position", partial(whole_report, screen.reader, "log", query))
    page = report_page(screen.reader, "log", query, listing, veiled=True)
    return Grid(screen, "log", listing, page, [], hidden.split(), Links(screen, "log"))


def report_grid(screen: Screen, key: str, name: str, query: Query, *, hidden: str = "", rows: int = 50) -> Grid:
    """A page of a very long report is read by itself, and so has no totals."""
    listing = _listing(screen, key, rows, None, partial(whole_report, screen.reader, name, query))
    if page := quick_page(screen.reader, name, query, listing):
        return Grid(screen, key, listing, page, [], hidden.split(), Links(screen, name))
    return grid(screen, key, screen.reader.report(name, query), hidden=hidden, rows=rows)


def _listing(screen: Screen, key: str, rows: int, sort: str | None, download: Callable[[Listing], Response]) -> Listing:
    """If the table is asked for as a file, all of its rows are sent in place of the page."""
    given = {name: screen.given.get(f"{key}.{name}") for name in ("search", "format")}
    offset = max(0, screen.number(f"{key}.page", 1) - 1) * rows
    listing = parse(Listing, {**given, "sort": screen.given.get(f"{key}.sort", sort), "offset": offset, "limit": rows})
    if f"{key}.format" in screen.given:
        raise Download(download(listing.model_copy(update={"offset": 0, "limit": None})))
    return listing
