import pytest

from tests.support.capacity import REDUCE, annual_auction, convert_etcnl, etcnl, rows, six_month_auction
from tests.support.market import YEAR, bid, clear, do, grant, line, offer, owners, parties, points, prices, transfer


@pytest.fixture
def market(market):
    market.apply(*owners("TO OTHER"), *parties("A"), line(110))
    return market


def test_the_cap_is_rounded_down_to_whole_tccs(market):
    market.apply(etcnl("set", 110), six_month_auction(reservation_cap_percent=4.5))
    assert rows(market, "etcnl-rights", "tcc mw pool_limit_mw converted_mw") == [("set", 110, 4, 0)]
    market.refuses(convert_etcnl("set", 5), saying="Cap, 4.5% of set, allows 4 MW, not 5 (2009 edition, 5.1 and 5.2)")
    market.refuses(convert_etcnl("set", 3.5), saying="only whole TCCs")
    market.apply(convert_etcnl("set", 4))
    assert rows(market, "etcnl-rights", "tcc mw pool_limit_mw converted_mw") == [("set", 110, 4, 4)]


def test_the_cap_is_five_percent_at_most_and_by_default(market):
    market.refuses(six_month_auction(reservation_cap_percent=5.1), saying="at most 5 percent (2009 edition, 5.3)")
    market.apply(etcnl("set", 100), six_month_auction())
    market.refuses(convert_etcnl("set", 6), saying="allows 5 MW")


def test_the_cap_applies_to_what_the_reduction_leaves(market):
    market.apply(etcnl("set", 200, reducible=True), six_month_auction())
    market.refuses(convert_etcnl("set", 1), saying="the reduction comes first")
    market.refuses(REDUCE, convert_etcnl("set", 6), saying="allows 5 MW")


def test_converted_mw_earn_rent_for_six_months_and_no_capacity_payment(market):
    market.apply(etcnl("set", 110, **YEAR), annual_auction(), convert_etcnl("set", 5))
    assert market.held("2018-04-30", by="kind") == {"etcnl": 105, "etcnl_tcc": 5}
    assert market.held("2018-05-01", by="kind") == {"etcnl": 110}
    market.apply(bid("A", 500, 8, "year"), clear("year"), bid("A", 500, 2, "half"), clear("half"))
    assert market.sums("charges", "round", kind="capacity_payment") == {"year": 26.25 * 8, "half": 78.75 * 2}
    assert market.held("2018-04-30") == {"A": 105, "TO": 5}
    market.apply(*prices("2017-11-01", "2017-11-01", X=0, Y=100))
    assert market.sums("rents", "participant", first="2017-11-01", last="2017-11-01") == {"A": 105 * 24, "TO": 5 * 24}


def zoned(market):
    zones = [do("register_point", point=point, zone=zone) for point, zone in (("G1", "X"), ("G2", "X"), ("G3", "N"))]
    sets = etcnl("g1", 30, poi="G1"), etcnl("g2", 130, poi="G2"), etcnl("g3", 39, poi="G3")
    others = etcnl("elsewhere", 100, poi="G1", pow="W"), etcnl("theirs", 100, "OTHER", poi="G2")
    market.apply(*zones, *points("W"), *sets, *others, six_month_auction(network=None))


def test_an_owners_sets_from_one_zone_to_one_pow_share_a_cap(market):
    zoned(market)
    limits = {"g1": 8, "g2": 8, "g3": 1, "elsewhere": 5, "theirs": 5}
    assert dict(rows(market, "etcnl-rights", "tcc pool_limit_mw")) == limits
    market.apply(convert_etcnl("g1", 7))
    market.refuses(convert_etcnl("g2", 2), saying="5% of g1 and g2, allows 8 MW, of which 7 are already converted")
    market.apply(convert_etcnl("g2", 1))


def test_a_pooled_set_converts_no_more_than_it_has(market):
    zoned(market)
    market.refuses(etcnl("tiny", 2, poi="G1"), convert_etcnl("tiny", 3), saying="tiny has only 2 MW")


def test_a_notice_cannot_be_modified(market):
    market.apply(etcnl("set", 110), six_month_auction(), convert_etcnl("set", 2))
    market.refuses(
        convert_etcnl("set", 1), saying="except by the ISO's permission: correct_capacity (2009 edition, 5.5)"
    )
    market.refuses(do("reverse", position=market.position, reason="regret"), saying="not corrected by reversal")


def test_only_etcnl_converts_and_only_before_the_auction(market):
    market.apply(etcnl("set", 100), grant("TO", 10, tcc="other"), six_month_auction())
    market.refuses(convert_etcnl("other", 1), saying="no set of ETCNL named 'other'")
    market.refuses(convert_etcnl("set", 1, holder="OTHER"), saying="OTHER has no set of ETCNL")
    market.apply(clear())
    market.refuses(convert_etcnl("set", 1), saying="has cleared a round")


def test_an_etcnl_tcc_can_be_offered_or_transferred(market):
    market.apply(etcnl("set", 110), six_month_auction(), convert_etcnl("set", 5), offer("TO", 2, 1))
    market.apply(transfer("TO", "A", 3, tcc="T/etcnl/set"))
    assert market.held("2018-01-01", kind="etcnl_tcc") == {"TO": 2, "A": 3}


def timeline(deadline, **more):
    return do("post_timeline", auction="T", conversion_deadline=deadline, **more)


def test_the_right_is_forfeited_after_the_deadline_unless_the_timeline_is_revised(market):
    market.apply(etcnl("set", 110), etcnl("next", 110), six_month_auction(), timeline("2017-09-05"))
    assert rows(market, "deadlines", "date subject takes_effect") == [("2017-09-05", "T", "2017-09-06")]
    market.apply(convert_etcnl("set", 5, at="2017-09-05T23:59"))
    market.refuses(convert_etcnl("next", 5, at="2017-09-06"), saying="the right is forfeited (2009 edition, 5.1")
    assert market.apply(do("run_deadlines", at="2017-09-05")) == []
    assert "forfeited" in market.apply(do("run_deadlines", at="2017-09-06"))[0].summary()
    assert market.report("deadlines") == market.report("etcnl-rights") == []
    market.refuses(convert_etcnl("next", 5, at="2017-09-04"), saying="forfeited")
    market.apply(timeline("2017-09-08"), convert_etcnl("next", 5, at="2017-09-08"))


def test_conversions_are_posted_five_business_days_before_bidding(market):
    # Wednesday the 13th is five business days after Wednesday the 6th.
    market.apply(etcnl("set", 110), six_month_auction())
    market.refuses(timeline("2017-09-07", bidding_starts="2017-09-13"), saying="posted by 2017-09-06")
    market.apply(timeline("2017-09-06", bidding_starts="2017-09-13"), convert_etcnl("set", 5))
    posted = ("TO", "etcnl_tcc", "set", 5, "2018-04-30", "2017-09-06")
    assert rows(market, "conversions", "participant kind source mw end post_by") == [posted]
