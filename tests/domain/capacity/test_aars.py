from decimal import Decimal
from pathlib import Path

import pytest

from tests.support.capacity import (
    REDUCE,
    SEASONS,
    allocate_aars,
    annual_auction,
    convert_aars,
    etcnl,
    rows,
    six_month_auction,
)
from tests.support.market import WINTER, YEAR, bid, centralized, clear, do, line, network, owners, parties, points

EXAMPLE = Path(__file__).parents[3] / "examples" / "long-term-allocation" / "actions.yaml"
TWO_YEARS = {"start": "2017-11-01", "end": "2019-10-31"}


@pytest.fixture
def market(market):
    market.apply(*owners("TO"), *parties("A"), *parties("BLUE RED", roles=["lse"]))
    return market


def sell_out(market, **prices):
    for round, price in prices.items():
        market.apply(bid("A", 5000, price, round), clear(round))
    return market.sums("awards", "round", "mw")


def test_the_2006_example_comes_out_to_the_cent(tccledger):
    tccledger("apply", EXAMPLE)
    totals = {}
    for row in (charges := tccledger("report", "charges", "--format", "csv").rows):
        totals[row["round"], row["kind"]] = totals.get((row["round"], row["kind"]), 0) + Decimal(row["amount"])
    assert totals == {
        ("year", "auction_purchase"): Decimal("-3823378.13"),
        ("year", "aar_charge"): Decimal("-409746.88"),
        ("year", "capacity_payment"): Decimal("4218203.13"),
        ("year", "auction_residual"): Decimal("14921.88"),
        ("half", "auction_purchase"): Decimal("-9937500"),
        ("half", "capacity_payment"): Decimal("9892968.75"),
        ("half", "auction_residual"): Decimal("44531.25"),
    }
    aars = tccledger("report", "aars", "--participant", "RED", "--format", "csv").rows
    assert [(row["limit_mw"], row["converted_mw"]) for row in aars] == [("27", "0"), ("22", "0")]
    charge = next(row for row in charges if row["kind"] == "aar_charge")
    assert "27 MW x $9,596.875 = $259,115.625" in tccledger("explain", charge["line"]).out
    assert "No faults" in tccledger("verify").out


def test_aars_are_the_etcnl_to_zones_that_passes_the_summer_test(market):
    # All 1,500 MW cross the first line, whose summer rating leaves each set four fifths.
    grids = [network("X Y BUS", [(1, 2, 0.1, mw), (2, 3, 0.1, 0)], name) for name, mw in (("hot", 1200), ("cold", 900))]
    sets = etcnl("one", 1000, **YEAR), etcnl("two", 300, **YEAR), etcnl("pocket", 200, pow="BUS", **YEAR)
    market.apply(*grids, *sets, annual_auction(network=SEASONS), allocate_aars({"Y": {"BLUE": 0.1, "RED": 0.33}}))
    assert rows(market, "aars", "participant pow aar_mw limit_mw") == [("BLUE", "Y", 1040, 26), ("RED", "Y", 1040, 85)]


def test_without_a_network_the_test_is_skipped_and_says_so(market):
    market.apply(*points("X Y"), etcnl("set", 1300, **YEAR), annual_auction(network=None), allocate_aars())
    assert "was skipped" in market.notes[0]
    assert rows(market, "aars", "aar_mw") == [(1300,)]


def converted(market, auction, mw=27, term=YEAR):
    market.apply(line(1100), etcnl("set", 1100, reducible=True, **term), auction, allocate_aars(), convert_aars(mw))


def test_only_whole_mw_within_the_load_share_convert(market):
    converted(market, annual_auction(), mw=20)
    market.refuses(convert_aars(8), saying="allows 27 MW, of which 20 are already converted, not 8 (2006 example)")
    market.refuses(convert_aars(0.5), saying="only whole TCCs")
    market.refuses(convert_aars(1, participant="RED"), saying="RED has no AARs")
    market.refuses(*parties("BLUE", signed_statement=False), convert_aars(1), saying="(19.9.4)")
    market.apply(convert_aars(7))
    assert market.held("2018-10-31", kind="aar_tcc") == {"BLUE": 27}


def test_converted_aars_come_out_of_the_annual_share_and_fund_the_etcnl(market):
    converted(market, annual_auction())
    assert sell_out(market, year=10, half=4) == {"year": 275 - 27, "half": 825}
    assert market.owed() == {"A": -(248 * 10 + 825 * 4), "BLUE": -27 * 10, "TO": 275 * 10 + 825 * 4}


def test_several_annual_rounds_share_the_aars_and_the_first_prices_them(market):
    # The rounds sell 110 and 165 MW, less two fifths and three fifths of the 25 MW.
    converted(market, centralized(("a", 10, YEAR), ("b", 15, YEAR), ("half", 75, WINTER)), mw=25)
    assert sell_out(market, a=10, b=12, half=4) == {"a": 100, "b": 150, "half": 825}
    assert market.owed(kind="aar_charge") == {"BLUE": -25 * 10}


def test_aars_take_nothing_from_a_longer_sub_auction(market):
    converted(market, centralized(("long", 10, TWO_YEARS), ("year", 25, YEAR), ("half", 65, WINTER)), term=TWO_YEARS)
    assert sell_out(market, long=30, year=10, half=4) == {"long": 110, "year": 248, "half": 715}
    assert market.sums("charges", "round", kind="aar_charge") == {"year": -270}
    assert market.report("feasibility") == []


def test_with_on_and_off_peak_rounds_aars_pay_both_prices(market):
    shares = (("year", 25, YEAR), ("half", 75, WINTER))
    plans = [
        (f"{name}_{hours}", percent, {**term, "hours": f"{hours}_peak"})
        for hours in ("on", "off")
        for name, percent, term in shares
    ]
    converted(market, centralized(*plans))
    assert sell_out(market, year_on=7, year_off=3) == {"year_on": 248, "year_off": 248}
    assert market.owed(kind="aar_charge") == {"BLUE": -27 * (7 + 3)}


def test_a_later_reduction_does_not_count_aars_on_top_of_their_etcnl(market):
    converted(market, annual_auction())
    market.apply(REDUCE)
    assert rows(market, "reductions", "mw_after") == [(1100,)]


def test_the_charge_follows_a_corrected_price_and_a_rerun(market):
    converted(market, annual_auction())
    market.apply(bid("A", 5000, 10, "year", bid="b"), clear("year"))
    where = {"auction": "T", "round": "year", "reason": "a slip"}
    market.apply(do("correct_round_prices", prices={"Y": 8}, **where))
    assert market.owed(kind="aar_charge") == {"BLUE": -27 * 8}
    market.apply(do("correct_bid", bid="b", price=11, **where), do("rerun_round", **where))
    assert market.owed(kind="aar_charge") == {"BLUE": -27 * 11}


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (allocate_aars({"Y": {"BLUE": 0.6, "RED": 0.5}}), "total 1.1, more than 1"),
        (allocate_aars({"Y": {"A": 0.5}}), "lacks the role lse"),
        (allocate_aars({"BUS": {"BLUE": 0.5}}), "BUS is a bus in Y"),
        (allocate_aars({"X": {"BLUE": 0.5}}), "no ETCNL sinks at X"),
        (allocate_aars(aars=[{"poi": "X", "pow": "BUS", "mw": 5}]), "AARs sink at zones"),
        (allocate_aars() | {"auction": "U"}, "has no one-year round"),
    ],
)
def test_a_wrong_allocation_is_refused(market, action, cause):
    market.apply(line(1100), do("register_point", point="BUS", zone="Y"), etcnl("set", 1100, **YEAR))
    market.apply(annual_auction(), six_month_auction(auction="U"))
    market.refuses(action, saying=cause)
