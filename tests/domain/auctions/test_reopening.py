"""A round is taken back, gains an order that was left out, or comes too late for its month."""

import pytest

from tests.support.capacity import auction_of, etcnl, sold_out
from tests.support.market import (
    NOVEMBER,
    WINTER,
    bid,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    offer,
    owners,
    parties,
    transfer,
)

CATCH_UP = do("catch_up")
CLOSE = do("close_auction", auction="T")
FINALIZE = do("finalize_auction", auction="T", at="2018-01-20")
CANCEL = do("amend_auction", auction="T", cancel=True, reason="a slip")


@pytest.fixture
def market(market):
    market.apply(*parties("A B H"), *owners("TO OTHER"), line(100))
    return market


def reopen(market, round="1"):
    events = market.report("log", auction="T", round=round)
    first = next(row for row in events if row["type"].startswith("Round"))
    return do("reverse", position=first["position"], reason="too early")


def statuses(market):
    return [row["status"] for row in market.report("rounds")]


def test_a_round_that_cleared_too_early_takes_more_bids_and_clears_again(market):
    market.apply(monthly_auction(revenue_shares={"TO": 1}), bid("B", 200, 4), clear(), CLOSE)
    market.apply(reopen(market))
    assert (market.held("2017-11-01"), statuses(market), market.report("awards")) == ({}, ["open"], [])
    assert market.report("credit", participant="B")[0]["used"] == 800
    assert [(row["participant"], row["change"]) for row in market.report("corrections") if row["change"]] == [
        ("B", 400),
        ("TO", -400),
    ]
    market.apply(bid("A", 80, 5), clear(), CLOSE, FINALIZE)
    assert market.held("2017-11-01") == {"A": 80, "B": 20}
    assert market.owed() == {"A": -320, "B": -80, "TO": 400}
    market.refuses(reopen(market), saying="final")


def test_the_later_rounds_reopen_too_and_the_auction_can_then_be_cancelled(market):
    market.apply(etcnl("set", 60), auction_of(("1", 50, WINTER), ("2", 50, WINTER)), *sold_out("1"), *sold_out("2"))
    market.refuses(CANCEL, saying=f"reverse event {reopen(market)['position']}")
    market.apply(reopen(market), CANCEL)
    assert (market.held("2017-11-01"), any(market.owed().values())) == ({"TO": 60}, False)
    market.refuses(auction_of(), saying="cannot be used again")


def test_stage_two_goes_on_once_the_result_that_ended_it_is_taken_back(market):
    market.apply(auction_of(("1", 100, WINTER), ("2", None, WINTER), ("3", None, WINTER)), *sold_out(), clear("2"))
    assert statuses(market) == ["cleared", "cleared", "cancelled"]
    market.apply(reopen(market, "2"))
    assert statuses(market) == ["cleared", "open", "open"]
    market.apply(offer("A", 10, 1, "2"), bid("B", 10, 2, "2"), clear("2"))
    assert market.held("2017-11-01") == {"A": 90, "B": 10}


def test_a_reopened_offer_keeps_its_tcc_and_ties_it_up(market):
    market.apply(grant("H", 50, tcc="old"), grant("H", 50, tcc="new"), monthly_auction())
    market.apply(offer("H", 50, 1, tcc="new"), bid("A", 50, 5), clear())
    market.apply(reopen(market))
    market.refuses(transfer("H", "B", 1, tcc="new"), saying="on offer")
    market.apply(clear())
    assert [row["tcc"] for row in market.report("awards") if row["side"] == "sell"] == ["new"]


def test_a_later_auction_that_relied_on_the_round_gives_way(market):
    market.apply(monthly_auction(), bid("B", 30, 1, poi="Y", pow="X"), clear(), monthly_auction(auction="U"))
    market.apply(bid("A", 200, 5, auction="U"), clear() | {"auction": "U"})
    market.refuses(reopen(market), saying="catch_up")
    market.apply(reopen(market), CATCH_UP)
    assert market.held("2017-11-01") == {"A": 100}


def test_a_round_that_was_recorded_by_mistake_can_be_cleared_here(market):
    market.apply(monthly_auction(), do("record_round", auction="T", round="1", prices={"X": 0, "Y": 2}))
    market.apply(reopen(market))
    market.apply(*sold_out(), do("rerun_round", auction="T", round="1", reason="a second look"))
    assert market.held("2017-11-01") == {"A": 100}


def test_a_report_that_was_taken_back_can_be_recorded_again(market):
    award = {"poi": {"name": "X"}, "pow": {"name": "Y"}, "mw": 9, "price": 2, **NOVEMBER}
    report = {"auction": "T", "kind": "reconfiguration", "round": "1", "source": "r.csv", "digest": "ab"}
    market.apply(do("record_published_awards", holder="A", awards=[award], **report))
    market.apply(reopen(market))
    market.apply(do("record_published_awards", holder="A", awards=[award | {"mw": 7}], **report))
    assert market.held("2017-11-01") == {"A": 7}


def test_an_offer_that_was_left_out_joins_the_rerun(market):
    market.apply(grant("H", 20), monthly_auction(), bid("B", 200, 5), clear(at="2017-09-10"))
    late = offer("H", 10, 1, at="2017-09-09")
    market.refuses(late, saying="gives offer a `reason`")
    market.apply(late | {"reason": "it was mislaid"})
    assert statuses(market) == ["awaits_rerun"]
    market.apply(CATCH_UP | {"at": "2017-09-11"})
    assert market.held("2017-11-01") == {"B": 90, "H": 10}


def test_an_offer_of_the_wrong_tcc_is_voided_and_made_afresh(market):
    market.apply(grant("H", 50, tcc="old"), grant("H", 50, tcc="new"), monthly_auction())
    market.apply(offer("H", 50, 1, tcc="old", bid="o"), bid("A", 50, 5), clear())
    void = do("correct_bid", auction="T", round="1", bid="o", void=True, reason="a slip")
    market.apply(void, offer("H", 50, 1, tcc="new", reason="a slip"), CATCH_UP)
    assert [row["tcc"] for row in market.report("awards") if row["side"] == "sell"] == ["new"]


def test_a_release_that_was_left_out_is_spread_over_the_cleared_rounds_too(market):
    market.apply(grant("H", 20), auction_of(("1", 50, WINTER), ("2", 50, WINTER)), *sold_out("1"))
    market.apply(do("release", auction="T", holder="H", poi="X", pow="Y", mw=20, reason="mislaid"), CATCH_UP)
    market.apply(*sold_out("2"))
    assert market.sums("awards", "round", "mw") == {"1": 60, "2": 60}
    assert market.held("2017-11-01") == {"A": 100}


@pytest.mark.parametrize(
    "way_on", [[do("withdraw_bid", auction="T", round="1", bid="a"), clear(), CLOSE, FINALIZE], [CANCEL]]
)
def test_a_round_whose_month_is_final_names_the_ways_to_end_its_auction(market, way_on):
    market.apply(monthly_auction(), bid("A", 50, 5, bid="a"))
    market.today = "2017-12-05"
    market.apply(do("settle_month", month="2017-11"), do("finalize_month", month="2017-11"))
    market.refuses(clear(), saying="withdraw_bid the orders for those days")
    market.refuses(clear(), saying="amend_auction with `cancel`")
    market.apply(*way_on)
    assert statuses(market) in (["final"], ["cancelled"])
