import io
import re
import zipfile
from datetime import date

import pytest
import xlsxwriter
import xlwt

from domain.core.errors import Refused
from ledger.inputs.imports import ImportOptions, Upload, read_import

HEADINGS = ["holder", "poi", "pow", "mw", "start", "end", "hours"]
START, END = date(2025, 11, 1), date(2025, 11, 30)
ROWS = [["A", "X", "Y", mw, START, END] for mw in (10, 20.5)]


def xlsx(rows, merge=None, from_1904=False, mw_format="General"):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"default_date_format": "m/d/yyyy", "date_1904": from_1904}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([HEADINGS, *rows]):
            sheet.write_row(number, 0, row)
        sheet.write(1, 3, rows[0][3], book.add_format({"num_format": mw_format}))
        if merge:
            sheet.merge_range(1, merge[0], len(rows), *merge)
    return stream.getvalue()


def xls(rows, merge=None, from_1904=False, mw_format="General"):
    book, stream = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("Holdings", cell_overwrite_ok=True)
    for number, row in enumerate([HEADINGS, *rows]):
        for place, value in enumerate(row):
            style = xlwt.easyxf(
                num_format_str="m/d/yyyy" if isinstance(value, date) else mw_format if place == 3 else "General"
            )
            sheet.write(number, place, xlwt.Formula(value[1:]) if str(value)[0] == "=" else value, style)
    if merge:
        sheet.write_merge(1, len(rows), merge[0], *merge)
    book.save(stream)
    return stream.getvalue()


def held(content):
    (source,) = read_import("holdings", [Upload("h.xlsx", content)], ImportOptions())
    return [(row["mw"], row["start"], row["end"], row.get("hours")) for _, row in source.entries]


@pytest.mark.parametrize("write", [xlsx, xls])
class TestEitherFormat:
    def test_a_merged_cell_speaks_for_all_its_rows(self, write):
        assert held(write(ROWS, (6, "On-Peak"))) == [(10, START, END, "on_peak"), (20.5, START, END, "on_peak")]

    def test_merged_mw_may_be_a_total(self, write):
        with pytest.raises(Refused, match="row 2: mw is merged over 2 rows"):
            held(write(ROWS, (3, 30)))

    @pytest.mark.parametrize(("from_1904", "serial"), [(False, 45962), (True, 44500)])
    def test_a_bare_serial_date_counts_from_the_workbooks_own_year(self, write, from_1904, serial):
        assert held(write([["A", "X", "Y", 1, serial, END]], from_1904=from_1904)) == [(1, START, END, None)]

    def test_a_unit_in_a_number_format_is_a_qualifier(self, write):
        assert held(write(ROWS, mw_format='0.0 "MW"'))[0][0] == 10
        with pytest.raises(Refused, match="row 2: the number format 'MWh' means MWh"):
            held(write(ROWS, mw_format='#,##0 "MWh"'))

    def test_a_formula_that_was_never_calculated_is_no_blank(self, write):
        with pytest.raises(Refused, match="row 2: hours '#UNCALCULATED!'"):
            held(write([[*ROWS[0], "=Z9"]]))


@pytest.mark.parametrize(
    "cell",
    [
        '<c r="G2" t="str"><f>Z9</f></c>',
        '<c s="0" r="G2"><f>Z9</f><v /></c>',
        '<c r="G2" t="n"><f t="shared" si="0"/></c>',
        '<c r="G2">\n  <f>Z9</f>\n  <v></v>\n</c>',
        '<c r="G2" t="str"><f>Z9</f><v></v></c>',
    ],
)
def test_uncalculated_formulas_as_other_libraries_write_them(cell):
    original, stream = zipfile.ZipFile(io.BytesIO(xlsx([[*ROWS[0], "=Z9"]]))), io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name in original.namelist():
            archive.writestr(name, re.sub(rb'<c r="G2".*?</c>', cell.encode(), original.read(name)))
    with pytest.raises(Refused, match="row 2: hours '#UNCALCULATED!'"):
        held(stream.getvalue())
