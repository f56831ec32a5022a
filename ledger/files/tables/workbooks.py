"""Reads the values of Excel workbooks. No formula or macro is run."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

from domain.errors import Refused, unknown
from ledger.files import limits
from ledger.files.tables.sheet import BLOCK_ROWS, Block, StoredNumber, rows_to_block
from ledger.files.uploads import ZIP_MARK, Upload, opened_archive

CELL = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)["']""")
# The library reads these as blank, which would pass for a cell left empty on purpose.
NO_VALUE = re.compile(rb"""<c r="(\w+)"[^>]*?(?: t="e"|(?<!t="str")><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>)""")


@dataclass(frozen=True)
class Worksheet:
    name: str
    title: str
    rows: list[list[str]]
    separator: str = ""

    def head(self) -> list[list[str]]:
        return self.rows[: limits.TITLE_ROWS.most + 1]

    def blocks(self, skip: int, width: int) -> Iterator[Block]:
        for start in range(skip, len(self.rows), BLOCK_ROWS):
            yield rows_to_block(self.rows[start : start + BLOCK_ROWS], width)


def worksheets(upload: Upload, wanted: str | None, notes: list[str]) -> list[Worksheet]:
    """The sheet that is wanted, or else all the visible ones."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if upload.content.startswith(ZIP_MARK):
        _inspect(upload, notes)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(upload.content))
        tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
        titles = [
            tab.name
            for tab in tabs
            if (tab.name.casefold() == wanted.casefold() if wanted else tab.visible == SheetVisibleEnum.Visible)
        ]
        values = {title: book.get_sheet_by_name(title).to_python(skip_empty_area=False) for title in titles}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the library's Rust code is no Exception.
        raise Refused(f"{upload.name}: the workbook is damaged or needs a password ({error})") from error
    if wanted and not values:
        raise Refused(f"{upload.name}: {unknown('sheet', wanted, [tab.name for tab in tabs])}")
    return [
        Worksheet(
            f"{upload.name}, sheet {title!r}" if len(tabs) > 1 else upload.name,
            title,
            [[_cell_text(value) for value in row] for row in rows],
        )
        for title, rows in values.items()
    ]


def _inspect(upload: Upload, notes: list[str]) -> None:
    """Bounds each sheet first, because the library sets memory aside for its whole rectangle."""
    with opened_archive(upload) as archive:
        for member in archive.infolist():
            with archive.open(member) as stream:
                xml = stream.read(member.file_size + 1)
            if b"sheetData" not in xml:
                continue
            letters, last_row = set(), 0
            for cell in CELL.finditer(xml):
                letters.add(cell[1][:9].upper())
                last_row = max(last_row, int(cell[2][:12]))
            width = max((reduce(lambda n, letter: n * 26 + letter - 64, each, 0) for each in letters), default=0)
            limits.SHEET_CELLS.check(width * last_row, upload.name)
            if broken := NO_VALUE.search(xml):
                raise Refused(
                    f"{upload.name}, cell {broken[1].decode()}: holds an error such as #N/A, or a formula that was "
                    "never calculated; mend or clear it, and save the workbook again"
                )
            if re.search(rb'<row [^>]*hidden="(?:1|true)"', xml):
                notes.append(f"{upload.name}: hidden rows are read like the others")


def _cell_text(value: object) -> str:
    # Excel shows 15 significant digits; the rest is binary noise.
    return StoredNumber(f"{value:.15g}") if isinstance(value, float) else str(value)
