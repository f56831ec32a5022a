"""Law 1: nothing is sold twice."""

import pytest

from domain.core.errors import Refused
from tests.support import expansions
from tests.support.capacity import SUMMER, allocate_aars, auction_of, convert_aars, etcnl, sold_out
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
TWO_YEARS = {"start": "2017-11-01", "end": "2019-10-31"}


def direct_sale(mw, **more):
    return transfer("TO", "B", mw, action="direct_sale", **more)


def by_kind(rules, on="2017-11-15"):
    return rules.held(on, "kind")


def test_each_day_of_a_seasonal_set_gives_up_its_own_share(rules):
    rules.apply(
        grant("TO", 60, "original_residual", winter_mw=100, **YEAR), auction_of(("y", 50, YEAR), ("h", 50, WINTER))
    )
    rules.apply(*sold_out("y"), *sold_out("h"))
    assert by_kind(rules) == {"auction": 100}
    assert by_kind(rules, "2018-07-01") == {"auction": 50, "original_residual": 30}
    assert rules.owed() == {"A": -1000, "TO": 300 + 500, "OTHER": 200}


def test_withheld_capacity_that_lasts_part_of_a_period_is_used_up_unpaid(rules):
    rules.apply(grant("TO", 100, "withheld", start="2017-11-01", end="2017-11-15"), monthly_auction(), *sold_out())
    assert by_kind(rules) == {"auction": 100}
    assert rules.owed() == {"A": -1000, "UNALLOCATED": 1000}


def test_a_fixed_price_share_that_nobody_took_is_used_up_by_the_round_that_sells_it(rules):
    rounds = ("1", 50, TWO_YEARS), ("2", 45, TWO_YEARS)
    rules.apply(grant("TO", 100, "original_residual", **TWO_YEARS), auction_of(*rounds, fixed_price_percent=5))
    rules.apply(*sold_out("1"), *sold_out("2"))
    assert by_kind(rules) == {"auction": 100}
    assert rules.owed() == {"A": -1000, "TO": 950, "OTHER": 50}


def test_the_fixed_price_share_uses_up_its_part_of_the_original_residual_tccs(rules):
    rounds = ("1", 50, TWO_YEARS), ("2", 45, TWO_YEARS)
    lse = {"auction": "T", "participant": "LSE"}
    rules.apply(*parties("LSE", roles=["lse"]), grant("TO", 100, "original_residual", **TWO_YEARS))
    rules.apply(auction_of(*rounds, fixed_price_percent=5))
    rules.apply(do("notice_to_purchase", **lse, zone="Y", pois=["X"], mw=50, average_load_mw=50, certified=True))
    rules.apply(*sold_out("1"), do("nominate_fixed_price", **lse, tcc="fp", poi="X", pow="Y", mw=50))
    rules.apply(do("award_fixed_price", auction="T"))
    assert by_kind(rules) == {"auction": 50, "fixed_price": 5, "original_residual": 45}


def test_a_set_granted_after_bidding_began_stays_fixed(rules):
    rules.apply(auction_of(("1", 50, WINTER), ("2", 50, WINTER)), *sold_out("1"))
    rules.apply(grant("TO", 30, "original_residual"), *sold_out("2"))
    assert by_kind(rules) == {"auction": 70, "original_residual": 30}


@pytest.mark.parametrize(("kind", "opening"), [("original_residual", auction_of()), ("withheld", monthly_auction())])
@pytest.mark.parametrize("taken_mw", [0, 20, 50])
def test_a_counterflow_that_others_rely_on_goes_only_as_far_as_it_is_replaced(rules, kind, opening, taken_mw):
    bids = [bid("A", taken_mw, -1, **BACK)] if taken_mw else []
    rules.apply(grant("G", 150), grant("TO", 50, kind, **BACK), opening, *bids, clear())
    assert rules.report("feasibility") == []
    assert by_kind(rules).get(kind, 0) == 50 - taken_mw
    assert rules.owed() == ({"A": taken_mw, "TO": -taken_mw} if taken_mw else {})


def test_a_counterflow_that_nobody_relies_on_goes_in_full(rules):
    rules.apply(grant("G", 60), grant("TO", 50, "original_residual", **BACK), auction_of(), *sold_out())
    assert by_kind(rules) == {"grandfathered_tcc": 60, "auction": 40}
    assert rules.owed() == {"A": -400, "TO": -500, "OTHER": 900}


def test_a_direct_sale_of_etcnl_is_refused_with_the_limit_and_the_rights_in_its_way(rules):
    rules.apply(etcnl("set", 100), monthly_auction(), bid("A", 70, 10, bid="won"), clear())
    with pytest.raises(Refused) as refusal:
        rules.apply(direct_sale(31, **NOVEMBER))
    assert refusal.value.code == "infeasible"
    assert "31 MW of set would put 101 MW on branch 1 in the base case, whose limit is 100 MW" in str(refusal.value)
    assert "(2017-11-01 to 2017-11-30), beside 70 MW of T/1/won" in str(refusal.value)
    rules.apply(direct_sale(30, **NOVEMBER), direct_sale(100, start="2017-12-01"))


def test_each_class_of_hour_is_tested(rules):
    rules.apply(etcnl("set", 100), do("record_holding", holder="A", poi="X", pow="Y", mw=80, hours="on_peak", **WINTER))
    rules.refuses(direct_sale(50, hours="on_peak"), saying="on-peak")
    rules.refuses(direct_sale(50), saying="130 MW")
    rules.apply(direct_sale(50, hours="off_peak"))


def test_a_sale_is_tested_on_the_network_of_the_latest_auction(rules):
    rules.apply(line(40, "derated"), etcnl("set", 100, **YEAR), monthly_auction(network="derated"), line(500, "study"))
    rules.refuses(direct_sale(41, **SUMMER), saying="whose limit is 40 MW")


def test_rights_that_the_network_cannot_place_are_left_out_with_a_note(rules):
    rules.apply(etcnl("set", 200), do("record_holding", holder="A", poi="X", pow="ELSEWHERE", mw=5, **WINTER))
    rules.refuses(direct_sale(101), saying="sell capacity twice")
    rules.apply(direct_sale(100))
    assert "without the rights at ELSEWHERE" in rules.notes[0]


def test_published_aars_cannot_be_converted_beyond_the_network(rules):
    rules.apply(*parties("BLUE", roles=["lse"]), auction_of(("y", 100, YEAR)))
    rules.apply(allocate_aars({"Y": {"BLUE": 1}}, aars=[{"poi": "X", "pow": "Y", "mw": 500}]))
    rules.refuses(convert_aars(101), saying="sell capacity twice")


def test_a_terminated_right_cannot_come_back_once_its_capacity_is_sold(rules):
    rules.apply(grant("G", 100, tcc="old", **YEAR), do("terminate_agreement", tcc="old", end="2018-04-30", reason="x"))
    termination = rules.position
    rules.apply(auction_of(("1", 100, SUMMER)), *sold_out())
    rules.refuses(do("reverse", position=termination, reason="a slip"), saying="sell capacity twice")


def test_a_published_incremental_award_is_not_tested_on_a_network_without_its_expansion(rules):
    rules.apply(grant("G", 100), *expansions.awarded(expansions.mw(50)))
    assert by_kind(rules) == {"grandfathered_tcc": 100, "incremental": 50}
    assert "the award for x names no network" in rules.notes[-1]


def test_what_comes_from_elsewhere_is_kept_as_given(rules):
    awards = [{"participant": "A", "poi": "X", "pow": "Y", "mw": 500}]
    rules.apply(grant("G", 150), monthly_auction())
    rules.apply(do("record_round", auction="T", round="1", prices={"X": 0, "Y": 1}, awards=awards))
    assert by_kind(rules) == {"grandfathered_tcc": 150, "auction": 500}


@pytest.mark.parametrize("order", [bid("A", 10, 5, bid="live"), offer("G", 10, 5, bid="live")])
def test_a_round_is_not_recorded_over_live_orders(rules, order):
    recorded = do("record_round", auction="T", round="1", prices={"X": 0, "Y": 1})
    rules.apply(grant("G", 10), monthly_auction(), order, bid("nobody", 1, 1))
    rules.refuses(recorded, saying="holds 1 live bid or offer (live)")
    rules.apply(do("withdraw_bid", auction="T", round="1", bid="live"), recorded)
