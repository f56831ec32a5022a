"""Tables as a formatted workbook."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook

from ledger.outputs.tables import plain, readable, stamp, totals
from projections.reporting import RowStream, Table

SHEET_ROWS = 1_000_000
# A spreadsheet keeps 15 digits, so a longer number goes in as text rather than change.
SPREADSHEET_DIGITS = 15
HEADING: dict[str, Any] = {"bold": True, "bottom": 1, "bg_color": "#E8EEF4"}


class Cells:
    """This writes each value as its own type, so that text is never taken for a formula or a number."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {(): None}

    def write(self, sheet: Any, row: int, column: int, cell: object, **style: object) -> None:
        if isinstance(cell, Decimal) and len(cell.as_tuple().digits) <= SPREADSHEET_DIGITS:
            places = len(plain(cell).partition(".")[2])
            pattern = f"#,##0.{'0' * places}" if places else "#,##0"
            sheet.write_number(row, column, cell, self._format(num_format=pattern, **style))
        elif type(cell) is int:
            sheet.write_number(row, column, cell, self._format(**style))
        elif isinstance(cell, date) and not isinstance(cell, datetime):
            sheet.write_datetime(row, column, cell, self._format(num_format="yyyy-mm-dd", **style))
        elif cell is not None:
            sheet.write_string(row, column, plain(cell), self._format(**style))
        elif style:
            sheet.write_blank(row, column, None, self._format(**style))

    def _format(self, **style: object) -> Any:
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self._book.add_format(style)
        return self._formats[key]


def as_workbook(table: Table | RowStream) -> bytes:
    """The header is the first row, so that programs can read it. The totals and the stamp have a sheet of their own."""
    if isinstance(table, RowStream):
        table = table.whole()
    facts: dict[str, object] = {
        "report": table.name,
        "position": table.position,
        "hash": table.hash,
        "rows": len(table),
    }
    for column, total in zip(table.columns, totals(table), strict=True):
        if total is not None:
            facts[f"total {column}"] = total
    return workbook_of([table], facts)


def workbook_of(tables: Sequence[Table], about: Mapping[str, object], about_first: bool = False) -> bytes:
    """Give a workbook with a sheet named after each table, and one of facts about them."""
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        cells = Cells(book)
        if about_first:
            _add_facts(book, cells, about)
        for table in tables:
            for page, first in enumerate(range(0, len(table.rows) or 1, SHEET_ROWS), 1):
                sheet = book.add_worksheet(table.name[:27] + (f" {page}" if page > 1 else ""))
                _fill(sheet, cells, table, table.rows[first : first + SHEET_ROWS])
        if not about_first:
            _add_facts(book, cells, about)
    return content.getvalue()


def _fill(sheet: Any, cells: Cells, table: Table, rows: Sequence[tuple[Any, ...]]) -> None:
    for column, name in enumerate(table.columns):
        cells.write(sheet, 0, column, name, **HEADING)
        sheet.set_column(column, column, _width(name, [row[column] for row in rows[:1000]]))
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row):
            cells.write(sheet, number, column, cell)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(table.columns) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.set_footer(f"&L{stamp(table)}&R&P")


def _width(heading: str, sample: Sequence[object]) -> int:
    """The heading needs room for its filter's button. A time is written with its offset."""
    shown = (plain(cell) if isinstance(cell, datetime) else readable(cell) for cell in sample)
    widest = max([len(heading) + 2, *map(len, shown)])
    return min(70, widest + 2)


def _add_facts(book: Any, cells: Cells, facts: Mapping[str, object]) -> None:
    sheet = book.add_worksheet("About")
    sheet.set_column(0, 0, 28)
    sheet.set_column(1, 1, 90)
    for number, (fact, value) in enumerate(facts.items()):
        cells.write(sheet, number, 0, fact, bold=True)
        cells.write(sheet, number, 1, value, align="left")
