"""A table as a formatted workbook."""

from datetime import date, datetime
from decimal import Decimal
from functools import cache
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook

from ledger.output import plain, readable, stamp, totals
from projections.reporting import Table

SHEET_ROWS = 1_000_000
# A spreadsheet keeps 15 digits, so a longer number goes in as text rather than change.
SPREADSHEET_DIGITS = 15


def as_workbook(table: Table) -> bytes:
    """The header is the first row, so that programs can read it; the totals and the stamp have a sheet of their own."""
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4"})
        number_format = cache(lambda pattern: book.add_format({"num_format": pattern}))

        def write(sheet: Any, row: int, column: int, cell: object) -> None:
            if isinstance(cell, Decimal) and len(cell.as_tuple().digits) <= SPREADSHEET_DIGITS:
                places = len(plain(cell).partition(".")[2])
                sheet.write_number(row, column, cell, number_format("#,##0" + ("." + "0" * places) * bool(places)))
            elif type(cell) is int:
                sheet.write_number(row, column, cell)
            elif isinstance(cell, date) and not isinstance(cell, datetime):
                sheet.write_datetime(row, column, cell, number_format("yyyy-mm-dd"))
            elif cell is not None:
                sheet.write_string(row, column, plain(cell))

        for page, first in enumerate(range(0, len(table.rows) or 1, SHEET_ROWS), 1):
            rows = table.rows[first : first + SHEET_ROWS]
            sheet = book.add_worksheet(table.name[:27] + (f" {page}" if page > 1 else ""))
            for column, name in enumerate(table.columns):
                sheet.write_string(0, column, name, heading)
                widest = max((len(readable(row[column])) for row in rows[:1000]), default=0)
                sheet.set_column(column, column, min(70, max(widest + 6 * name.endswith("at"), len(name) + 2) + 2))
            for number, row in enumerate(rows, 1):
                for column, cell in enumerate(row):
                    write(sheet, number, column, cell)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(rows), len(table.columns) - 1)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            sheet.repeat_rows(0)
            sheet.set_footer(f"&L{stamp(table)}&R&P")
        about = book.add_worksheet("About")
        about.set_column(0, 0, 22, book.add_format({"bold": True}))
        about.set_column(1, 1, 70)
        facts: dict[str, object] = {
            "report": table.name,
            "position": table.position,
            "hash": table.hash,
            "rows": len(table),
        }
        facts |= {
            f"total {name}": each for name, each in zip(table.columns, totals(table), strict=True) if each is not None
        }
        for number, (fact, value) in enumerate(facts.items()):
            about.write_string(number, 0, fact)
            write(about, number, 1, value)
    return content.getvalue()
