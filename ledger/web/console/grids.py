"""A report on a page: one that sorts, filters, pages and downloads, and whose cells link to what lies behind them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from domain.registry import RULES
from ledger.output import readable, totals
from ledger.web.console.screens import Download, Screen
from ledger.web.listing import Listing, Page, arranged, as_response, page_of, quick_page, report_page, whole_report
from ledger.write.validation import parse
from projections.reporting import Query, Table
from projections.reports.money import FILTERS

PARTY_COLUMNS = ("participant", "owner", "primary_holder", "seller", "buyer")
MONEY_COLUMNS = ("amount", "before", "after", "change", "rent", "settled", "balance", "owing")
PROSE_COLUMNS = ("summary", "reason", "resolution", "deadline", "finding", "text")
HEADINGS = {"mw": "MW", "poi": "POI", "pow": "POW", "tcc": "TCC", "ptid": "PTID", "holder": "Holder"}
# The kind of charge behind the amounts of a report, or of a side, that has no column for it.
KINDS = {"rents": "congestion_rent", "buy": "auction_purchase", "sell": "auction_sale"}
SUMS_OF = {"paid_at_auction": "awards", "purchases": "awards", "open_bids": "bids"}

Row = dict[str, Any]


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


def heading(column: str) -> str:
    words = " ".join(HEADINGS.get(word, word) for word in column.split("_"))
    return words[:1].upper() + words[1:]


@dataclass(frozen=True)
class Grid:
    screen: Screen
    key: str
    """Starts the names of its parameters, as a page can have several."""
    listing: Listing
    page: Page
    sums: list[Decimal | int | None]
    hidden: Collection[str]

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
                style = "number" if kinds <= {int, Decimal} else "prose" if name in PROSE_COLUMNS else name
                order = {name: "ascending", f"-{name}": "descending"}.get(sort or "")
                columns.append(Column(name, heading(name), style, order, self.url(sort="-" * (sort == name) + name)))
        return columns

    def rows(self) -> list[list[Cell]]:
        return [
            [Cell(readable(row[name]), style, self._link(name, row)) for name, _, style, *_ in self.columns]
            for row in self.page.table
        ]

    def footer(self) -> list[Cell]:
        """Over all pages."""
        sums = dict(zip(self.page.table.columns, self.sums, strict=False))
        cells = [Cell(readable(sums.get(each.name)), each.style, None) for each in self.columns]
        return cells if self.page.total > 1 and any(cell.text for cell in cells) else []

    def _link(self, column: str, row: Row) -> str | None:
        url, value, me = self.screen.url, row[column], self.screen.identity.participant
        if value is None:
            return None
        if column in ("auction", "round") and row.get("auction") and row.get("round"):
            return url("/round", auction=row["auction"], round=row["round"])
        if column in PARTY_COLUMNS:
            return url("/participant", name=value) if me in (None, value) else None
        if me and row.get("participant", me) != me:
            return None
        if column in MONEY_COLUMNS and isinstance(value, Decimal):
            return self._money_link(column, row)
        if column in SUMS_OF:
            return url(f"/reports/{SUMS_OF[column]}", participant=row.get("participant"))
        if column == "bid" and row.get("auction") and row.get("round"):
            return url("/explanation", auction=row["auction"], round=row["round"], bid=value)
        if column == "position":
            return url(f"/events/{value}")
        if column in ("line", "tcc"):
            return url("/explanation", **{column: value})
        return url("/dispute", name=value) if column == "dispute" else None

    def _money_link(self, column: str, row: Row) -> str:
        if row.get("line"):
            return self.screen.url("/explanation", line=row["line"])
        filters = {name: row.get(name) for name in FILTERS.split()}
        if filters["kind"] not in RULES.charge_kinds:
            filters["kind"] = KINDS.get(row.get("side") or self.page.table.name)
        if column == "before":
            filters["as_of"] = self.screen.given.get("since", 0)
        return self.screen.url("/charges", **filters)


def grid(screen: Screen, key: str, table: Table, *, hidden: str = "", rows: int = 25, sort: str | None = None) -> Grid:
    listing = _listing(screen, key, rows, sort)
    _download_if_asked(screen, key, listing, lambda whole: page_of(arranged(table, whole), whole))
    chosen = arranged(table, listing)
    return Grid(screen, key, listing, page_of(chosen, listing), totals(chosen), hidden.split())


def log_grid(screen: Screen, query: Query, *, hidden: str = "hash", rows: int = 50) -> Grid:
    """Newest first."""
    listing = _listing(screen, "log", rows, "-position")
    _download_report_if_asked(screen, "log", "log", query, listing)
    return Grid(screen, "log", listing, report_page(screen.reader, "log", query, listing), [], hidden.split())


def report_grid(screen: Screen, key: str, name: str, query: Query, *, rows: int = 50) -> Grid:
    """A page of a very long report is read by itself, and so has no totals."""
    listing = _listing(screen, key, rows, None)
    _download_report_if_asked(screen, key, name, query, listing)
    if page := quick_page(screen.reader, name, query, listing):
        return Grid(screen, key, listing, page, [], ())
    return grid(screen, key, screen.reader.report(name, query), rows=rows)


def _download_report_if_asked(screen: Screen, key: str, name: str, query: Query, listing: Listing) -> None:
    if f"{key}.format" in screen.given:
        whole = listing.model_copy(update={"offset": 0, "limit": None})
        raise Download(whole_report(screen.reader, name, query, whole, attached=True))


def only(table: Table, column: str, *values: object) -> Table:
    index = table.columns.index(column)
    return replace(table, rows=[row for row in table.rows if row[index] in values])


def _listing(screen: Screen, key: str, rows: int, sort: str | None) -> Listing:
    given = {name: screen.given.get(f"{key}.{name}") for name in ("search", "format")}
    offset = max(0, screen.number(f"{key}.page", 1) - 1) * rows
    return parse(Listing, {**given, "sort": screen.given.get(f"{key}.sort", sort), "offset": offset, "limit": rows})


def _download_if_asked(screen: Screen, key: str, listing: Listing, read: Callable[[Listing], Page]) -> None:
    if f"{key}.format" in screen.given:
        whole = listing.model_copy(update={"offset": 0, "limit": None})
        raise Download(as_response(read(whole), listing.format, attached=True))
