"""Reads the values of Excel workbooks. No formula or macro is run."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

from domain.core.errors import Refused, unknown
from ledger.files import limits
from ledger.files.tables.sheet import BLOCK_ROWS, Block, StoredNumber, rows_to_block
from ledger.files.uploads import Upload, opened_archive

# Cells that are only formatted close themselves, and take no memory.
CELL = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)["'](?![^<>]*/>)""")
ERROR_CELL = re.compile(rb'(<c [^>]*?t=)"e"')
FORMULA_CELL = re.compile(rb'<c r="(\w+)"([^<>]*)><f[^<]*(?:</f>)?(?:<v ?/>|<v>([^<]*)</v>)?</c>')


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

    content = _prepared(upload, notes)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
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
        raise Refused(f"{upload.name}: the workbook is damaged ({error})") from error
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


def _prepared(upload: Upload, notes: list[str]) -> bytes:
    """The workbook, with its errors turned into text. The library would read them as cells left blank on purpose."""
    parts, prepared = {}, io.BytesIO()
    with opened_archive(upload) as archive:
        for member in archive.infolist():
            with archive.open(member) as stream:
                parts[member.filename] = stream.read(member.file_size + 1)
    # Programs that write formulas without working them out store a zero, and ask Excel to calculate on opening.
    placeholders = (None, b"", b"0") if b'fullCalcOnLoad="1"' in parts["xl/workbook.xml"] else (None, b"")

    def marked(cell: re.Match[bytes]) -> bytes:
        known = cell[3] not in placeholders or b't="str"' in cell[2]
        return cell[0] if known else b'<c r="%s" t="str"><v>#UNCALCULATED!</v></c>' % cell[1]

    with zipfile.ZipFile(prepared, "w") as archive:
        for name, xml in parts.items():
            if b"sheetData" in xml:
                _check_size(xml, upload.name)
                xml = FORMULA_CELL.sub(marked, ERROR_CELL.sub(rb'\1"str"', xml))
                if re.search(rb'<row [^>]*hidden="(?:1|true)"', xml):
                    notes.append(f"{upload.name}: hidden rows are read like the others")
            archive.writestr(zipfile.ZipInfo(name or "unnamed"), xml)
    return prepared.getvalue()


def _check_size(xml: bytes, name: str) -> None:
    """The library sets memory aside for a sheet's whole rectangle, however few of its cells are filled."""
    letters, last_row = set(), 0
    for cell in CELL.finditer(xml):
        letters.add(cell[1][:9].upper())
        last_row = max(last_row, int(cell[2][:12]))
    width = max((reduce(lambda n, letter: n * 26 + letter - 64, each, 0) for each in letters), default=0)
    limits.SHEET_CELLS.check(width * last_row, name)


def _cell_text(value: object) -> str:
    # Excel shows 15 significant digits; the rest is binary noise.
    return StoredNumber(f"{value:.15g}") if isinstance(value, float) else str(value)
