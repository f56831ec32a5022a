from datetime import date

import pytest

from tests.support.fixed_price import award, convert, deadlines, eta, noted, pay, run
from tests.support.market import bid, clear, do, grant, line, monthly_auction, network, parties

SECOND_TERM = {"tcc": "fp2", "start": "2023-05-01", "years": 5, "price": 1200, "at": "2023-01-15"}
DECADE = {"start": "2018-05-01", "end": "2028-04-30"}


@pytest.mark.parametrize(("years", "end"), [(5, date(2023, 4, 30)), (10, date(2028, 4, 30))])
def test_an_eta_converts_on_its_own_path_for_five_or_ten_years(market, years, end):
    market.apply(eta(), convert(years=years))
    (held,) = market.report("holdings")
    assert (held["kind"], held["poi"], held["pow"], held["mw"], held["end"]) == ("fixed_price", "X", "Y", 50, end)
    assert market.report("etas")[0]["status"] == "converted"


@pytest.mark.parametrize(
    ("changes", "saying"),
    [
        ({"years": 7}, "5 or 10 years"),
        ({"mw": 51}, "at most 50 MW"),
        ({"certified": False}, "not certified"),
        ({"certified_mw": 30}, "certified only 30 MW"),
        ({"start": "2018-06-01"}, "must start on 2018-05-01"),
        ({"nypa": True, "years": 5}, "ending in 2013"),
        ({"price": -1}, "price"),
        ({"eta": "f"}, "unknown ETA"),
    ],
)
def test_a_conversion_outside_the_rules_is_refused(market, changes, saying):
    market.apply(eta())
    market.refuses(convert(**changes), saying=saying)


def test_an_eta_converts_only_once(converted):
    converted.refuses(convert(tcc="again"), saying="already bought")
    converted.refuses(eta(), saying="already an ETA")


def test_an_eta_outside_table_1a_does_not_convert(market):
    market.apply(eta(table_1a=False))
    market.refuses(convert(), saying="Residual Transmission Capacity")


def test_the_higher_seasonal_quantity_may_be_taken(market):
    market.apply(eta(winter_mw=60), convert(mw=60))
    assert market.held("2018-07-01") == {"LSE": 60}


def test_attachment_l_counts_as_amended_at_conversion(market):
    market.apply(eta(), do("amend_eta", eta="e", mw=40, reason="Attachment L was amended"))
    market.refuses(convert(), saying="at most 40 MW")
    market.apply(convert(mw=40))
    market.refuses(do("amend_eta", eta="e", end="2018-03-31", reason="late"), saying="has been converted")


def test_a_terminated_eta_ends_its_grandfathered_right_and_converts_from_then(market):
    market.apply(grant("LSE", 50, tcc="g"), eta(right="g"), do("amend_eta", eta="e", end="2018-02-28", reason="ended"))
    assert (market.held("2018-02-28"), market.held("2018-03-01")) == ({"LSE": 50}, {})
    market.apply(convert(start="2018-03-01"))
    assert market.held("2018-03-01", by="kind") == {"fixed_price": 50}


def test_a_later_start_leaves_the_gap_to_reconfiguration_auctions(market):
    market.today = "2017-09-01"
    market.apply(line(50), eta(end="2017-11-15"), convert(), monthly_auction(), bid("B", 80, 5), clear())
    assert (market.held("2017-11-20"), market.held("2018-05-01")) == ({"B": 50}, {"LSE": 50})


def test_an_eta_that_ended_before_november_2008_starts_then(market):
    market.apply(eta(end="2005-06-30"))
    market.refuses(convert(start="2005-07-01"), saying="must start on 2008-11-01")
    market.apply(convert(start="2008-11-01"))
    assert award(market)["end"] == date(2018, 10, 31)


def test_notice_must_come_by_the_deadline(market):
    market.apply(eta(notice_deadline="2018-01-14", transmission_owner="TO1"))
    assert deadlines(market) == [("2018-01-14", "e", None)]
    market.refuses(convert(), saying="deadline for notice")
    market.apply(run("2018-01-15"))
    assert (deadlines(market), market.report("etas")[0]["status"]) == ([], "lapsed")
    market.apply(do("amend_eta", eta="e", notice_deadline="2018-01-15", reason="extended"), convert())
    assert award(market)["status"] == "active"


def test_five_years_renew_once_at_a_new_price(market):
    market.apply(eta(), convert(years=5))
    market.refuses(convert(**SECOND_TERM | {"years": 7}), saying="second term is 5 years from 2023-05-01")
    market.refuses(convert(**SECOND_TERM | {"mw": 51}), saying="at most 50 MW")
    market.refuses(convert(**SECOND_TERM | {"at": "2023-05-01"}), saying="renewed by 2023-04-30")
    market.apply(convert(**SECOND_TERM))
    assert (award(market, "fp2")["price"], award(market, "fp2")["end"]) == (1200, date(2028, 4, 30))
    market.refuses(convert(**SECOND_TERM | {"tcc": "fp3", "renews": "fp2"}), saying="already bought")


def test_nypa_customers_get_five_years_and_then_seven(market):
    market.today = "2013-01-15"
    market.apply(eta(end="2013-10-31"))
    market.refuses(convert(start="2013-11-01", nypa=True), saying="5 years, and then 7")
    market.apply(convert(start="2013-11-01", nypa=True, years=5))
    market.refuses(convert(tcc="fp2", start="2018-11-01", years=5), saying="second term is 7 years")
    market.apply(convert(tcc="fp2", start="2018-11-01", years=7))
    assert award(market, "fp2")["end"] == date(2025, 10, 31)


def test_nypa_customers_may_certify_with_the_second_term(market):
    market.today = "2013-01-15"
    market.apply(eta(end="2013-10-31"), convert(start="2013-11-01", years=5))
    market.apply(convert(tcc="fp2", start="2018-11-01", years=7))
    assert "NYPA's customers alone" in market.notes[0]
    assert award(market, "fp2")["end"] == date(2025, 10, 31)
    market.refuses(convert(tcc="fp3", renews="fp2", start="2025-11-01", years=5), saying="to 2025-10-31, is already")


def test_seven_years_need_an_eta_that_ended_in_2013(market):
    market.apply(eta(), convert(years=5))
    market.refuses(convert(tcc="fp2", start="2023-05-01", years=7), saying="second term is 5 years")


def elect(**more):
    return do("elect_ten_years", **{"eta": "e", "tcc": "ten", "mw": 50, "certified": True, "at": "2009-06-01"} | more)


def test_five_years_from_2008_become_ten_at_the_same_price_and_renew_no_more(market):
    market.apply(eta(end="2008-10-31"), convert(start="2008-11-01", years=5, at="2008-08-01"))
    market.refuses(elect(replaces="fp", price=900), saying="keep the price")
    market.apply(elect(replaces="fp"))
    assert (award(market, "ten")["price"], market.held("2018-10-31")) == (1000, {"LSE": 50})
    market.refuses(convert(tcc="fp2", start="2013-11-01", years=5, at="2013-01-01"), saying="already bought")


def test_what_was_not_taken_in_2008_may_be_taken_once_at_that_price(market):
    market.apply(eta(end="2008-10-31"), convert(start="2008-11-01", mw=20, at="2008-08-01"))
    market.refuses(elect(start="2009-11-01"), saying="at most 30 MW")
    market.refuses(elect(start="2009-12-01", mw=30), saying="start with a Capability Period")
    market.apply(elect(start="2009-11-01", mw=25))
    assert (award(market, "ten")["price"], award(market, "ten")["end"]) == (1000, date(2019, 10, 31))
    market.refuses(elect(start="2010-05-01", mw=5, tcc="more"), saying="one-time")


def test_elections_keep_to_their_period_and_to_the_etas_of_2008(market):
    market.apply(eta(), eta(eta="old", end="2007-12-31", notice_deadline="2009-05-31"))
    market.refuses(elect(start="2018-05-01", price=1), saying="has no election")
    market.refuses(elect(eta="old", start="2009-11-01", price=1), saying="deadline for notice")
    market.refuses(elect(eta="old", start="2009-11-01", at="2009-05-31"), saying="missing on 2006-05-01 to 2008-04-30")


def test_a_conversion_is_reduced_to_what_fits_in_every_part_of_its_term(market):
    counterflow = grant("B", 30, poi="Y", pow="X", start="2018-05-01", end="2019-04-30")
    market.apply(line(100.7), grant("B", 70, **DECADE), counterflow, eta(), convert())
    assert noted(market, "reduced fp from 50 MW to 30 MW")
    assert market.held("2018-05-01", participant="LSE") == {"LSE": 30}


def test_the_tighter_season_decides(market):
    seasons = {"summer": "weak", "winter": "grid"}
    market.apply(line(40, "weak"), line(100), eta(), convert(network=seasons))
    assert award(market)["mw"] == 40


def test_a_conversion_with_no_room_or_no_point_on_the_network_is_refused(market):
    market.apply(line(70), grant("B", 70, **DECADE), eta(), network("X Z", [(1, 2, 0.1, 10)], "other"))
    market.refuses(convert(network="grid"), saying="not one MW fits")
    market.refuses(convert(network="other"), saying="does not have")


def test_without_a_network_the_test_is_skipped_and_says_so(market):
    market.apply(eta(), convert())
    assert noted(market, "feasibility was not tested")


def test_their_capacity_is_not_sold_at_auction(converted):
    may = [{"round": "1", "start": "2018-05-01", "end": "2018-05-31"}]
    converted.apply(line(80), monthly_auction(rounds=may), bid("B", 80, 5), clear())
    assert converted.held("2018-05-01") == {"LSE": 50, "B": 30}


def test_only_an_lse_or_its_agent_converts(market):
    market.apply(*parties("AGENT", roles=["eta_agent"]), eta(eta="own", holder="AGENT"), eta(eta="b", holder="B"))
    market.refuses(convert(eta="own"), saying="on its own behalf")
    market.refuses(convert(eta="b"), saying="lacks the role lse")
    market.apply(eta(holder="AGENT", on_behalf_of="LSE"), convert(), pay(50_000, "2018-05-01"))
    assert (market.held("2018-05-01"), award(market)["on_behalf_of"]) == ({"AGENT": 50}, "LSE")


def test_the_lse_needs_credit_for_an_annual_payment(market):
    market.apply(eta(), do("register_participant", participant="LSE", credit_limit=49_999))
    market.refuses(convert(), saying="only $49,999.00 of free credit")
    market.apply(do("register_participant", participant="LSE", signed_statement=False))
    market.refuses(convert(mw=10), saying="no signed statement")


def test_awards_are_posted_without_their_holder(converted):
    (row,) = converted.report("posted-fixed-price")
    assert (row["poi"], row["pow"], row["mw"], row["price"]) == ("X", "Y", 50, 1000)
    assert "LSE" not in row.values()


def test_a_late_conversion_that_finds_no_room_names_a_step_that_makes_some(market):
    later = grant("B", 100, tcc="g", start="2018-05-01", end="2018-10-31", at="2018-03-01")
    market.apply(line(100), eta(), later)
    market.refuses(convert(at="2018-01-15"), saying="buy TCCs back with retire")
    retirement = do("retire", holder="B", tcc="g", mw=50, price=0, reason="sold twice", at="2018-03-02")
    market.apply(retirement, convert(at="2018-01-15"))
    assert market.held("2018-05-01") == {"B": 50, "LSE": 50}
