"""Capacity steps and denied bids end as they would have, had their inputs been right the first time (law 4)."""

import pytest

from tests.support.capacity import REDUCE, auction_of, convert_etcnl, correct, etcnl, sold_out, triangle
from tests.support.market import bid, clear, do, line, monthly_auction, owners, parties, transfer

CATCH_UP = do("catch_up")
DENY = do("deny_right", participant="A", poi="X", pow="Y", reason="bonds")


@pytest.fixture
def market(market):
    market.apply(*parties("A B"), *owners("TO OTHER"), line(100))
    return market


def limit(mw):
    return do("correct_limit", network="grid", branch=1, rate_a_mw=mw, reason="a slip")


def stale(market):
    return [row["kind"] for row in market.report("stale")]


def converted_mw(market):
    return market.held("2017-11-01", "kind").get("etcnl_tcc", 0)


@pytest.mark.parametrize("rounds", [(), sold_out()])
def test_a_step_that_is_taken_again_does_not_see_a_later_sale(market, rounds):
    market.apply(etcnl("set", 150, reducible=True), auction_of(), REDUCE, convert_etcnl("set", 5))
    market.apply(transfer("TO", "B", 40, action="direct_sale"), *rounds)
    before = market.held("2017-11-01", "kind"), market.owed()
    market.apply(correct(), correct())
    assert (market.held("2017-11-01", "kind"), market.owed()) == before
    assert [(row["mw_before"], row["mw_after"]) for row in market.report("reductions")] == [(150, 100)]


@pytest.mark.parametrize(("wrong_mw", "cut_mw"), [(60, 3), (10, 0)])
def test_a_conversion_that_was_cut_grows_back(market, wrong_mw, cut_mw):
    market.apply(etcnl("set", 150, reducible=True), auction_of(), REDUCE, convert_etcnl("set", 5), REDUCE)
    market.apply(limit(wrong_mw), CATCH_UP)
    assert converted_mw(market) == cut_mw
    market.apply(limit(100), CATCH_UP)
    assert (converted_mw(market), stale(market)) == (5, [])


def test_a_conversion_that_was_revoked_does_not_come_back(market):
    market.apply(etcnl("set", 150, reducible=True), auction_of(), REDUCE, convert_etcnl("set", 5))
    market.apply(limit(60), CATCH_UP)
    market.apply(correct(market.report("conversions")[0]["position"]), limit(100), CATCH_UP)
    assert converted_mw(market) == 0


def test_a_corrected_zone_parts_the_sets_that_shared_a_cap(market):
    market.apply(triangle(1000, name="wide"), *(do("register_point", point=each, zone="WEST") for each in "AB"))
    market.apply(etcnl("a", 100, poi="A", pow="C"), etcnl("b", 100, poi="B", pow="C"), auction_of(network="wide"))
    market.apply(convert_etcnl("a", 10), do("register_point", point="B", zone="EAST", reason="a slip"))
    assert stale(market) == ["capacity"]
    market.apply(CATCH_UP)
    assert converted_mw(market) == 5
    market.apply(do("register_point", point="B", zone="WEST", reason="a slip"), CATCH_UP)
    assert converted_mw(market) == 10


def test_a_timeline_can_be_corrected_after_a_round(market):
    timeline = do("post_timeline", auction="T", conversion_deadline="2017-09-02")
    market.apply(auction_of(), timeline, *sold_out())
    (posted,) = market.apply(timeline | {"conversion_deadline": "2017-09-20"})
    assert str(posted.conversion_deadline) == "2017-09-20"
    assert market.notes == ["T has cleared a round, so only correct_capacity can add a conversion"]


@pytest.mark.parametrize(("day", "held"), [("2017-09-05", {"B": 80}), ("2017-09-11", {"A": 80, "B": 20})])
def test_a_denial_that_is_recorded_late_counts_from_its_date(market, day, held):
    market.apply(monthly_auction(), bid("A", 80, 5), bid("B", 80, 4), clear(at="2017-09-10"))
    market.today = "2017-09-12"
    market.apply(DENY | {"at": day})
    market.apply(CATCH_UP)
    assert market.held("2017-11-01") == held


@pytest.mark.parametrize("cleared", [[], [clear()]])
@pytest.mark.parametrize("order", [1, -1])
def test_a_reversed_denial_reinstates_the_bids_that_it_stopped(market, order, cleared):
    market.apply(monthly_auction(), *[DENY, bid("A", 80, 5)][::order], bid("B", 80, 4), *cleared)
    market.apply(do("reverse", position=market.report("denials")[0]["position"], reason="a slip"))
    assert stale(market) == ["result" if cleared else "order"]
    market.apply(CATCH_UP if cleared else clear())
    assert (market.held("2017-11-01"), stale(market)) == ({"A": 80, "B": 20}, [])
