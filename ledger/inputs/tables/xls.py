"""Workbooks in Excel's older, binary format."""

import io
from datetime import time
from typing import Any

from ledger.inputs import limits
from ledger.inputs.tables.sheet import Merge, NumberFormat
from ledger.inputs.tables.values import ValueSheet, cell_text, words_in_format
from ledger.inputs.tables.xlsx import UNCALCULATED
from ledger.inputs.uploads import Upload


class XlsBook:
    """xlrd reads these, because calamine shows neither their error cells nor the year that their dates count from."""

    def __init__(self, upload: Upload, notes: list[str]) -> None:
        import xlrd

        self._xlrd, self._name, self._notes = xlrd, upload.name, notes
        self._book = xlrd.open_workbook(
            file_contents=upload.content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )

    def visibility(self) -> dict[str, bool]:
        return {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def sheet(self, title: str) -> ValueSheet:
        sheet = self._book.sheet_by_name(title)
        limits.SHEET_CELLS.check(sheet.nrows * sheet.ncols, self._name)
        if any(row.hidden for row in sheet.rowinfo_map.values()):
            self._notes.append(f"{self._name}: hidden rows are read like the others")
        rows = [self._texts(sheet.row(number)) for number in range(sheet.nrows)]
        merges = [Merge(left, top, below - 1) for top, below, left, _ in sheet.merged_cells]
        padded = [row + [""] * (sheet.ncols - len(row)) for row in rows]
        return ValueSheet(self._name, padded, title, bool(self._book.datemode), merges, self._formats(sheet))

    def _formats(self, sheet: Any) -> list[NumberFormat]:
        codes = (self._book.format_map[style.format_key].format_str for style in self._book.xf_list)
        words = list(map(words_in_format, codes))
        first_rows: dict[tuple[int, str], int] = {}
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == self._xlrd.XL_CELL_NUMBER and words[cell.xf_index]:
                    first_rows.setdefault((column, words[cell.xf_index]), row)
        return [NumberFormat(column, row, text) for (column, text), row in first_rows.items()]

    def _texts(self, cells: list[Any]) -> list[str]:
        texts = list(map(self._text, cells))
        return texts if set(texts) - {"", UNCALCULATED} else []

    def _text(self, cell: Any) -> str:
        xlrd = self._xlrd
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
            # Programs store an empty text for a formula that they have not worked out.
            return UNCALCULATED
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1_000_000:
            moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            if cell.value > 1:
                return str(moment.date() if moment.time() == time() else moment)
            return "24:00" if cell.value == 1 else str(moment.time())
        return cell_text(cell.value)
