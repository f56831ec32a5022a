import pytest

from tests.support.capacity import (
    REDUCE,
    allocate_aars,
    allocate_rcrrs,
    annual_auction,
    convert_aars,
    convert_etcnl,
    convert_rcrrs,
    correct,
    etcnl,
    rows,
    six_month_auction,
)
from tests.support.market import YEAR, bid, clear, do, grant, line, monthly_auction, owners, parties, transfer

SELL_OUT = bid("A", 5000, 10, "year"), clear("year"), bid("A", 5000, 4, "half"), clear("half")


@pytest.fixture
def market(market):
    market.apply(*owners("TO"), *parties("A"), *parties("BLUE", roles=["lse"]))
    return market


def position_of(market, report, **filters):
    return market.report(report, **filters)[0]["position"]


def test_with_the_isos_permission_a_notice_is_revoked_and_the_others_stand(market):
    market.apply(line(200), etcnl("one", 100), etcnl("two", 100), six_month_auction())
    market.apply(convert_etcnl("one", 5), convert_etcnl("two", 4))
    before = market.position
    events = market.apply(correct(before - 1))
    assert [type(each).__name__ for each in events] == ["CapacityStepReversed", "CorrectionNoticeIssued"]
    assert market.held("2018-01-01", by="tcc") == {"one": 100, "two": 96, "T/etcnl/two": 4}
    assert rows(market, "conversions", "source") == [("two",)]
    assert rows(market, "conversions", "source", as_of=before) == [("one",), ("two",)]
    market.refuses(correct(before - 1), saying=f"those are at {before}")


def test_a_notice_modified_after_the_rounds_is_carried_through_them(market):
    market.apply(line(104), etcnl("set", 104, **YEAR), annual_auction(), convert_etcnl("set", 1), *SELL_OUT)
    market.apply(do("close_auction", auction="T"))
    events = market.apply(correct(position_of(market, "conversions"), convert_etcnl("set", 4)))
    assert market.owed() == {"A": -(25 * 10 + 75 * 4), "TO": 25 * 10 + 75 * 4}
    assert market.held("2018-01-01") == {"A": 100, "TO": 4}
    assert {each.number for each in events if type(each).__name__ == "AwardNoticeIssued"} == {2}


def test_a_correction_still_keeps_the_cap(market):
    market.apply(line(100), etcnl("set", 100), six_month_auction(), convert_etcnl("set", 1))
    market.refuses(correct(market.position, convert_etcnl("set", 6)), saying="allows 5 MW")


def test_a_notice_that_the_iso_mislaid_is_added_after_the_deadline(market):
    timeline = do("post_timeline", auction="T", conversion_deadline="2017-08-01")
    market.apply(line(1100), etcnl("set", 1100, **YEAR), annual_auction(), timeline, allocate_aars(), *SELL_OUT)
    market.apply(correct(None, convert_aars(27)))
    assert market.owed() == {"A": -5780, "BLUE": -270, "TO": 6050}


def test_after_a_corrected_network_every_step_is_worked_out_again(market):
    market.apply(line(100), etcnl("set", 200, reducible=True, **YEAR), annual_auction())
    market.apply(REDUCE, convert_etcnl("set", 4), REDUCE, *SELL_OUT)
    market.apply(line(164), correct())
    assert rows(market, "reductions", "mw_before mw_after pass") == [(196, 160, 2), (200, 164, 2)]
    assert market.owed(participant="TO") == {"TO": 40 * 10 + 120 * 4}


def test_a_correction_that_undercuts_a_notice_names_it_and_working_all_out_again_cuts_it(market):
    market.apply(line(100), etcnl("set", 200, reducible=True), six_month_auction(), REDUCE, convert_etcnl("set", 5))
    notice = market.position
    market.refuses(line(60), correct(notice - 1, REDUCE), saying=f"event {notice} would no longer stand")
    market.apply(line(60), correct())
    assert "the corrected rights allow only 3 of the 5 MW of T/etcnl/set" in market.notes
    assert market.held("2018-01-01", by="kind") == {"etcnl": 57, "etcnl_tcc": 3}


def test_an_allocation_is_replaced_and_its_conversions_are_checked_again(market):
    market.apply(line(1000), six_month_auction(), allocate_rcrrs(), convert_rcrrs(30))
    allocation = position_of(market, "rcrrs")
    market.refuses(correct(allocation), saying="has no RCRRs")
    market.refuses(correct(allocation, allocate_rcrrs(mw=500)), saying="allows 25 MW")
    market.apply(correct(allocation, allocate_rcrrs(mw=600)))
    assert rows(market, "rcrrs", "pair_mw limit_mw converted_mw") == [(600, 30, 30)]


def test_revoked_aars_are_refunded_in_a_recorded_round(market):
    recorded = do("record_round", auction="T", round="year", prices={"X": 0, "Y": 10})
    market.apply(
        line(1100), etcnl("set", 1100, **YEAR), annual_auction(network=None), allocate_aars(), convert_aars(27)
    )
    market.apply(recorded, correct(position_of(market, "conversions")))
    assert market.owed(kind="aar_charge") == {}


def test_mw_that_were_sold_on_cannot_be_revoked(market):
    market.apply(line(100), etcnl("set", 100), six_month_auction(), convert_etcnl("set", 5))
    notice = market.position
    market.apply(transfer("TO", "A", 3, tcc="T/etcnl/set"))
    market.refuses(correct(notice), saying="has sold on")
    market.apply(correct(notice, convert_etcnl("set", 3)))


def test_nothing_is_corrected_once_the_auction_is_final(market):
    market.apply(line(100), etcnl("set", 100), six_month_auction(), convert_etcnl("set", 5), clear())
    market.refuses(correct(None, convert_etcnl("set", 1) | {"auction": "U"}), saying="names U, not T")
    market.apply(do("close_auction", auction="T"), do("finalize_auction", auction="T", at="2017-10-01"))
    market.refuses(correct(position_of(market, "conversions")), saying="is final")


def sell_the_rest(market):
    market.today = "2017-10-05"
    market.apply(monthly_auction(auction="R"), bid("A", 500, 3, auction="R"), clear(auction="R"))


def rate_the_line(limit_mw):
    return do("correct_limit", network="grid", branch="1", rate_a_mw=limit_mw, reason="a wrong rating")


def test_a_later_auction_does_not_squeeze_a_reduction_that_is_redone(market):
    sets = grant("BLUE", 40, tcc="old", reducible=True), etcnl("set", 40, reducible=True)
    market.apply(line(100), *sets, six_month_auction(), REDUCE, bid("A", 10, 10), clear())
    sell_the_rest(market)
    market.apply(correct())
    assert market.held("2017-11-15") == {"BLUE": 40, "A": 10 + 50}
    assert market.report("correction-notices") == []


def test_a_later_auction_does_not_squeeze_the_rcrrs_that_are_redone(market):
    market.apply(line(100), etcnl("set", 40), six_month_auction(), allocate_rcrrs(), convert_rcrrs(2))
    market.apply(bid("A", 30, 10), clear())
    sell_the_rest(market)
    market.apply(correct())
    assert rows(market, "rcrrs", "pair_mw limit_mw converted_mw") == [(60, 3, 2)]


def test_a_later_auction_does_not_squeeze_the_aars_that_are_redone(market):
    market.apply(line(100), etcnl("set", 100, **YEAR), annual_auction(), allocate_aars(), convert_aars(2))
    market.apply(bid("A", 10, 10, "year"), clear("year"), bid("A", 10, 4, "half"), clear("half"))
    sell_the_rest(market)
    market.apply(correct())
    assert market.held("2017-11-15") == {"BLUE": 2, "A": 98}


def test_a_later_sale_does_not_move_the_cut_of_a_reduction_that_is_redone(market):
    market.apply(line(60), grant("BLUE", 100, tcc="old", reducible=True), six_month_auction(), REDUCE, clear())
    market.apply(transfer("BLUE", "A", 30, at="2017-10-05"), correct() | {"at": "2017-10-06"})
    assert market.held("2017-11-15") == {"BLUE": 30, "A": 30}


def test_a_rerun_does_not_see_a_later_conversion_for_an_auction_that_opened_earlier(market):
    market.apply(line(100), etcnl("set", 100), six_month_auction())
    market.apply(monthly_auction(auction="R"), bid("A", 500, 3, auction="R", poi="Y", pow="X"), clear(auction="R"))
    market.apply(convert_etcnl("set", 5))
    notice = market.position
    rerun = do("rerun_round", auction="R", round="1", reason="a check")
    market.apply(rerun, correct(notice, convert_etcnl("set", 4)), rerun)
    assert market.held("2017-11-15")["A"] == 100


def test_a_rerun_sees_a_corrected_conversion_for_an_auction_that_opened_later(market):
    market.apply(line(100), etcnl("set", 100), monthly_auction(auction="R"), six_month_auction())
    market.apply(convert_etcnl("set", 5))
    notice = market.position
    market.apply(bid("A", 500, 3, auction="R"), clear(auction="R"), correct(notice, convert_etcnl("set", 3)))
    market.apply(do("rerun_round", auction="R", round="1", reason="the notice said 3 MW"))
    assert market.held("2017-11-15")["A"] == 97


def test_a_corrected_limit_reaches_the_reduction_and_the_payment_for_it(market):
    market.apply(line(80), etcnl("set", 100, reducible=True), six_month_auction(), REDUCE, bid("A", 500, 10), clear())
    market.apply(do("close_auction", auction="T"), rate_the_line(100))
    market.apply(do("rerun_round", auction="T", round="1", reason="a wrong rating"))
    assert rows(market, "stale", "kind subject") == [("capacity", "T")]
    market.refuses(do("finalize_auction", auction="T", at="2017-10-01"), saying="correct_capacity first")
    market.apply(do("catch_up"))
    assert market.owed() == {"A": -100 * 10, "TO": 100 * 10}
    assert market.report("stale") == []


def test_a_corrected_limit_that_changes_no_step_leaves_the_capacity_up_to_date(market):
    market.apply(line(200), etcnl("set", 100, reducible=True), six_month_auction(), REDUCE, rate_the_line(150))
    assert market.report("stale") == []


def test_an_owner_is_told_of_a_conversion_that_is_added_before_any_round(market):
    market.apply(line(100), etcnl("set", 100), six_month_auction(), correct(None, convert_etcnl("set", 5)))
    told = rows(market, "correction-notices", "participant before after")
    assert sorted(told) == [("TO", 0, 5), ("TO", 100, 95)]
