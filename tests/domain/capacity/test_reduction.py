from decimal import Decimal

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from domain.capacity.prorating import prorate
from tests.support.capacity import (
    REDUCE,
    SEASONS,
    SUMMER,
    annual_auction,
    convert_etcnl,
    etcnl,
    rows,
    six_month_auction,
    triangle,
)
from tests.support.market import (
    YEAR,
    bid,
    clear,
    grant,
    line,
    monthly_auction,
    network,
    owners,
    parties,
    points,
    transfer,
)

OUTCOME = "tcc mw_before mw_after"


@pytest.fixture
def market(market):
    market.apply(*owners("TO"), *parties("A B"))
    return market


def two_sets(market, **auction):
    sets = [etcnl(poi, 150, poi=poi, pow="C", reducible=True) for poi in "AB"]
    market.apply(triangle(), *sets, six_month_auction(**auction), REDUCE)


def test_each_set_is_cut_in_proportion_to_its_impact(market):
    # 150 MW flow where 100 may. The cuts are 150 x 2k/3 and 150 x k/3, which take off 250k/3 = 50 MW, so k = 0.6.
    two_sets(market)
    assert rows(market, "reductions", OUTCOME) == [("A", 150, 90), ("B", 150, 120)]
    assert market.held("2018-01-01", by="tcc") == {"A": 90, "B": 120}


def test_rights_that_are_not_reducible_are_fixed(market):
    others = (
        grant("A", 20),
        grant("A", 10, "grandfathered_right"),
        etcnl("firm", 15),
        grant("TO", 5, "original_residual"),
    )
    market.apply(line(100), *others, grant("B", 80, tcc="set", reducible=True), six_month_auction(), REDUCE)
    assert rows(market, "reductions", OUTCOME) == [("set", 80, 50)]


def test_an_overload_that_no_reduction_can_cure_is_told(market):
    market.apply(line(100), grant("A", 120), etcnl("set", 10, reducible=True), six_month_auction(), REDUCE)
    assert market.notes == ["rights that are not reducible still overload branch 1"]
    assert rows(market, "reductions", OUTCOME) == [("set", 10, 0)]


def test_feasible_sets_keep_even_their_fractions(market):
    market.apply(line(100), etcnl("set", 99.5, reducible=True), six_month_auction(), REDUCE)
    assert rows(market, "reductions", OUTCOME) == [("set", Decimal("99.5"), Decimal("99.5"))]


@pytest.mark.parametrize(("step", "kept"), [(1, ("33", "66")), (0.1, ("33.3", "66.6"))])
def test_what_remains_is_rounded_down_to_the_step(market, step, kept):
    sets = etcnl("small", 50, reducible=True), etcnl("tall", 100, reducible=True)
    market.apply(line(100), *sets, six_month_auction(mw_step=step), REDUCE)
    assert rows(market, "reductions", "mw_after") == [(Decimal(each),) for each in kept]


def test_the_seasonal_retest_cuts_no_more_than_each_sub_auction_needs(market):
    market.apply(line(80, "hot"), line(100, "cold"), etcnl("set", 120, reducible=True, **YEAR))
    market.apply(annual_auction(network=SEASONS), REDUCE)
    assert rows(market, "reductions", "start mw_after") == [("2017-11-01", 100), ("2018-05-01", 80)]
    market.apply(bid("A", 500, 10, "year"), clear("year"), bid("A", 500, 2, "half"), clear("half"))
    assert market.sums("charges", "round", kind="capacity_payment") == {"year": 20 * 10, "half": 75 * 2}


def test_a_set_is_cut_only_while_another_right_crowds_it(market):
    crowd = grant("A", 40, start="2018-01-01", end="2018-01-31")
    market.apply(line(100), crowd, etcnl("set", 90, reducible=True, **YEAR), six_month_auction(), REDUCE)
    runs = [("2017-11-01", 90), ("2018-01-01", 60), ("2018-02-01", 90)]
    assert rows(market, "reductions", "start mw_after") == runs
    assert market.held(SUMMER["start"]) == {"TO": 90}


def test_a_contingency_limits_the_sets(market):
    grid = network("X Y", [(1, 2, 0.1, 100, 110), (1, 2, 0.1, 100, 110)], contingencies="all")
    market.apply(grid, etcnl("set", 150, reducible=True), six_month_auction(), REDUCE)
    assert rows(market, "reductions", OUTCOME) == [("set", 150, 110)]


def test_the_holders_of_a_grandfathered_tcc_share_its_cut(market):
    market.apply(line(100), grant("A", 150, tcc="set", reducible=True), transfer("A", "B", 60))
    market.apply(six_month_auction(), REDUCE)
    assert market.held("2018-01-01") == {"A": 60, "B": 40}


def test_a_set_that_is_larger_off_peak_is_tested_in_each_class_of_hour(market):
    market.apply(line(100), etcnl("set", 150, reducible=True))
    market.apply(transfer("TO", "A", 30, action="direct_sale", hours="on_peak"), six_month_auction(), REDUCE)
    assert rows(market, "reductions", "hours mw_before mw_after") == [("off_peak", 150, 100), ("on_peak", 120, 70)]


def test_the_second_pass_starts_from_the_unreduced_sets_less_what_was_converted(market):
    # 4 MW of A are now fixed. The cuts are 146 x 2k/3 and 150 x k/3, and take off 734k/9 = 50 MW: 59.7 and 30.7 MW.
    two_sets(market)
    first_pass = market.position
    market.apply(convert_etcnl("A", 4), REDUCE)
    assert rows(market, "reductions", f"{OUTCOME} pass") == [("A", 146, 86, 2), ("B", 150, 119, 2)]
    assert market.held("2018-01-01", by="tcc") == {"A": 86, "B": 119, "T/etcnl/A": 4}
    assert rows(market, "reductions", "mw_after pass", as_of=first_pass) == [(90, 1), (120, 1)]
    market.refuses(REDUCE, saying="has had both reductions")
    market.refuses(convert_etcnl("B", 1), saying="before the second reduction")


def load_pocket(market):
    """Half of zone Z lies at P, behind a line of 30 MW, and half at Q, behind one of 100 MW."""
    spread = [("G", 1), ("P", 2), ("Q", 3), ("Z", 2), ("Z", 3)]
    grid = network(
        "", [(1, 2, 0.1, 30), (1, 3, 0.1, 100)], points=[{"point": name, "bus": bus} for name, bus in spread]
    )
    market.apply(grid, etcnl("set", 120, poi="G", pow="Z", reducible=True), six_month_auction(), REDUCE)


@pytest.mark.parametrize(
    ("buses", "parts"),
    [({}, [("set/P", 59, 28), ("set/Q", 58, 58)]), ({"P": 1, "Q": 8}, [("set/P", 13, 13), ("set/Q", 104, 98)])],
)
def test_disaggregation_lets_the_buses_outside_a_load_pocket_keep_their_mw(market, buses, parts):
    # The 3 MW converted put 1.5 MW on each line, which leaves 28.5 and 98.5 MW for the other 117.
    load_pocket(market)
    assert rows(market, "reductions", OUTCOME) == [("set", 120, 60)]
    market.apply(convert_etcnl("set", 3), {**REDUCE, "disaggregate": {"set": buses}})
    assert rows(market, "reductions", OUTCOME) == parts
    assert market.held("2018-01-01", by="pow") == {"Z": 3, "P": parts[0][2], "Q": parts[1][2]}


@pytest.mark.parametrize(
    ("election", "cause"),
    [({"set": {"G": 1}}, "G is no bus within Z"), ({"set": {"Z": 1}}, "Z is no bus"), ({"other": {}}, "no reducible")],
)
def test_etcnl_is_disaggregated_only_within_its_zone(market, election, cause):
    load_pocket(market)
    market.refuses({**REDUCE, "disaggregate": election}, saying=cause)


def test_a_reduction_out_of_turn_is_refused(market):
    market.apply(line(100), etcnl("set", 150, reducible=True), six_month_auction(), monthly_auction(auction="M"))
    market.refuses({**REDUCE, "disaggregate": {"set": {}}}, saying="second reduction only")
    market.refuses({**REDUCE, "auction": "M"}, saying="does not apply to a reconfiguration auction (2009 edition, 3.0)")
    market.apply(line(150), clear())
    market.refuses(REDUCE, saying="has cleared a round")


def test_without_a_network_the_test_is_skipped_and_says_so(market):
    market.apply(*points("X Y"), etcnl("set", 150, reducible=True), six_month_auction(network=None), REDUCE)
    assert "was skipped" in market.notes[0]
    assert rows(market, "reductions", OUTCOME) == [("set", 150, 150)]


def test_a_cut_is_not_retested_in_a_later_auction(market):
    market.apply(line(100), etcnl("set", 150, reducible=True), six_month_auction(), REDUCE, line(200))
    market.apply(six_month_auction(auction="U"), {**REDUCE, "auction": "U"})
    assert rows(market, "reductions", OUTCOME, auction="U") == [("set", 100, 100)]


PATHS = st.permutations("ABC").map(lambda order: {"poi": order[0], "pow": order[1]})


@settings(max_examples=10, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(PATHS, st.integers(1, 400)), min_size=1, max_size=6))
def test_whatever_the_sets_and_counterflows_what_remains_is_feasible(market, sets):
    year = 2020 + market.position
    term, name = {"start": f"{year}-05-01", "end": f"{year}-10-31"}, str(year)
    grid = network("A B C", [(1, 3, 0.1, 50), (1, 2, 0.2, 35), (2, 3, 0.1, 41)], name)
    granted = [grant("A", mw, reducible=True, **path, **term) for path, mw in sets]
    auction = six_month_auction(auction=name, network=name) | {"rounds": [{"round": "1", "percent": 100, **term}]}
    market.apply(grid, *granted, auction, {**REDUCE, "auction": name})
    assert market.report("feasibility", network=name, on=term["start"]) == []


@given(st.lists(st.decimals("0.01", 50, places=2), min_size=1, max_size=5), st.decimals(0, 1, places=2))
def test_prorated_cuts_add_up_and_exceed_no_holding(held, fraction):
    shares = prorate(sum(held) * fraction, held, Decimal(1), capped=True)
    assert sum(shares) == sum(held) * fraction
    assert all(0 <= share <= mw for share, mw in zip(shares, held, strict=True))
