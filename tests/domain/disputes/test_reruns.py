"""A rerun gives what the round would have given if it had been right the first time."""

import pytest

from tests.support.fixed_price import convert, eta
from tests.support.market import (
    WINTER,
    YEAR,
    bid,
    centralized,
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

SUMMER = {"start": "2018-05-01", "end": "2018-10-31"}


def correct(name, round="1", **fields):
    return do("correct_bid", auction="T", round=round, bid=name, reason="keyed wrongly", **fields)


def rerun(round="1", auction="T", **more):
    return do("rerun_round", auction=auction, round=round, reason="upheld", **more)


def standing(market):
    return market.owed(), market.held("2017-11-15"), market.held("2018-06-01")


def statuses(market):
    return [row["status"] for row in market.report("rounds")]


@pytest.fixture
def market(market):
    market.apply(*parties("A B C"), *parties("LSE", roles=["lse"]), *owners("TO"), line(100))
    return market


@pytest.mark.parametrize(
    "since",
    [
        [centralized(("1", 100, SUMMER), auction="U"), bid("B", 500, 3, auction="U"), clear(auction="U")],
        [eta(mw=75), convert(mw=75)],
        [transfer("TO", "B", 75, action="direct_sale", **SUMMER)],
        [transfer("A", "B", 25, **YEAR)],
    ],
)
def test_a_rerun_with_nothing_corrected_changes_nothing_whatever_came_since(market, since):
    market.apply(grant("TO", 100, "etcnl", **YEAR), centralized(("1", 25, YEAR), ("2", 75, WINTER)))
    market.apply(bid("A", 500, 10), clear(), bid("A", 500, 10, "2"), clear("2"), *since)
    before = standing(market)
    market.apply(rerun())
    assert (standing(market), market.report("correction-notices")) == (before, [])
    assert market.sums("awards", "round", "mw", auction="T") == {"1": 25, "2": 75}


def test_a_rerun_does_not_see_a_counterflow_that_was_sold_later(market):
    market.apply(monthly_auction(), bid("A", 500, 10), clear(), monthly_auction(auction="U"))
    market.apply(bid("B", 40, 1, auction="U", poi="Y", pow="X"), clear(auction="U"), rerun())
    assert market.held("2017-11-15") == {"A": 100, "B": 40}


def test_a_rerun_that_cannot_stand_beside_later_awards_names_them(market):
    market.apply(centralized(("1", 100, WINTER)), bid("A", 60, 5, bid="a"), clear())
    market.apply(monthly_auction(auction="U"), bid("B", 100, 1, auction="U", bid="b"), clear(auction="U"))
    market.refuses(correct("a", mw=90), rerun(), saying="U/1/b")
    market.apply(correct("a", mw=50), rerun())
    assert market.held("2017-11-15") == {"A": 50, "B": 40}
    assert "the result of U is now out of date" in market.notes[-1]


def test_a_rerun_sees_the_corrections_of_what_came_before_it(market):
    market.apply(grant("C", 10, tcc="wrong"), eta(end="2017-10-31"), convert(start="2017-11-01", mw=20))
    market.apply(monthly_auction(auction="S"), bid("B", 30, 1, auction="S", bid="b"), clear(auction="S"))
    market.apply(monthly_auction(), bid("A", 500, 10), clear())
    market.apply(do("reverse", tcc="wrong", reason="void"), do("correct_fixed_price", tcc="fp", mw=15, reason="less"))
    market.apply(correct("b", mw=25) | {"auction": "S"}, rerun(auction="S"), rerun())
    assert market.held("2017-11-15") == {"LSE": 15, "B": 25, "A": 60}


def test_a_rerun_sees_a_right_that_had_been_left_out(market):
    market.apply(centralized(("1", 100, WINTER)), bid("A", 60, 10), clear())
    market.apply(grant("C", 70, at="2017-09-04"))
    market.apply(rerun(at="2017-09-04"))
    assert market.held("2017-12-15")["A"] == 30


@pytest.mark.parametrize(("correction", "paid"), [([], -300), ([correct("a", price=6)], -600)])
def test_prices_set_by_hand_last_as_long_as_the_result_does(market, correction, paid):
    market.apply(monthly_auction(), bid("A", 200, 5, bid="a"), clear())
    market.apply(do("correct_round_prices", auction="T", round="1", prices={"Y": 3}, reason="set by the ISO"))
    market.apply(*correction, rerun())
    assert market.owed(participant="A") == {"A": paid}


def test_an_offer_that_one_rerun_cut_is_restored_by_the_next(market):
    market.apply(centralized(("1", 100, WINTER), ("2", None, WINTER)))
    market.apply(bid("A", 100, 5), bid("B", 100, 4, bid="b"), clear())
    market.apply(offer("A", 50, 8, "2"), bid("C", 50, 6, "2", bid="c"), clear("2"))
    market.apply(correct("b", price=6), rerun(), correct("b", price=4), correct("c", "2", price=9), rerun())
    assert market.held("2017-11-01") == {"A": 50, "C": 50}


@pytest.fixture
def stage_two(market):
    """A holds all 100 MW, and three rounds of Stage 2 are planned."""
    market.apply(centralized(("1", 100, WINTER), ("2", None, WINTER), ("3", None, WINTER), ("4", None, WINTER)))
    market.apply(bid("A", 100, 5), clear())
    return market


def test_stage_two_goes_on_if_the_corrected_round_would_not_have_ended_it(stage_two):
    stage_two.apply(offer("A", 10, 1, "2", bid="o"), do("withdraw_bid", auction="T", round="2", bid="o"))
    stage_two.apply(offer("A", 20, 1, "3"), bid("C", 20, 7, "3"), bid("B", 10, 6, "2"), clear("2"))
    assert statuses(stage_two) == ["cleared", "cleared", "cancelled", "cancelled"]
    stage_two.apply(correct("o", "2"), rerun("2"))
    assert stage_two.report("credit", participant="C")[0]["open_bids"] == 140
    stage_two.refuses(transfer("A", "B", 71), saying="on offer")
    stage_two.apply(clear("3"))
    assert stage_two.held("2017-11-01") == {"A": 70, "B": 10, "C": 20}


def test_stage_two_ends_if_the_corrected_round_would_have_ended_it(stage_two):
    stage_two.apply(offer("A", 10, 1, "2", bid="o"), bid("B", 10, 6, "2"), clear("2"))
    stage_two.apply(offer("A", 20, 1, "3"), bid("C", 20, 7, "3"), clear("3"))
    before = standing(stage_two)
    stage_two.apply(correct("o", "2", void=True), rerun("2"))
    assert statuses(stage_two) == ["cleared", "cleared", "cancelled", "cancelled"]
    assert (stage_two.held("2017-11-01"), stage_two.report("awards", round="3")) == ({"A": 100}, [])
    stage_two.apply(correct("o", "2"), rerun("2"))
    assert (standing(stage_two), statuses(stage_two)) == (before, ["cleared", "cleared", "cleared", "open"])


def test_stage_two_stays_ended_if_the_iso_ended_it(stage_two):
    stage_two.apply(offer("A", 10, 1, "2"), bid("B", 10, 6, "2"), clear("2"))
    stage_two.apply(do("end_stage_two", auction="T", round="3", reason="time is up"), rerun("2"))
    assert statuses(stage_two) == ["cleared", "cleared", "cancelled", "cancelled"]
