"""A document as a workbook of one sheet, laid out like its printable page."""

from io import BytesIO

from xlsxwriter import Workbook

from ledger.outputs.documents.document import Document
from ledger.outputs.tables import readable
from ledger.outputs.workbook import HEADING, Cells

WIDEST_COLUMN = 45


def as_sheet(document: Document) -> bytes:
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet(document.title)
        cells = Cells(book)
        widths: dict[int, int] = {}
        row = 0

        def line(*values: object, sets_width: bool = True, **style: object) -> None:
            nonlocal row
            for column, value in enumerate(values):
                cells.write(sheet, row, column, value, **style)
                if sets_width:
                    widths[column] = max(widths.get(column, 0), len(readable(value)))
            row += 1

        line(document.title, sets_width=False, bold=True, font_size=16)
        for fact, value in document.facts.items():
            line(fact, value, align="left")
        for section in document.sections:
            line()
            line(section.heading, sets_width=False, bold=True, font_size=12)
            line(*section.columns, **HEADING)
            for values in section.rows:
                line(*values)
            if section.total:
                line(*section.total, bold=True, top=1)
        line()
        for remark in (*document.remarks, document.stamp):
            line(remark, sets_width=False, italic=True)

        for column, width in widths.items():
            sheet.set_column(column, column, min(WIDEST_COLUMN, width + 3))
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
    return content.getvalue()
