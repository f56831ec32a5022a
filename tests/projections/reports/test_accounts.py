from datetime import date
from decimal import Decimal

import pytest

from tests.support.market import bid, clear, do, grant, line, monthly_auction, parties, prices, transfer

CLOSE = do("close_auction", auction="T")


def columns(rows, names):
    return [tuple(row[name] for name in names.split()) for row in rows]


@pytest.fixture
def bidding(market):
    market.apply(*parties("A B C", credit_limit=1000), line(100), monthly_auction())
    market.apply(bid("A", 60, 5, bid="a"), bid("B", 70, 4, bid="b"), bid("C", 30, 2, bid="c"))
    return market


def test_a_statement_brings_the_balance_forward_and_puts_a_rent_in_the_month_it_is_for(bidding):
    bidding.apply(clear(), *prices("2017-11-01", "2017-11-30", X=0, Y=100))
    bidding.apply(do("settle_month", month="2017-11", at="2017-12-05"))

    def statement(month):
        return columns(bidding.report("statement", participant="A", month=month), "item amount balance")

    assert statement("2017-08") == []
    assert statement("2017-09") == [("brought_forward", None, 0), ("auction_purchase", -240, -240)]
    assert statement("2017-11") == [("brought_forward", None, -240), ("congestion_rent", 43260, 43020)]
    assert statement("2017-12") == [("brought_forward", None, 43020)]
    assert {row["participant"]: row["balance"] for row in bidding.report("statement")} == bidding.owed()


def test_credit_adds_up_to_the_cent_when_a_bid_uses_half_of_one(market):
    market.apply(*parties("A", credit_limit=1000), line(100), monthly_auction(), bid("A", 3, "20.125"))
    assert columns(market.report("credit"), "used free") == [(Decimal("60.38"), Decimal("939.62"))]


def test_credit_moves_from_bids_to_purchases_and_is_freed_by_finality(bidding):
    def credit():
        return columns(bidding.report("credit", participant="A"), "open_bids purchases used free status")[0]

    assert credit() == (300, 0, 300, 700, "within_limit")
    bidding.apply(clear(), CLOSE, *parties("A", credit_limit=200))
    assert credit() == (0, 240, 240, -40, "over_limit")
    bidding.apply(do("finalize_auction", auction="T", at="2017-09-30"))
    assert credit() == (0, 0, 0, 200, "within_limit")


def test_an_award_notice_lists_its_lines_and_a_correction_makes_a_new_version(bidding):
    bidding.apply(clear())
    assert bidding.report("award-notice") == []
    bidding.apply(CLOSE)
    bidding.apply(
        do("correct_bid", auction="T", round="1", bid="c", mw=40, price=9, reason="keyed wrongly"),
        do("rerun_round", auction="T", round="1", reason="upheld"),
    )
    versions = bidding.report("award-notice-versions", participant="B")
    assert columns(versions, "version amount status") == [(1, -160, "superseded"), (2, 0, "provisional")]
    first = bidding.report("award-notice", participant="B", as_of=versions[0]["position"])
    assert columns(first, "version poi pow mw price amount") == [(1, "X", "Y", 40, 4, -160)]
    assert columns(bidding.report("award-notice", participant="B"), "version mw amount") == [(2, None, 0)]
    owed = bidding.owed()
    assert bidding.sums("award-notice", "participant") == {"A": owed["A"], "C": owed["C"]}


def test_primary_holder_history_ignores_sales_without_an_election(market):
    market.apply(*parties("A B C"), line(100), grant("A", 10, tcc="G"), grant("A", 5, "etcnl"))
    granted = market.position - 1
    market.apply(
        transfer("A", "B", 3, start="2017-12-01"), transfer("A", "C", 4, start="2018-01-01", primary_holder=True)
    )
    assert columns(market.report("primary-holders"), "primary_holder start mw positions") == [
        ("A", date(2017, 11, 1), 10, f"{granted}"),
        ("A", date(2018, 1, 1), 6, f"{granted} {market.position}"),
        ("C", date(2018, 1, 1), 4, f"{market.position}"),
    ]
    assert market.sums("primary-holders", "primary_holder", "mw", on="2017-12-15") == {"A": 10}
