import csv
import json
from datetime import date
from decimal import Decimal
from io import BytesIO, StringIO

from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from ledger.outputs.tables import as_csv, as_json, as_text
from ledger.outputs.workbook import as_workbook
from projections.reporting import Table

ROWS = [("=1+1", date(2017, 11, 1), Decimal("-1250.50"), None), ("a\x1b[2J", date(2017, 11, 2), Decimal("1E+3"), None)]
TABLE = Table("charges", ("tcc", "date", "amount", "month"), ROWS, 7, "f" * 64, ("amount",))


def test_csv_has_plain_numbers_and_no_formulas():
    assert "".join(as_csv(TABLE)).splitlines()[:2] == ["tcc,date,amount,month", "'=1+1,2017-11-01,-1250.50,"]


@given(st.lists(st.tuples(st.text('a,"\r\n '), st.decimals(allow_nan=False, allow_infinity=False)), min_size=1))
def test_csv_reads_back_as_it_was(rows):
    text = "".join(as_csv(Table("any", ("text", "number"), rows, 0, "")))
    _, *read = csv.reader(StringIO(text, newline=""))
    assert [(text.removeprefix("'"), Decimal(number)) for text, number in read] == rows
    assert "E" not in text


def test_an_empty_report_keeps_its_header():
    empty = Table("charges", ("tcc", "amount"), [], 0, "")
    assert ("".join(as_csv(empty)), json.loads("".join(as_json(empty)))) == ("tcc,amount\n", [])


def test_json_has_decimals_as_strings():
    assert json.loads("".join(as_json(TABLE)))[1] == {
        "tcc": "a\x1b[2J",
        "date": "2017-11-02",
        "amount": "1000",
        "month": None,
    }


def test_text_has_totals_and_no_terminal_controls():
    text = "".join(as_text(TABLE))
    assert "a\\x1b[2J" in text
    assert text.splitlines()[-1].split() == ["total", "-250.50"]


def test_a_workbook_keeps_text_as_text_and_carries_the_stamp():
    book = CalamineWorkbook.from_filelike(BytesIO(as_workbook(TABLE)))
    assert book.get_sheet_by_name("charges").to_python()[1] == ["=1+1", date(2017, 11, 1), -1250.5, ""]
    about = dict(book.get_sheet_by_name("About").to_python())
    assert (about["position"], about["hash"], about["total amount"]) == (7, "f" * 64, -250.5)
