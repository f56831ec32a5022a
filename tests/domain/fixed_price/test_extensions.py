from datetime import date

import pytest

from domain.fixed_price.events import FixedPriceAwarded
from tests.support.fixed_price import (
    award,
    convert,
    deadlines,
    eta,
    explained,
    extend,
    offered,
    past_auction,
    pay,
    reassign,
    run,
    year_from,
)
from tests.support.market import do, grant, line


def test_an_extension_is_one_year_of_up_to_the_etas_mw_at_the_weighted_price(paid_up):
    later = [{"round": "later", "percent": 5, **year_from("2028-05-01")}]
    paid_up.apply(*past_auction("2027-05-01", (75, 1000), (25, 3000), also=later), offered(price=None))
    (row,) = paid_up.report("fixed-price-offers")
    assert (row["eligible_mw"], row["price"], row["status"]) == (50, 1500, "open")
    paid_up.refuses(extend(mw=51), saying="at most 50 MW")
    paid_up.refuses(extend(certified_mw=45), saying="certified only 45 MW")
    paid_up.apply(extend())
    row = award(paid_up, "x2028")
    assert (row["start"], row["end"], row["price"]) == (date(2028, 5, 1), date(2029, 4, 30), 1500)
    assert "$3,000.00 x 25 / 100" in explained(paid_up, FixedPriceAwarded)
    paid_up.refuses(extend(tcc="again"), saying="no offer")


def test_the_price_needs_recent_rounds_and_is_never_below_zero(paid_up):
    paid_up.apply(*past_auction("2026-11-01", (100, 500)))
    paid_up.refuses(offered(price=None), saying="no completed one-year rounds")
    paid_up.apply(*past_auction("2027-05-01", (100, -500)), offered(price=None))
    assert paid_up.report("fixed-price-offers")[0]["price"] == 0


def test_it_is_offered_once_in_the_period_before_the_last_one(paid_up):
    paid_up.refuses(offered(2026), saying="offered from 2027-05-01 to 2027-10-31")
    paid_up.refuses(offered(at="2027-11-01"), saying="offered from 2028-05-01 to 2028-10-31")
    paid_up.refuses(offered(notice_deadline="2028-05-01"), saying="notice_deadline must be")
    paid_up.apply(offered())
    paid_up.refuses(offered(), saying="only once")


def test_a_term_that_ends_within_a_period_is_extended_from_the_next(market):
    market.apply(eta(end="2018-02-28"), convert(start="2018-03-01"), offered(), extend())
    assert (market.held("2028-03-01"), market.held("2028-05-01")) == ({}, {"LSE": 50})


def test_declining_keeps_the_right(paid_up):
    paid_up.apply(offered(), do("decline_extension", tcc="fp", at="2028-01-31"), run("2028-06-01"))
    paid_up.apply(offered(2028), extend(2028))
    assert (paid_up.held("2028-05-01"), paid_up.held("2029-05-01")) == ({}, {"LSE": 50})


def test_silence_ends_all_offers(paid_up):
    paid_up.apply(offered())
    assert deadlines(paid_up) == [("2028-01-31", "fp", None)]
    paid_up.refuses(extend(at="2028-02-01"), saying="deadline for the decision")
    paid_up.refuses(offered(2028), saying="got no answer")
    paid_up.apply(run("2028-02-01"))
    paid_up.refuses(offered(2028), saying="not eligible for extension")
    assert (deadlines(paid_up), paid_up.report("fixed-price-offers")[0]["status"]) == ([], "lapsed")


def test_non_payment_surrenders_that_year_alone_after_the_cure_week(paid_up):
    paid_up.apply(offered(), extend(), run("2028-05-08"))
    assert paid_up.held("2028-05-01") == {"LSE": 50}
    paid_up.apply(run("2028-05-09"), offered(2028), extend(2028))
    assert (paid_up.held("2028-05-01"), paid_up.held("2029-05-01")) == ({}, {"LSE": 50})


def test_an_extension_is_reduced_to_what_fits(paid_up):
    paid_up.apply(line(100), grant("B", 75, **year_from("2028-05-01")), offered(), extend())
    assert award(paid_up, "x2028")["mw"] == 25


def test_only_those_bought_for_the_full_term_are_extended(market):
    market.apply(eta(), convert(years=5), pay(250_000, "2018-01-15", in_advance=True), run("2024-01-01"))
    market.refuses(offered(), saying="not bought throughout their full term")
    market.apply(eta(eta="f"), convert(eta="f", tcc="fq"), pay(50_000, "2018-05-01", "fq"), run("2020-01-01"))
    market.refuses(offered(tcc="fq"), saying="missed payment")


@pytest.mark.parametrize(("stop", "eligible"), [("2018-05-01", True), ("2019-05-01", False)])
def test_ending_them_by_choice_before_june_2018_keeps_the_right(market, stop, eligible):
    market.today = "2010-01-15"
    market.apply(eta(end="2010-04-30"), convert(start="2010-05-01"), do("surrender_fixed_price", tcc="fp", start=stop))
    if eligible:
        market.refuses(offered(2018), saying="offered from 2019-05-01")
        market.apply(offered(2019), extend(2019))
        assert market.held("2020-05-01") == {"LSE": 50}
    else:
        market.refuses(offered(2019), saying="not bought throughout")


@pytest.fixture
def two_sets(market):
    """20 MW to 2018-10-31 and 25 MW to 2019-10-31, of one ETA."""
    late = do("elect_ten_years", eta="e", tcc="ten", mw=25, certified=True, start="2009-11-01")
    market.apply(eta(end="2008-10-31"), convert(start="2008-11-01", mw=20), late)
    return market


def test_the_first_extensions_were_offered_late_at_spring_2018_prices(two_sets):
    two_sets.apply(*past_auction("2018-05-01", (100, 700)), *past_auction("2018-11-01", (100, 900)))
    two_sets.apply(offered(price=None, at="2018-09-15", notice_deadline="2018-09-30"))
    (row,) = two_sets.report("fixed-price-offers")
    assert (row["start"], row["price"]) == (date(2018, 11, 1), 700)


def test_two_sets_of_one_eta_are_extended_apart_within_its_mw(two_sets):
    two_sets.today, window = "2018-12-01", {"at": "2018-12-01", "notice_deadline": "2019-07-01"}
    two_sets.apply(offered(**window), offered(tcc="ten", **window))
    two_sets.refuses(extend(2018, mw=21), saying="at most 20 MW")
    two_sets.apply(extend(2018, mw=20))
    two_sets.refuses(extend(2018, extends="ten", tcc="y", mw=31), saying="at most 30 MW")
    two_sets.apply(extend(2018, extends="ten", tcc="y", mw=30))
    assert two_sets.held("2019-11-01") == {"LSE": 50}


def test_the_right_to_extend_follows_load(paid_up):
    paid_up.apply(reassign(25, "2025-01-01"), offered(), offered(tcc="fp/NEW"))
    assert paid_up.sums("fixed-price-offers", "participant", "eligible_mw") == {"LSE": 40, "NEW": 10}
