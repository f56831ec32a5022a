"""Workbooks in Excel's XML format."""

import io
import re
import zipfile

from ledger.inputs import limits
from ledger.inputs.tables.sheet import Merge
from ledger.inputs.tables.values import ValueSheet, cell_text
from ledger.inputs.tables.xlsx_formats import column_number, number_formats
from ledger.inputs.uploads import Upload, opened_archive

UNCALCULATED = "#UNCALCULATED!"

# Cells that are only formatted close themselves, and take no memory.
CELL = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)["'](?![^<>]*/>)""")
ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=)["']e["']""")
FORMULA_CELL = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c(?P<attributes>(?:\s[^<>]*)?)>\s*<(?P=prefix)f\b[^<]*(?:</(?P=prefix)f>\s*)?"
    rb"(?:<(?P=prefix)v\b[^<>]*>(?P<value>[^<]*)(?:</(?P=prefix)v>\s*)?)?</(?P=prefix)c>"
)
TYPE = re.compile(rb"""\st=["'](\w*)["']""")
HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row [^>]*hidden=["'](?:1|true)""")
DATES_FROM_1904 = re.compile(rb"""date1904=["'](?:1|true)""")
AWAITS_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calcCompleted=["'](?:0|false)""")
CALCULATED_BY_HAND = re.compile(rb"""calcMode=["']manual""")


class XlsxBook:
    def __init__(self, upload: Upload, notes: list[str]) -> None:
        from python_calamine import CalamineWorkbook

        self._name, self._notes = upload.name, notes
        parts = _parts(upload)
        self._settings = parts["xl/workbook.xml"]
        self._formats = number_formats(parts)
        prepared = io.BytesIO()
        with zipfile.ZipFile(prepared, "w") as archive:
            for name, xml in parts.items():
                archive.writestr(zipfile.ZipInfo(name or "unnamed"), self._marked(xml) if b"sheetData" in xml else xml)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(prepared.getvalue()))

    def visibility(self) -> dict[str, bool]:
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        tabs = [tab for tab in self._book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
        return {tab.name: tab.visible == SheetVisibleEnum.Visible for tab in tabs}

    def sheet(self, title: str) -> ValueSheet:
        sheet = self._book.get_sheet_by_name(title)
        rows = [list(map(cell_text, row)) for row in sheet.to_python(skip_empty_area=False)]
        merges = [Merge(left, top, bottom) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()]
        from_1904 = DATES_FROM_1904.search(self._settings) is not None
        return ValueSheet(self._name, rows, title, from_1904, merges, self._formats.get(title, ()))

    def _marked(self, xml: bytes) -> bytes:
        """Turns errors and uncalculated formulas into text. The library would read them as cells left blank."""
        _check_size(xml, self._name)
        if HIDDEN_ROW.search(xml):
            self._notes.append(f"{self._name}: hidden rows are read like the others")
        marked, formulas = FORMULA_CELL.subn(self._marked_formula, ERROR_TYPE.sub(rb'\1"str"', xml))
        if formulas and CALCULATED_BY_HAND.search(self._settings):
            self._notes.append(f"{self._name}: calculation is set to manual, so formulas' values may be out of date")
        return marked

    def _marked_formula(self, cell: re.Match[bytes]) -> bytes:
        if self._is_calculated(cell):
            return cell[0]
        prefix, attributes = cell["prefix"], TYPE.sub(b"", cell["attributes"])
        value = b"<%sv>%s</%sv>" % (prefix, UNCALCULATED.encode(), prefix)
        return b'<%sc%s t="str">%s</%sc>' % (prefix, attributes, value, prefix)

    def _is_calculated(self, cell: re.Match[bytes]) -> bool:
        if cell["value"] is None:
            return False
        value = cell["value"].strip()
        # Programs that write formulas without working them out store a zero, and ask Excel to calculate on opening.
        if value in (b"", b"0", b"0.0") and AWAITS_CALCULATION.search(self._settings):
            return False
        return bool(value) or TYPE.findall(cell["attributes"]) == [b"str"]


def _parts(upload: Upload) -> dict[str, bytes]:
    parts = {}
    with opened_archive(upload) as archive:
        for member in archive.infolist():
            with archive.open(member) as stream:
                parts[member.filename] = stream.read(member.file_size + 1)
    return parts


def _check_size(xml: bytes, name: str) -> None:
    """The library sets memory aside for a sheet's whole rectangle, however few of its cells are filled."""
    letters, last_row = set(), 0
    for cell in CELL.finditer(xml):
        letters.add(cell[1][:9].upper())
        last_row = max(last_row, int(cell[2][:12]))
    limits.SHEET_CELLS.check(max(map(column_number, letters), default=0) * last_row, name)
