import gzip
import io
import zipfile
from datetime import date
from decimal import Decimal as D

import pytest
import xlsxwriter

from domain.core.errors import Refused
from ledger.inputs import limits
from ledger.inputs.imports import ImportOptions, Upload, read_import
from ledger.inputs.invoices import InvoiceLine, read_invoice
from ledger.inputs.tables.values import upload_of_rows

HEADER = "holder,poi,pow,mw,start,end\n"
FIRST = "Énergie,WEST,61761,1200.5,2017-11-01,2018-04-30\n"
SECOND = "ACME,WEST,CAPITL,5,2018-01-02,2018-03-04\n"
CLEAN = HEADER + FIRST + SECOND
HOLDINGS = [
    ("Énergie", "WEST", "61761", D("1200.5"), date(2017, 11, 1), date(2018, 4, 30)),
    ("ACME", "WEST", "CAPITL", 5, date(2018, 1, 2), date(2018, 3, 4)),
]
BID_HEADER = "bidder;poi;pow;mw;price\n"


def source(content, kind="holdings", **options):
    upload = Upload("t.csv", content if isinstance(content, bytes) else content.encode())
    (only,) = read_import(kind, [upload], ImportOptions(**options))
    return only


def holdings(content, **options):
    return [tuple(row[name] for name in HEADER.strip().split(",")) for _, row in source(content, **options).entries]


def prices(*cells, **options):
    sheet = BID_HEADER + "".join(f"A;X;Y;1;{cell}\n" for cell in cells)
    return [bid["price"] for _, bid in source(sheet, "bids", auction="T", round="1", **options).entries]


def starts(*cells, **options):
    return [row[4] for row in holdings(HEADER + "".join(f'A,X,Y,1,"{c}",2030-01-01\n' for c in cells), **options)]


def workbook(**sheets):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"default_date_format": "dd/mm/yyyy"}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return stream.getvalue()


def archive(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in files.items():
            zipped.writestr(name, content)
    return stream.getvalue()


SHEET = [HEADER.strip().split(","), *HOLDINGS]
ORDINARY = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "old line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace("1200.5", "1.200,5"),
    "padding": CLEAN.replace(",", " , ").replace("WEST", '"WEST"'),
    "loose accent": CLEAN.replace("É", "E\u0301"),
    "titles": 'Portfolio, as of "today"\n\nExported:,2018-01-01\n' + CLEAN,
    "blank rows": HEADER + "\n" + FIRST + " \n,,,,,\n# sold later\n" + SECOND + ",,,,,\n\n",
    "units and total": HEADER + ",,,(MW),,\n" + FIRST + SECOND + "Total,,61761,1205.5,,\n",
    "footers": CLEAN + "\nReport Created:,10/08/2026 01:44:21\nConfidential\nSource: desk, floor 2, New York\n",
    "joined files": HEADER + FIRST + HEADER + SECOND,
    "synonyms": ' Owner ,SOURCE,Sink,"Quantity\n(MW)",From,End_Date\n' + FIRST + SECOND,
    "index column": "".join(f"{n},{line}" for n, line in zip(("", 0, 1), (HEADER, FIRST, SECOND), strict=True)),
    "dressed ptid": CLEAN.replace("61761", "61761.0"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "workbook": workbook(Notes=[["read me"]], Book=[["Portfolio"], [], *SHEET]),
    "gzip": gzip.compress(CLEAN.encode()),
    "archive with a readme": archive({"t.csv.gz": gzip.compress(CLEAN.encode()), "README.txt": "From the desk."}),
    "harmless brackets": "Holder (legal name),POI (PTID),POW,MW (awarded),Start (yyyy-mm-dd),End (incl.)\n"
    + FIRST
    + SECOND,
    "harmless title": "Peak Energy and Central Hudson\nPrinted 2018-01-01 08:00 UTC\n" + CLEAN,
    "archive": archive({"a/t.csv": CLEAN, "__MACOSX/a/._t.csv": "x", "readme.pdf": "x"}),
}


@pytest.mark.parametrize("form", ORDINARY)
def test_an_ordinary_file_reads_like_the_clean_one(form):
    assert holdings(ORDINARY[form]) == HOLDINGS


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEADER, "no rows"),
        ("a,b\n1,2\n", "no header"),
        (CLEAN.replace("mw", "mw,MW", 1), "more than one column"),
        (CLEAN.replace("mw", "quantity (kW)", 1), "means kW or GW"),
        (CLEAN.replace("end", "end,huors", 1), "did you mean 'hours'"),
        (CLEAN.replace("1200.5", "1,200.5"), "row 2: more values than headings"),
        (CLEAN.replace("holder,", "").replace("ACME,", "").replace("Énergie,", ""), "no column 'holder'.*--holder"),
        (CLEAN + "Source Energy,X,Y,five,soon,later\n", "row 4: mw 'five'"),
        (CLEAN.replace("ACME", '"ACME'), "row 3: a quotation mark"),
        (CLEAN.replace("ACME", "\x1b[2JACME"), "control character"),
        (CLEAN.replace("CAPITL", "#N/A"), "spreadsheet's error"),
        (CLEAN + "Acme.,WEST,CAPITL,5,2018-01-02,2018-03-04\n", "also written 'ACME'"),
        (CLEAN + "ACME,WEST,CAPITL\n", "row 4: mw is blank"),
        (CLEAN + "ACM", "row 4: mw is blank"),
        (CLEAN + "B;X;Y;5;2018-01-02;2018-03-04\n", "row 4: mw is blank"),
        (CLEAN + "Total,WEST,CAPITL,5,,\n", "row 4: start is blank"),
        (CLEAN.replace("Énergie", "Энергия").encode("cp1251"), "line 2: .* --encoding"),
        (CLEAN.encode() + SECOND.replace("ACME", "Café").encode("cp1252"), "--encoding"),
        (workbook(A=SHEET, B=SHEET), "--sheet"),
        (workbook(A=SHEET)[:-200], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "damaged, or has a password"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short"),
        (archive({"readme.pdf": "x"}), "holds no table"),
        *((CLEAN.replace("1200.5", mw), "row 2: mw") for mw in ("0", "-1", "NaN", "inf", "1e400", "ten")),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_doubtful_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(Refused, match=cause):
        holdings(content)


def test_options_settle_the_encoding_and_the_sheet():
    assert holdings(CLEAN.replace("Énergie", "Энергия").encode("cp1251"), encoding="cp1251")[0][0] == "Энергия"
    assert holdings(workbook(A=SHEET, B=SHEET[:2]), sheet="b") == HOLDINGS[:1]


@pytest.mark.parametrize(("stored", "shown"), [("#N/A", "#N/A"), (0, "#UNCALCULATED!")])
def test_a_formula_with_no_value_is_refused_only_in_a_column_that_is_read(stored, shown):
    def with_formula(heading):
        stream = io.BytesIO()
        with xlsxwriter.Workbook(stream) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, [*SHEET[0], heading])
            sheet.write_row(1, 0, ["A", "X", "Y", None, "2018-01-01", "2018-01-31"])
            sheet.write_formula(1, 3, "=2+3", None, 5)
            sheet.write_formula(1, 6, "=Z9", None, stored)
            sheet.write_blank(1_000_000, 16_000, None, book.add_format({"bold": True}))
        return stream.getvalue()

    assert holdings(with_formula("remark"))[0][3] == 5
    with pytest.raises(Refused, match=f"row 2: hours '{shown}'"):
        holdings(with_formula("hours"))


def test_a_workbooks_numbers_are_never_ambiguous():
    assert holdings(workbook(A=[SHEET[0], [7, 61752, "Y", 1.125, *HOLDINGS[0][4:]]]))[0][:4] == (
        "7",
        "61752",
        "Y",
        1.125,
    )


def test_every_problem_is_listed_in_order_of_row():
    with pytest.raises(Refused) as refusal:
        holdings("title\n" + HEADER + "A,X,Y,1,soon,2018-01-01\n\n,X,Y,ten,2018-01-01,2018-01-01\n")
    assert refusal.value.problems == (
        "t.csv, row 3: start 'soon' is not a date, such as 2017-11-30",
        "t.csv, row 5: holder is blank; give it there or with --holder",
        "t.csv, row 5: mw 'ten' is not a number",
    )


def test_a_long_list_of_problems_is_cut_short():
    with pytest.raises(Refused) as refusal:
        prices(*["x"] * 6000)
    assert refusal.value.problems[50:] == ("and at least 5,950 more problems",)


def test_rows_keep_their_numbers_when_a_long_file_turns_uneven():
    entries = source(HEADER + SECOND * 2000 + "\n" + '"B",X,Y,1,2018-01-01,2018-01-01\n' + SECOND * 2000).entries
    assert [place for place, row in entries if row["holder"] == "B"] == ["t.csv, row 2003"]
    assert (len(entries), entries[-1][0]) == (4001, "t.csv, row 4003")


def test_what_is_left_out_is_said():
    notes = source(HEADER.replace("end", "end,desk") + SECOND + "Total,,,5,,\n").notes
    assert notes == ("t.csv, row 3: left out 'Total 5'", "t.csv: left out the column 'desk'")


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["$1,250.50", "($40.00)", "$(3)", "-$2", "7-", "\u22121"], ["1250.5", -40, -3, -2, -7, -1]),
        (["1,200", "0.5"], [1200, "0.5"]),
        (["1,200", "0,5"], ["1.2", "0.5"]),
        (["1.200", "1.234.567", "1\xa0234,5"], [1200, 1234567, "1234.5"]),
        (["$1,200", " $-   "], [1200, 0]),
        (["1.25E+03", ".5", "12 $/MW", "1'000"], [1250, "0.5", 12, 1000]),
    ],
)
def test_numbers_are_read_in_the_light_of_the_whole_file(cells, values):
    assert prices(*cells) == list(map(D, values))


@pytest.mark.parametrize("cell", ["1,20,0", "(5", "-(5)", "--5", "1 2", "5k", "5%", "€5", "1_000", ".", "5 kW"])
def test_a_malformed_number_is_refused(cell):
    with pytest.raises(Refused, match="is not a number"):
        prices(cell)


def test_an_ambiguous_number_needs_the_option():
    with pytest.raises(Refused, match=r"could be 1200 or 1\.200.*--decimal"):
        prices("1,200")
    assert prices("1,200", decimal="point") + prices("1,200", decimal="comma") == [1200, D("1.2")]


def test_a_misspelt_option_is_refused():
    with pytest.raises(Refused, match="point or comma"):
        ImportOptions(decimal="Comma")


def test_a_file_may_not_mix_decimal_marks():
    with pytest.raises(Refused, match="row 4: price '1,25' does not fit"):
        prices("1.5", "2.5", "1,25")


@pytest.mark.parametrize(
    "cell",
    [
        *("2017/11/30", "20171130", "11/30/2017", "11/30/17", "30.11.2017", "30-Nov-17", "43069"),
        *("November 30th, 2017", "Thu, 30 Nov 2017", "2017-11-30T00:00:00", "11/30/2017 12:00 AM"),
    ],
)
def test_the_usual_spellings_of_a_date(cell):
    assert starts(cell) == [date(2017, 11, 30)]


def test_one_date_shows_the_order_for_the_whole_file():
    assert starts("01/02/2018", "13/02/2018")[0] == date(2018, 2, 1)
    assert starts("01/02/2018", "02/13/2018")[0] == date(2018, 1, 2)
    assert starts("01/02/2018", dates="day-first") == [date(2018, 2, 1)]
    with pytest.raises(Refused, match=r"could be 2018-01-02 or 2018-02-01.*--dates"):
        starts("01/02/2018")
    with pytest.raises(Refused, match="does not fit"):
        starts("13/02/2018", "02/13/2018")


@pytest.mark.parametrize(
    "month", ["2017-11", "11/2017", "Nov-17", "November 2017", "201711", "11/1/2017", "2017-11-30"]
)
def test_the_usual_spellings_of_an_invoices_month(month):
    invoice = Upload("i.csv", f"Participant,Month,Source,Sink,Amount\nA,{month},X,Y,($5.10)\n".encode())
    assert read_invoice(invoice) == [InvoiceLine("A", "2017-11", poi="X", pow="Y", amount=D("-5.10"))]


@pytest.mark.parametrize(("column", "cell"), [("side", "Sell"), ("type", "Offer"), ("round", "2")])
def test_a_bid_sheet_may_not_contradict_the_import(column, cell):
    with pytest.raises(Refused, match=f"row 2: .*{cell}"):
        source(f"{column};{BID_HEADER}{cell};A;X;Y;1;1\n", "bids", auction="T", round="1")


def test_a_bidder_may_be_called_total():
    ((_, bid),) = source(BID_HEADER + "Total;1;2;5;10\n", "bids", auction="T", round="1").entries
    assert bid["bidder"] == "Total"


@pytest.mark.parametrize(
    ("term", "options", "start"),
    [
        ("25-11-01,26-04-30", {"dates": "year-first"}, date(2025, 11, 1)),
        ("25-11-01,26-04-30", {"dates": "day-first"}, date(2001, 11, 25)),
        ("01-11-17,30-11-17", {}, date(2017, 11, 1)),
        ("01.11.17,30.04.18", {}, date(2017, 11, 1)),
    ],
)
def test_years_of_two_digits(term, options, start):
    assert holdings(f"{HEADER}A,X,Y,1,{term}\n", **options)[0][4] == start


@pytest.mark.parametrize("term", ["25-11-01,26-04-30", "25/11/01,26/04/30", "25-11-01,26-11-01"])
def test_dates_that_may_begin_with_their_year_need_the_option(term):
    with pytest.raises(Refused, match=r"could be 2025-11-01 or 2001-11-25.*--dates year-first"):
        holdings(f"{HEADER}A,X,Y,1,{term}\n")


def test_a_heading_may_state_the_order_of_dates():
    assert holdings(HEADER.replace("start", "start (yy-mm-dd)") + "A,X,Y,1,25-11-01,26-04-30\n")[0][4] == date(
        2025, 11, 1
    )
    assert holdings(HEADER.replace("start", "start (dd/mm/yyyy)") + "A,X,Y,1,01/02/2018,03/04/2018\n")[0][4] == date(
        2018, 2, 1
    )


def test_rows_from_a_program_serve_as_a_file():
    rows = [[*SHEET[0], "tcc"], [*HOLDINGS[0][:3], 1200.5, *HOLDINGS[0][4:], float("nan")], [*HOLDINGS[1], None]]
    (read,) = read_import("holdings", [upload_of_rows("frame", rows)], ImportOptions())
    assert [tuple(row[name] for name in SHEET[0]) for _, row in read.entries] == HOLDINGS
    assert not any("tcc" in row for _, row in read.entries)


def test_a_file_is_known_again_wherever_it_lies_but_not_under_other_options(tmp_path):
    (tmp_path / "other name.CSV").write_text(CLEAN, "utf-8")
    (in_folder,) = read_import("holdings", [tmp_path], ImportOptions())
    assert in_folder.digest == source(CLEAN).digest == source(ORDINARY["archive"]).digest
    assert in_folder.digest != source(CLEAN, holder="B").digest


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("FILE_BYTES", CLEAN),
        ("ROWS", CLEAN),
        ("COLUMNS", CLEAN),
        ("CELLS", CLEAN),
        ("TEXT_LENGTH", CLEAN),
        ("FILES", ORDINARY["archive"]),
        ("UNZIPPED_BYTES", ORDINARY["archive"]),
        ("UNZIPPED_BYTES", ORDINARY["workbook"]),
        ("SHEET_CELLS", ORDINARY["workbook"]),
        ("ARCHIVE_DEPTH", archive({"a.zip": archive({"b.zip": ORDINARY["archive"]})})),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isupper() else "",
)
def test_a_file_past_a_limit_is_refused_by_its_name(monkeypatch, limit, content):
    lowered = getattr(limits, limit)._replace(most=2)
    monkeypatch.setattr(limits, limit, lowered)
    with pytest.raises(Refused, match=f"limit of 2 {lowered.unit}"):
        holdings(content)


def test_the_deflator_skips_unpublished_quarters_and_refuses_a_monthly_series():
    fred = "DATE;DPCERD3Q086SBEA\n01/01/2017;99,123\n01/04/2017;.\n01/07/2017;100,456\n"
    ((_, action),) = source(fred, "deflator").entries
    assert action["values"] == {"2017-01-01": D("99.123"), "2017-07-01": D("100.456")}
    with pytest.raises(Refused, match=r"row 3: .* quarter"):
        source("date,value\n2017-01-01,99.1\n2017-02-01,99.2\n", "deflator")
