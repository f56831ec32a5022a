"""Damaged input is read or refused, and never crashes a reader. FUZZ_EXAMPLES=20000 makes the run a long one."""

import io
import os
import zipfile
from contextlib import suppress
from decimal import Decimal

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from domain.core.errors import Refused
from ledger.inputs.actions import parse_actions
from ledger.inputs.imports import ImportOptions, Upload, read_import
from ledger.inputs.invoices import read_invoice
from ledger.inputs.matpower.case import read_case
from ledger.inputs.psse.contingencies import read_contingencies
from ledger.inputs.psse.monitored import read_monitored
from ledger.inputs.psse.raw import read_raw
from tests.support.psse import CON, LINES, MON, SUB, TABLE_35, THREE_WINDING, raw, subsystems

seeded = settings(max_examples=int(os.environ.get("FUZZ_EXAMPLES", 60)), derandomize=True, deadline=None, database=None)
BIDS = (
    b'Bids\nbidder,poi,pow,mw,price,start\nA,X,61752,"1,200",($40.50),11/30/2017\nB,Y,X,5,1e3,1 Nov 2017\nTotal,,,5,,\n'
)


def importer(kind):
    return lambda upload: read_import(kind, [upload], ImportOptions(auction="T", round="1", holder="H"))


def case_reader(upload):
    return read_case(upload, [])


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def write_archive(stream):
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("b.csv"), BIDS)


def write_workbook(stream):
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["bidder", "poi", "pow", "mw", "price"])
        sheet.write_row(1, 0, ["A", "X", "Y", 1, 2.5])


def read_as_worksheet(upload):
    """Damage inside the sheet's XML, which the archive's checksums would otherwise catch first."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name in WORKBOOK.namelist():
            archive.writestr(name, upload.content if name == WORKSHEET else WORKBOOK.read(name))
    return importer("bids")(Upload("b.xlsx", stream.getvalue()))


def write_binary_case(stream):
    tables = {"baseMVA": 100, "bus": [[1, 3], [2, 1]], "branch": [[1, 2, 0, 0.1, 0, 5, 0, 0, 0, 0, 1]]}
    savemat(stream, {"mpc": tables})


WORKBOOK, WORKSHEET = zipfile.ZipFile(io.BytesIO(written(write_workbook))), "xl/worksheets/sheet1.xml"
SAMPLES = {
    "sheet.xml": (read_as_worksheet, WORKBOOK.read(WORKSHEET)),
    "bids.csv": (importer("bids"), BIDS),
    "bids.zip": (importer("bids"), written(write_archive)),
    "bids.xlsx": (importer("bids"), written(write_workbook)),
    "holdings.csv": (importer("holdings"), b"poi;pow;mw;start;end;hours\nX;Y;1,5;01.11.2017;30.11.2017;On-Peak\n"),
    "prices.csv": (
        importer("prices"),
        b"Time Stamp,Name,PTID,LBMP,Losses,Marginal Cost Congestion\n11/05/2017 00:00,A,1,5,1,-1\n"
        + b"11/05/2017 01:00,A,1,5,1,-1\n11/05/2017 01:00,B,2,6.5,1,-2.5\n" * 2,
    ),
    "zoned.csv": (
        importer("prices"),
        b"Time,Time Zone,Location,LMP,Energy,Congestion,Loss\n2017-11-05 01:00-04:00,,A,5,3,1,1\n"
        b"2017-11-05 1:00 AM,EST,A,5,3,1,1\n",
    ),
    "awards.csv": (
        importer("awards"),
        b"Autumn 2017\nRound 1\nVersion #1\nStart Date,End Date,POI,POI Name,POW,Award Type,TCCs Awarded,MCP\n"
        b"11/01/2017,04/30/2018,1,X,2,Bid,5,-2.5\n\nReport Created:,10/08/2017\n",
    ),
    "deflator.csv": (importer("deflator"), b"date,value\n1/1/2017,99.123\n4/1/2017,.\n"),
    "invoice.csv": (read_invoice, b"participant,month,poi,pow,amount\nA,Nov-17,X,Y,5\nA,2017-11,X,Y,5\n"),
    "a.yaml": (parse_actions, b"- &a {action: bid, mw: 1, to: [a, {b: 'c'}]}\n- <<: *a\n  why: >\n    text\n"),
    "a.json": (parse_actions, b'[{"action": "bid", "mw": 1.5, "to": ["\\u00e9", {"b": null}]}]\n{"a": 1}'),
    "case.m": (
        case_reader,
        b"function mpc = c\nmpc.baseMVA = 100; % it's\nmpc.bus = [1 3; 2 1];\n"
        b"mpc.branch = [\n1, 2 0 1e-1 0 5 ...\n 0 0 0 0 1;\n];\nmpc.bus_name = {'a'; 'b'};\n"
        b"mpc.if.map = [1 -1];\nmpc.if.lims = [1 -5 5];\nmpc.bus(:, [PD 4]) = 0;\n",
    ),
    "case.raw": (lambda upload: read_raw(upload, []), raw(35, LINES, [THREE_WINDING], TABLE_35).encode()),
    "case.con": (lambda upload: read_contingencies(upload, subsystems(), []), CON.encode()),
    "case.mon": (lambda upload: read_monitored(upload, subsystems(), []), MON.encode()),
    "case.sub": (lambda upload: subsystems().read(upload) or True, SUB.encode()),
    "split.csv": (
        importer("prices"),
        b"Date,HE (CST),Name,Marginal Cost Congestion\n11/14/25,24,A,1\n11/14/25,1,A,2\n",
    ),
    "contracts.csv": (
        importer("holdings"),
        b"poi,pow,poi id,start,end,MW Summer,MW Winter,Price ($/MW-month)\nX,Y,1,01-May-2017,30-Apr-2018,8,10,2\n",
    ),
    "case.mat": (case_reader, written(write_binary_case)),
}
PIECES = [
    *(each.encode() for each in "\n\r\t\0 \"'.,;:-+*&!#%$()[]{}<>=/\\019eE\xe9\xb2\u0663\u2028\ufeff"),
    *(b"", b"\xff", b"9" * 30, b"e999", b"NaN", b"Inf", b"Total", b"...", b"null", b"\xff\xff\xff\x7f"),
]


@pytest.mark.parametrize("name", SAMPLES)
@seeded
@given(random=st.randoms(use_true_random=True))
def test_a_damaged_file_is_read_or_refused(name, random):
    read, sample = SAMPLES[name]
    assert read(Upload(name, sample))
    for _ in range(5):
        content = bytearray(sample)
        for _ in range(random.randint(1, 4)):
            at = random.randrange(len(content) + 1)
            piece = random.choice([*PIECES, random.randbytes(1), content[at // 2 : at]])
            content[at : at + random.choice([0, 1, len(piece), len(piece), 10])] = piece
        with suppress(Refused):
            read(Upload(name, bytes(content)))


@seeded
@given(
    cents=st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=5),
    places=st.integers(0, 4),
    marks=st.sampled_from([",.", ".,", " ,", "'.", "_.", "_,"]),
)
def test_a_sheet_in_any_convention_is_read_right_or_refused_as_ambiguous(cents, places, marks):
    prices = [Decimal(each).scaleb(-places) for each in cents]
    cells = [f"{price:,f}".translate(str.maketrans(",.", marks)).replace("_", "") for price in prices]
    sheet = "bidder;poi;pow;mw;price\n" + "".join(f"A;X;Y;1;{cell}\n" for cell in cells)
    try:
        (source,) = importer("bids")(Upload("b.csv", sheet.encode()))
    except Refused as refusal:
        outcome = all("--decimal" in problem for problem in refusal.problems)
    else:
        outcome = [bid["price"] for _, bid in source.entries] == prices
    assert outcome
