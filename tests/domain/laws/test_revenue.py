"""Law 2: a round pays for itself, and for exactly the capacity that it made available."""

import pytest

from tests.support.capacity import REDUCE, allocate_aars, auction_of, convert_aars, etcnl, sold_out
from tests.support.market import (
    NOVEMBER,
    WINTER,
    YEAR,
    bid,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    offer,
    parties,
    transfer,
)

BACK = {"poi": "Y", "pow": "X"}
DECEMBER = {"start": "2017-12-01", "end": "2017-12-31"}
SECOND_YEAR = {"start": "2018-11-01", "end": "2019-10-31"}


def reprice(**prices):
    return do("correct_round_prices", auction="T", round="1", prices=prices, reason="a slip")


def test_each_priced_period_pays_for_its_own_mw(rules):
    two_months = [{"round": "1", "start": "2017-11-01", "end": "2017-12-31"}]
    rules.apply(
        grant("TO", 100, "withheld", **NOVEMBER), grant("TO", 40, "withheld", **DECEMBER), grant("G", 60, **DECEMBER)
    )
    rules.apply(monthly_auction(kind="balance_of_period", rounds=two_months))
    rules.apply(bid("A", 500, 10, **NOVEMBER), bid("B", 500, 3, **DECEMBER), clear())
    assert rules.owed() == {"A": -1000, "B": -120, "TO": 1120}


def test_reducible_sets_that_do_not_fit_are_reduced_first(rules):
    rules.apply(etcnl("set", 200, reducible=True), auction_of())
    rules.refuses(*sold_out(), saying="run reduce for T")
    rules.apply(REDUCE, *sold_out())
    assert rules.owed() == {"A": -1000, "TO": 1000}


def test_reducible_sets_that_fit_need_no_reduction(rules):
    rules.apply(etcnl("set", 100, reducible=True), auction_of(), *sold_out())
    assert rules.owed() == {"A": -1000, "TO": 1000}


def test_etcnl_that_does_not_fit_is_paid_pro_rata_from_what_the_round_can_fund(rules):
    rules.apply(etcnl("one", 90), etcnl("two", 30, "OTHER"), grant("H", 40, "original_residual"), auction_of())
    rules.apply(*sold_out())
    assert rules.owed() == {"A": -1000, "H": 400, "TO": 450, "OTHER": 150}
    assert "cut pro rata, by $600.00" in rules.notes[0]
    rules.apply(reprice(Y=4))
    assert rules.owed() == {"A": -400, "H": 160, "TO": 180, "OTHER": 60}


def test_rounding_alone_cuts_no_payment(rules):
    rules.apply(etcnl("set", 100), auction_of(("1", 12.5, WINTER), ("2", 87.5, WINTER)), *sold_out())
    assert rules.owed() == {"A": -120, "TO": 125, "OTHER": -5}


def test_a_recorded_round_is_paid_as_given(rules):
    rules.apply(etcnl("set", 200), auction_of(), do("record_round", auction="T", round="1", prices={"X": 0, "Y": 1}))
    assert rules.owed() == {"TO": 200, "OTHER": -200}


def test_a_sale_between_rounds_lowers_what_the_later_ones_pay_for(rules):
    rules.apply(etcnl("set", 100), auction_of(*((name, 25, WINTER) for name in "1234")), *sold_out("1"))
    rules.apply(transfer("TO", "B", 30, action="direct_sale"), *sold_out("2"))
    assert rules.owed(round="2") == {"A": -150, "TO": 150}


def test_a_rerun_of_the_first_round_does_not_move_the_start_of_bidding(rules):
    rules.apply(etcnl("set", 100), auction_of(("1", 50, WINTER), ("2", 50, WINTER)), *sold_out("1"))
    rules.apply(transfer("TO", "B", 10, action="direct_sale"), *sold_out("2"))
    assert rules.owed() == {"A": -900, "TO": 900}
    for round in "12":
        rules.apply(do("rerun_round", auction="T", round=round, reason="a second look"))
        assert rules.owed() == {"A": -900, "TO": 900}


def test_a_later_starting_sub_auction_counts_its_own_rounds_from_100(rules):
    rounds = ("1", 100, YEAR), ("L1", 50, SECOND_YEAR), ("L2", 50, SECOND_YEAR)
    rules.apply(etcnl("set", 100, **SECOND_YEAR), auction_of(*rounds), clear(), *sold_out("L1"), *sold_out("L2", 20))
    assert rules.owed() == {"A": -1500, "TO": 1500}
    rules.refuses(auction_of(*rounds, ("L3", 1, SECOND_YEAR), auction="U"), saying="total 101, more than 100")


def test_a_release_that_names_a_later_term_is_spread_over_that_sub_auction(rules):
    rounds = ("1", 100, YEAR), ("L1", 25, SECOND_YEAR), ("L2", 75, SECOND_YEAR)
    rules.apply(grant("H", 40, start=YEAR["start"], end=SECOND_YEAR["end"]), auction_of(*rounds))
    released = rules.apply(offer("H", 40, round=None, **SECOND_YEAR), offer("H", 40, round=None))
    assert [(each.round, each.mw) for each in released] == [("L1", 10), ("L2", 30), ("1", 40)]


def test_the_etcnl_behind_aars_is_valued_in_the_round_that_charges_them(rules):
    rules.apply(*parties("BLUE", roles=["lse"]), line(1000), etcnl("set", 1000, **YEAR))
    rules.apply(auction_of(("y1", 20, YEAR), ("y2", 20, YEAR), ("h", 60, WINTER)))
    rules.apply(allocate_aars({"Y": {"BLUE": 0.5}}), convert_aars(200))
    rules.apply(*sold_out("y1", 10), *sold_out("y2", 30), *sold_out("h", 1))
    assert rules.owed(round="y1") == {"A": -1000, "BLUE": -2000, "TO": 3000}
    assert rules.owed(round="y2") == {"A": -3000, "TO": 3000}
    assert rules.owed(round="h") == {"A": -600, "TO": 600}


@pytest.mark.parametrize("sets", [[], [etcnl("set", 100, **YEAR)], [grant("TO", 100, "original_residual", **YEAR)]])
@pytest.mark.parametrize("bought_mw", [25, 10])
def test_stage_two_sells_only_what_its_own_sub_auction_left(rules, sets, bought_mw):
    rules.apply(*sets, auction_of(("y", 25, YEAR), ("s", None, YEAR), ("h", 75, WINTER)))
    rules.apply(bid("H", bought_mw, 20, "y"), clear("y"), offer("H", 5, 1, "s"), bid("B", 75, 2, "s"), clear("s"))
    rules.apply(*sold_out("h"))
    assert rules.held("2017-11-15") == {"H": bought_mw - 5, "B": 25 - bought_mw + 5, "A": 75}
    assert rules.owed().get("OTHER", 0) >= 0


def test_a_scaled_release_invents_no_congestion(rules):
    rounds = [(f"y{n}", 6.25, YEAR) for n in range(4)] + [("h", 75, WINTER)]
    rules.apply(grant("H", 100, **YEAR), auction_of(*rounds), offer("H", 100, round=None, **YEAR))
    rules.apply(bid("A", 10, 50, "y0"), bid("B", 10, -1000, "y0"), clear("y0"))
    assert rules.held("2017-11-15") == {"H": 75, "A": 10}
    assert rules.owed() == {}


def test_a_scaled_counterflow_bid_does_not_let_a_release_overload_the_real_line(rules):
    rules.apply(grant("G", 130), grant("H", 50, **BACK), auction_of(("1", 25, WINTER), ("2", 75, WINTER)))
    rules.apply(offer("H", 50, **BACK), bid("A", 50, -1, **BACK), clear())
    assert rules.held("2017-11-15") == {"G": 130, "A": 30}
    assert rules.report("feasibility") == []


def test_a_corrected_price_cannot_bill_the_owners(rules):
    rules.apply(auction_of(), *sold_out())
    rules.refuses(reprice(Y=-10), saying="would pay out $1,000.00 more than it takes in")
