from decimal import Decimal

import pytest

from tests.support.capacity import (
    REDUCE,
    SEASONS,
    allocate_rcrrs,
    annual_auction,
    convert_rcrrs,
    etcnl,
    rows,
    six_month_auction,
    triangle,
)
from tests.support.market import (
    bid,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    network,
    offer,
    owners,
    parties,
    points,
    transfer,
)


@pytest.fixture
def market(market):
    market.apply(*owners("TO OTHER"), *parties("A"))
    return market


def test_rcrrs_are_what_fits_beside_rights_and_etcnl(market):
    chain = network("X Y Z", [(1, 2, 0.1, 1000), (2, 3, 0.1, 600)])
    rights = grant("A", 100, pow="Z"), etcnl("set", 250.5)
    market.apply(chain, *rights, six_month_auction(), allocate_rcrrs("XY", "YZ"))
    assert rows(market, "rcrrs", "poi pow pair_mw") == [("X", "Y", 649), ("Y", "Z", 500)]


def test_pairs_with_the_same_impact_on_a_limit_get_the_same_number(market):
    # Each puts a third of its MW on the limited line.
    market.apply(triangle(100), six_month_auction(), allocate_rcrrs("AB", "BC"))
    assert rows(market, "rcrrs", "pair_mw") == [(150,), (150,)]


def test_rcrrs_fit_in_every_season_that_the_auction_sells(market):
    market.apply(line(800, "hot"), line(1000, "cold"), annual_auction(network=SEASONS), allocate_rcrrs())
    assert rows(market, "rcrrs", "pair_mw") == [(800,)]


@pytest.fixture
def allocated(market):
    market.apply(line(1000), six_month_auction(), allocate_rcrrs(revenue={"TO": 2_000_000, "OTHER": 1_000_000}))
    return market


def test_owners_share_by_interface_revenue_and_convert_up_to_the_cap(allocated):
    assert rows(allocated, "rcrrs", "participant allocation_factor mw limit_mw") == [
        ("OTHER", Decimal("0.33333333"), Decimal("333.3333"), 16),
        ("TO", Decimal("0.66666666"), Decimal("666.6666"), 33),
    ]
    allocated.refuses(convert_rcrrs(34), saying="allows 33 MW, not 34 (2009 edition, 6.3 and 6.4)")
    allocated.apply(convert_rcrrs(30), bid("A", 2000, 1), clear())
    assert allocated.held("2018-04-30") == {"TO": 30, "A": 970}
    assert rows(allocated, "rcrrs", "converted_mw rest") == [(0, "forfeited"), (30, "forfeited")]


def test_a_third_of_an_exact_multiple_loses_no_tcc_to_rounding(market):
    market.apply(line(600), six_month_auction(), allocate_rcrrs(revenue={"TO": 1, "OTHER": 2}))
    assert dict(rows(market, "rcrrs", "participant limit_mw")) == {"TO": 10, "OTHER": 20}


def test_rcrrs_convert_once_on_their_own_path_in_their_own_auction(allocated):
    allocated.apply(convert_rcrrs(10), six_month_auction(auction="U"))
    allocated.refuses(convert_rcrrs(1), saying="(2009 edition, 6.6)")
    for wrong in ({"poi": "Y", "pow": "X"}, {"participant": "A"}, {"auction": "U"}):
        allocated.refuses(convert_rcrrs(1, **wrong), saying="has no RCRRs")
    allocated.refuses(allocate_rcrrs(), saying="already has its RCRRs")


def test_rcrrs_not_converted_by_the_deadline_are_forfeited(allocated):
    allocated.apply(do("post_timeline", auction="T", conversion_deadline="2017-09-05"))
    assert set(rows(allocated, "rcrrs", "rest")) == {("open",)}
    allocated.apply(do("run_deadlines", at="2017-09-06"))
    assert set(rows(allocated, "rcrrs", "rest")) == {("forfeited",)}
    allocated.refuses(convert_rcrrs(1), saying="forfeited")


def test_an_rcrr_tcc_is_sold_only_by_auction(allocated):
    allocated.apply(convert_rcrrs(30), bid("A", 970, 1), clear())
    for channel in ("transfer", "direct_sale"):
        allocated.refuses(transfer("TO", "A", 1, action=channel), saying="(2009 edition, 6.7)")
    month = {"auction": "M"}
    allocated.apply(monthly_auction(**month), offer("TO", 10, 2, **month), bid("A", 10, 3, **month), clear(**month))
    assert allocated.owed(auction="M") == {"TO": 30, "A": -30}


def test_published_numbers_need_no_network(market):
    market.apply(*points("X Y"), six_month_auction(network=None))
    market.refuses(allocate_rcrrs(), saying="give each pair's mw")
    market.apply(allocate_rcrrs(mw=400), convert_rcrrs(20))
    assert rows(market, "conversions", "kind mw") == [("rcrr_tcc", 20)]


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (allocate_rcrrs("XY", "YX"), "given twice"),
        (allocate_rcrrs(revenue={"A": 1}), "lacks the role transmission_owner"),
        (allocate_rcrrs(revenue={"TO": 0}), "no interface revenue"),
        (allocate_rcrrs("YZ"), "no limit of the network bounds"),
    ],
)
def test_a_wrong_allocation_is_refused(market, action, cause):
    market.apply(network("X Y Z", [(1, 2, 0.1, 100), (2, 3, 0.1, 0)]), six_month_auction())
    market.refuses(action, saying=cause)


def test_rcrrs_follow_the_reduction(market):
    market.apply(line(100), etcnl("set", 150, reducible=True), six_month_auction())
    market.refuses(allocate_rcrrs(), saying="the reduction comes first")
    market.apply(REDUCE, allocate_rcrrs())
    assert rows(market, "rcrrs", "pair_mw") == [(0,)]
