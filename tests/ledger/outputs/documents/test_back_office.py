"""A buys 100 MW at $5 in September. The price is corrected to $4 in October, and A then pays and sells."""

import re
from datetime import date
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from tests.support.market import NOVEMBER, bid, clear, do, line, monthly_auction, parties, prices, transfer

RESETTLED = "the Day-Ahead prices of 2017-11-01 to 2017-11-02 were corrected: ISO revision"


@pytest.fixture
def quarter(market):
    market.apply(*parties("A B"), line(100), monthly_auction(dispute_days=40), bid("A", 200, 5), clear())
    market.apply(do("close_auction", auction="T"))
    market.today = "2017-10-02"
    market.apply(
        do("open_dispute", dispute="d1", auction="T", participant="A", reason="too dear", at="2017-09-25"),
        do("correct_round_prices", auction="T", round="1", prices={"Y": 4}, reason="wrong limit"),
        do("resolve_dispute", dispute="d1", outcome="upheld", reason="repriced", at="2017-10-05"),
        do("record_payment", participant="A", amount=350, at="2017-10-06"),
        transfer("A", "B", 10, price=6, at="2017-10-07", **NOVEMBER),
    )
    return market


@pytest.fixture
def command(quarter, tccledger):
    return lambda *words, **more: tccledger("--db", quarter.location, *words, **more)


def sheets(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def test_a_statement_has_a_heading_a_summary_and_the_ledgers_position(quarter, command):
    command("document", "statement", "--participant", "A", "--month", "2017-10", "--output", "a.xlsx")
    rows = [[cell for cell in row if cell != ""] for row in sheets("a.xlsx")["Statement"]]
    for expected in (
        ["Month", "October 2017"],
        ["You owe the ISO", 50],
        ["Balance brought forward", -500],
        ["Auction purchase", 2, 100],
        ["Payment", 1, 350],
        ["Balance carried forward", -50],
        ["Total", 450],
    ):
        assert expected in rows
    assert f"position {quarter.position}," in rows[-1][0]


def test_a_notice_prints_as_a_page_that_loads_nothing(quarter, command):
    command("document", "award-notice", "--participant", "A", "--auction", "T", "--output", "a.html")
    page = Path("a.html").read_text()
    text = " ".join(re.sub(r"<[^>]+>", " ", page).split())
    assert "Version 2" in text
    assert "Auction purchase 1 -400.00" in text
    assert not re.search(r"src=|href=|<script", page)


def test_a_document_for_nobody_known_is_refused(command):
    words = ("document", "statement", "--participant", "Z", "--month", "2017-10", "--output", "z.html")
    assert "unknown participant" in command(*words, status=1).err
    assert not Path("z.html").exists()


def test_the_trial_balance_is_in_the_isos_books(quarter):
    balances = {
        row["account"]: (row["debit"], row["credit"], row["balance"]) for row in quarter.report("trial-balance")
    }
    assert balances["A"] == (900, 850, 50)
    assert balances["ISO:cash"] == (350, 0, 350)
    assert balances["ISO:auction:T"][2] == 0
    september = {row["account"]: row["balance"] for row in quarter.report("trial-balance", month="2017-09")}
    assert september == {"A": 500, "ISO:auction:T": 0, "UNALLOCATED": -500}


def test_the_general_ledger_takes_the_first_code_that_fits(command):
    Path("codes.csv").write_text("account,kind,code\nISO:cash,,01000\nISO:*,,02400\n*,payment,01210\n*,,01200\n")
    rows = command("general-ledger", "codes.csv", "--month", "2017-10", "--format", "csv").rows
    assert [(row["code"], row["debit"], row["credit"]) for row in rows[-2:]] == [
        ("01000", "350.00", ""),
        ("01210", "", "350.00"),
    ]
    assert sum(float(row["debit"] or 0) for row in rows) == sum(float(row["credit"] or 0) for row in rows) == 2150


def test_an_account_in_another_letter_case_keeps_its_code_and_a_misspelt_one_is_named(command):
    Path("codes.csv").write_text("account,code\niso:Cash,1000\na,1210\nISO:rnet,2500\niso:*,2400\n*,1200\n")
    result = command("general-ledger", "codes.csv", "--format", "csv")
    codes = {row["account"]: row["code"] for row in result.rows}
    assert codes == {"ISO:cash": "1000", "A": "1210", "ISO:auction:T": "2400", "UNALLOCATED": "1200"}
    assert re.findall(r"is for (\S+), which fits no account", result.err) == ["ISO:rnet"]


def test_a_statement_or_an_export_says_when_its_months_rents_are_not_posted(quarter, command):
    Path("codes.csv").write_text("account,code\n*,1200\n")
    statement = "document", "statement", "--participant", "A", "--month", "2017-11", "--output", "a.html"
    quarter.today = "2017-12-05"
    quarter.apply(*prices("2017-11-01", "2017-11-30", X=0, Y=100))
    assert "2017-11 is not settled" in command(*statement).err
    quarter.apply(do("settle_month", month="2017-11"))
    assert "note" not in command(*statement).err
    quarter.apply(*prices("2017-11-01", "2017-11-02", correct="ISO revision", Y=150))
    assert "out of date" in command("general-ledger", "codes.csv", "--month", "2017-11").err


def test_an_account_with_no_code_stops_the_export(command):
    Path("codes.csv").write_text("account,code\nISO:*,2400\nA,1200\n")
    assert "account UNALLOCATED" in command("general-ledger", "codes.csv", status=1).err


def test_dated_rows_are_filtered_by_their_dates_and_terms(quarter):
    assert len(quarter.report("charges", last="2017-09-30")) == 2
    assert {row["type"] for row in quarter.report("log", first="2017-10-06", last="2017-10-06")} == {"PaymentRecorded"}
    assert quarter.report("log", actor="somebody else") == []
    assert len(quarter.report("holdings", first="2017-11-30")) == 2
    assert quarter.report("holdings", first="2017-12-01") == []


def test_corrections_say_who_moved_whose_dollars_and_why(quarter):
    quarter.today = "2017-12-05"
    quarter.apply(*prices("2017-11-01", "2017-11-30", X=0, Y=100), do("settle_month", month="2017-11"))
    quarter.apply(
        *prices("2017-11-01", "2017-11-02", correct="ISO revision", Y=150), do("settle_month", month="2017-11")
    )
    (payment,) = quarter.report("charges", kind="payment")
    quarter.apply(do("reverse", position=payment["position"], reason="bounced"))
    assert [
        (row["subject"], row["reason"], row["participant"], row["change"]) for row in quarter.report("corrections")
    ] == [
        ("auction T round 1", "wrong limit", "A", 100),
        ("auction T round 1", "wrong limit", "UNALLOCATED", -100),
        ("Day-Ahead prices of 2017-11", "ISO revision", None, 0),
        ("month 2017-11", RESETTLED, "A", 2400),
        (f"event {payment['position']}", "bounced", "A", -350),
    ]


def test_postings_are_made_late_or_overdue(quarter):
    notice = {"notice": "n", "kind": "study_results", "text": "t", "auction": "T"}
    quarter.apply(do("post_notice", at="2017-09-03", **notice))
    statuses = {row["posting"]: row["status"] for row in quarter.report("postings-due", on="2017-10-01")}
    assert statuses["study results"] == "late"
    assert statuses["outage schedule"] == "overdue"
    assert statuses["award notices"] == "made"
    assert statuses["masked bids of round 1"] == "not_yet_due"


def test_one_workbook_accounts_for_the_quarter(quarter, command):
    command("compliance", "--from", "2017-10-01", "--to", "2017-11-30", "--output", "q.xlsx")
    book = sheets("q.xlsx")
    assert list(book) == ["About", "Holdings", "Transfers", "Corrections", "Disputes", "Postings", "Verification"]
    assert [(row["balance"], row["owner"], row["mw"]) for row in records(book["Holdings"])] == [
        ("closing", "A", 90),
        ("closing", "B", 10),
    ]
    assert [(row["buyer"], row["actor"]) for row in records(book["Transfers"])] == [("B", "tester")]
    assert [(row["status"], row["age_days"]) for row in records(book["Disputes"])] == [("upheld", 10)]
    about = dict(book["About"])
    assert about["To"] == date(2017, 11, 30)
    command("verify", "--checkpoint", about["Checkpoint"])


def test_a_strict_compliance_report_fails_while_anything_is_stale(quarter, command):
    words = "compliance", "--from", "2017-10-01", "--to", "2017-11-30", "--output"
    quarter.apply(*prices("2017-11-01", "2017-11-30", X=0, Y=100), do("settle_month", month="2017-11"))
    command(*words, "before.xlsx", "--strict")
    quarter.apply(*prices("2017-11-01", "2017-11-01", X=0, Y=200, correct="ISO revision"))
    command(*words, "lenient.xlsx")
    assert "the rent of 2017-11" in command(*words, "after.xlsx", "--strict", status=1).err
    assert Path("after.xlsx").exists()


def test_a_dispute_is_shown_as_it_stood_when_the_period_ended(command):
    command("compliance", "--from", "2017-07-01", "--to", "2017-09-30", "--output", "q.xlsx")
    book = sheets("q.xlsx")
    assert [(row["status"], row["age_days"]) for row in records(book["Disputes"])] == [("open", 5)]
    assert records(book["Corrections"]) == []
