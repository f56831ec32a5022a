"""Searching, sorting and paging a report, and sending it as a file."""

from dataclasses import replace
from typing import Annotated, Literal, NamedTuple

from fastapi import Response
from pydantic import Field

from domain.core.actions import Input
from domain.core.errors import unknown
from domain.core.values import Name
from ledger.output import TEXT_FORMATS, plain
from ledger.web.access.readers import Reader
from ledger.workbook import as_workbook
from projections.reporting import Query, Table

Format = Literal["json", "csv", "xlsx"]
MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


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


def arranged(table: Table, listing: Listing) -> Table:
    rows = table.rows
    if words := (listing.search or "").casefold().split():
        texts = (" ".join(map(plain, row)).casefold() for row in rows)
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


def report_page(reader: Reader, name: str, query: Query, listing: Listing) -> Page:
    if name != "log" or listing.search or listing.sort not in (None, "position", "-position"):
        return page_of(arranged(reader.report(name, query), listing), listing)
    positions = reader.logged(query)
    if listing.sort == "-position":
        positions.reverse()
    return Page(arranged(reader.log(sorted(positions[listing.span])), listing), len(positions))


def as_response(page: Page, format: Format, attached: bool) -> Response:
    table = page.table
    headers = {"X-Total-Count": str(page.total), "X-Ledger-Position": str(table.position), "X-Ledger-Hash": table.hash}
    if attached:
        headers["Content-Disposition"] = f'attachment; filename="{table.name}-at-{table.position}.{format}"'
    content = as_workbook(table) if format == "xlsx" else "".join(TEXT_FORMATS[format](table))
    return Response(content, media_type=MEDIA_TYPES[format], headers=headers)
