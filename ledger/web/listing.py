"""Searching, sorting and paging a report, and sending it as a file."""

import re
from dataclasses import replace
from typing import Annotated, Literal, NamedTuple

from fastapi import Response
from pydantic import Field

from domain.core.api import Input, Name, unknown
from ledger.outputs.tables import TEXT_FORMATS, plain
from ledger.outputs.workbook import as_workbook
from ledger.web.access.reader import Reader
from ledger.web.downloads import Download, attachment
from projections.reporting import Query, RowStream, Table

Format = Literal["json", "csv", "xlsx"]
MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
DISPLAY_ONLY = re.compile(r"\$(?=\d)|(?<=\d),(?=\d{3})")


class Listing(Input):
    search: Name | None = Field(None, description="Keep the rows that contain each of these words.")
    sort: Name | None = Field(None, description="A column, with - before it to descend.")
    offset: Annotated[int, Field(ge=0, description="Rows to pass over.")] = 0
    limit: Annotated[int, Field(ge=1)] | None = Field(None, description="The most rows to send; by default, all.")
    format: Format = "json"

    @property
    def span(self) -> slice:
        return slice(self.offset, self.limit and self.offset + self.limit)


class Page(NamedTuple):
    table: Table
    total: int
    """Of the rows on all pages."""


def searchable(text: str) -> str:
    """A word finds a cell whether it is typed as stored or as displayed: 2214000 or $2,214,000, on_peak or On-peak."""
    return DISPLAY_ONLY.sub("", text).casefold().replace("_", "-")


def arranged(table: Table, listing: Listing) -> Table:
    rows = table.rows
    if words := searchable(listing.search or "").split():
        texts = (searchable(" ".join(map(plain, row))) for row in rows)
        rows = [row for row, text in zip(rows, texts, strict=True) if all(word in text for word in words)]
    if listing.sort:
        if (column := listing.sort.removeprefix("-")) not in table.columns:
            raise unknown("column", column, table.columns)
        index = table.columns.index(column)
        filled, blank = [row for row in rows if row[index] is not None], [row for row in rows if row[index] is None]
        filled.sort(key=lambda row: (isinstance(row[index], str), row[index]), reverse=listing.sort != column)
        rows = filled + blank
    return replace(table, rows=rows)


def page_of(table: Table, listing: Listing) -> Page:
    return Page(replace(table, rows=table.rows[listing.span]), len(table))


def report_page(reader: Reader, name: str, query: Query, listing: Listing, veiled: bool = False) -> Page:
    quick = quick_page(reader, name, query, listing, veiled)
    return quick or page_of(arranged(reader.report(name, query), listing), listing)


def quick_page(reader: Reader, name: str, query: Query, listing: Listing, veiled: bool = False) -> Page | None:
    """Give a page of the log or of many bids by reading only its own events, unless a search or a sort needs all."""
    if listing.search:
        return None
    if name == "log" and listing.sort in (None, "position", "-position"):
        positions = reader.logged(query)
        wanted = (positions[::-1] if listing.sort == "-position" else positions)[listing.span]
        return Page(arranged(reader.log(sorted(wanted), veiled), listing), len(positions))
    if name == "bids" and listing.limit and not listing.sort:
        found = reader.page_of_bids(query, listing.offset, listing.limit)
        return Page(*found) if found else None
    return None


def whole_report(reader: Reader, name: str, query: Query, listing: Listing, attached: bool = True) -> Response:
    """A long report waits in a temporary file, so that the count can go first and a slow client holds no connection."""
    if listing.search or listing.sort or listing.offset or listing.format == "xlsx":
        return as_response(report_page(reader, name, query, listing), listing.format, attached)
    table = reader.stream(name, query)
    if isinstance(table, Table):
        return as_response(Page(table, len(table)), listing.format, attached)
    written = Download(text.encode() for text in TEXT_FORMATS[listing.format](table))
    return written.response(_headers(table, len(table), listing.format, attached), MEDIA_TYPES[listing.format])


def as_response(page: Page, format: Format, attached: bool) -> Response:
    table = page.table
    content = as_workbook(table) if format == "xlsx" else "".join(TEXT_FORMATS[format](table))
    return Response(content, media_type=MEDIA_TYPES[format], headers=_headers(table, page.total, format, attached))


def _headers(table: Table | RowStream, total: int, format: Format, attached: bool) -> dict[str, str]:
    headers = {"X-Total-Count": str(total), "X-Ledger-Position": str(table.position), "X-Ledger-Hash": table.hash}
    return headers | attachment(f"{table.name}-at-{table.position}.{format}") if attached else headers
