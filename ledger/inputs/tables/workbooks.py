"""Chooses the worksheets of an Excel workbook. Only values are read: no formula or macro is run."""

from domain.core.errors import Refused, unknown
from ledger.inputs.tables.values import ValueSheet
from ledger.inputs.tables.xls import XlsBook
from ledger.inputs.tables.xlsx import XlsxBook
from ledger.inputs.uploads import OLD_WORKBOOK_MARK, Upload


def worksheets(upload: Upload, wanted: str | None, notes: list[str]) -> list[ValueSheet]:
    """The sheet that is wanted, or else all the visible ones."""
    try:
        book = XlsBook(upload, notes) if upload.content.startswith(OLD_WORKBOOK_MARK) else XlsxBook(upload, notes)
        visibility = book.visibility()
        if wanted:
            titles = [title for title in visibility if title.casefold() == wanted.casefold()]
        else:
            titles = [title for title, visible in visibility.items() if visible]
        sheets = [book.sheet(title) for title in titles]
    except (KeyboardInterrupt, SystemExit, Refused):
        raise
    except BaseException as error:  # A panic in a library's Rust code is no Exception.
        raise Refused(f"{upload.name}: the workbook is damaged, or has a password ({error})") from error
    if wanted and not sheets:
        raise Refused(f"{upload.name}: {unknown('sheet', wanted, visibility)}")
    if len(visibility) > 1:
        for sheet in sheets:
            sheet.name = f"{upload.name}, sheet {sheet.title!r}"
    return sheets
