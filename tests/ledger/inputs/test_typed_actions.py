"""Actions take the dates, money and names that tables take."""

import decimal
from datetime import date
from decimal import Decimal as D

import pytest

from tccledger import Ledger
from tests.support.market import NOVEMBER, bid, do, line, monthly_auction, parties


def holding(**fields):
    return do("record_holding", **{"holder": "Acme", "poi": "X", "pow": "Y", "mw": 1, **NOVEMBER, **fields})


def test_dressed_dates_and_money_are_read_in_the_light_of_the_whole_file(rules):
    *_, first, second = rules.apply(
        holding(start="11/01/2017", end="12/01/2017", mw="1,250", price="($40.50)"),
        holding(start="1-Nov-17", end="11/30/2017", mw="5 MW", price=" $-   "),
    )
    assert (first.start, first.end, first.mw, first.price) == (date(2017, 11, 1), date(2017, 12, 1), 1250, D("-40.5"))
    assert (second.start, second.mw, second.price) == (date(2017, 11, 1), 5, 0)


def test_dress_is_taken_off_inside_lists_too(rules):
    rounds = [{"round": "1", "start": "Nov 1, 2017", "end": "30.11.2017"}]
    assert rules.apply(line(1), monthly_auction(rounds=rounds))[-1].rounds[0].end == date(2017, 11, 30)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"start": "01/02/2017"}, "could be 2017-01-02 or 2017-02-01"),
        ({"start": "17-11-01", "end": "18-04-30"}, "write the year in full"),
        ({"start": "43040"}, "a number, not a date"),
        ({"mw": "1,200"}, "could be 1200 or 1.200"),
        ({"price": "$2.50/MWh"}, "means per MWh"),
        ({"mw": 0}, "greater than 0"),
    ],
)
def test_a_doubtful_value_is_refused(rules, fields, cause):
    rules.refuses(holding(**fields), saying=cause)


def test_a_participant_in_another_case_is_the_same_unless_two_could_be_meant(rules):
    opened = rules.apply(*parties("Acme"), line(10), monthly_auction(revenue_shares={"ACME": 1}))[-1]
    assert list(opened.revenue_shares) == ["Acme"]
    assert [event.participant for event in rules.apply(bid("ACME", 1, 1), holding(holder="acme"))] == ["Acme"] * 2
    assert "read the participant ACME as Acme" in rules.notes
    assert rules.apply(*parties("ACME"), bid("ACME", 1, 1))[-1].participant == "ACME"
    rules.refuses(bid("acme", 1, 1), saying="could be 'Acme' or 'ACME'")


def test_the_callers_decimal_context_rounds_nothing(tmp_path):
    sheet = tmp_path / "h.csv"
    sheet.write_text("holder,poi,pow,mw,start,end,Price ($/MWh)\nB,X,Y,1234.567,2017-11-01,2017-11-30,1.01\n")
    prices = tmp_path / "p.csv"
    prices.write_text("Time Stamp,Name,Marginal Cost Congestion\n11/14/2017 00:00,X,0\n11/14/2017 00:00,Y,-123.45\n")
    with decimal.localcontext(prec=3, traps=[decimal.Inexact]), Ledger(tmp_path / "l.db", create=True) as ledger:
        ledger.apply([holding(mw="1234.567")])
        ledger.import_files("holdings", sheet)
        ledger.import_files("prices", prices)
        held = ledger.report("holdings", participant="ACME") + ledger.report("holdings", participant="b")
        rents = ledger.report("rents", first="2017-11-14", last="2017-11-14")
    assert [row["mw"] for row in held] == [D("1234.567")] * 2
    assert [row["amount"] for row in rents] == [D("152407.30")] * 2
