from datetime import date

import pytest

from tests.support.fixed_price import (
    AWARD,
    TWO_YEARS,
    award,
    charged,
    convert,
    deadlines,
    eta,
    nominate,
    noted,
    notice,
    pay,
    priced,
    reassign,
    renewal,
    run,
    year_from,
)
from tests.support.market import bid, centralized, clear, do, grant, line, parties


def test_they_last_two_years_at_the_first_two_year_rounds_price_paid_yearly(opened):
    opened.apply(notice(), bid("B", 500, 3000), clear())
    assert opened.report("fixed-price-offers")[0]["price"] == 1500
    opened.apply(nominate(), AWARD, pay(60_000, "2018-05-01"), run("2019-05-01"))
    row = award(opened)
    assert (row["kind"], row["start"], row["end"]) == ("non_historic", date(2018, 5, 1), date(2020, 4, 30))
    assert charged(opened) == {"fixed_price_charge": -120_000, "payment": 60_000}
    assert charged(opened, "TO1")["fixed_price_revenue"] == 120_000


def test_an_unbundled_right_counts_once_against_load(opened):
    """Both of its legs end in the zone."""
    opened.apply(do("register_point", point="BUS", zone="Y"))
    right = grant("LSE", 20, pow="BUS", tcc="g", **TWO_YEARS)
    (intent,) = opened.apply(right, do("unbundle", holder="LSE", tcc="g", via=["Y"]), notice())[-1:]
    assert intent.held_mw == 20


def test_the_price_is_never_below_zero(opened):
    opened.apply(notice(), priced(-3000), nominate(), AWARD)
    assert award(opened)["price"] == 0


def test_nominations_share_five_percent_of_capacity_through_their_scaling_factor(opened):
    opened.apply(notice(mw=60), notice("NEW", 40), bid("B", 500, 3000), clear())
    events = opened.apply(nominate(mw=60), nominate("NEW", 40, tcc="fq"), AWARD)
    assert events[2].scale == 16
    opened.apply(bid("B", 2000, 10, round="2"), clear("2"))
    assert opened.held("2018-05-01") == {"B": 950, "LSE": 30, "NEW": 20}


def test_the_share_is_at_most_five_percent_and_follows_the_round_that_prices_it(market):
    five_years = {"start": "2018-05-01", "end": "2023-04-30"}
    market.refuses(line(1000), centralized(("1", 94, TWO_YEARS), fixed_price_percent=6), saying="at most 5 percent")
    market.apply(line(1000), centralized(("0", 50, five_years), ("1", 45, TWO_YEARS), fixed_price_percent=5))
    market.apply(
        notice(mw=90), bid("B", 999, 1, round="0"), bid("B", 999, 1), clear("0"), clear(), nominate(mw=90), AWARD
    )
    assert market.held("2018-05-01") == {"B": 950, "LSE": 50}


def test_a_late_award_gets_only_what_the_rounds_left(opened):
    opened.apply(notice(), bid("B", 500, 3000), clear(), bid("B", 790, 10, round="2"), clear("2"), nominate(), AWARD)
    assert (award(opened)["mw"], noted(opened, "cleared first")) == (10, True)


@pytest.mark.parametrize(
    ("changes", "eligible_mw"),
    [({}, 30), ({"certified_load_mw": 95.5}, 25), ({"limit_mw": 12}, 12), ({"average_load_mw": 200}, 40)],
)
def test_load_less_other_rights_into_the_zone_limits_the_purchase(opened, changes, eligible_mw):
    opened.apply(do("register_point", point="BUS", zone="Y"), eta(), convert(tcc="old"))
    opened.apply(grant("LSE", 20, "grandfathered_right", pow="BUS", **year_from("2019-05-01")), notice(**changes))
    assert opened.report("fixed-price-offers")[0]["eligible_mw"] == eligible_mw


def test_rights_that_an_agent_holds_for_the_lse_count(opened):
    opened.apply(*parties("AGENT", roles=["eta_agent"]), eta(holder="AGENT", on_behalf_of="LSE"), convert(tcc="old"))
    opened.refuses(notice(average_load_mw=50), saying="holds 50 MW into Y, and its average hourly load")
    opened.apply(notice("AGENT", on_behalf_of="LSE"))
    opened.refuses(notice(), saying="AGENT has already given notice")


@pytest.mark.parametrize(
    ("changes", "saying"),
    [
        ({"certified": False}, "not certified"),
        ({"average_load_mw": 0}, "served no load"),
        ({"at": "2018-02-02"}, "deadline for notices"),
        ({"participant": "B"}, "lacks the role lse"),
        ({"zone": "Z"}, "unknown point"),
    ],
)
def test_a_notice_outside_the_rules_is_refused(opened, changes, saying):
    opened.apply(do("set_fixed_price_deadlines", auction="T", notice_deadline="2018-02-01"))
    assert deadlines(opened) == [("2018-02-01", "T", None)]
    opened.refuses(notice() | changes, saying=saying)


def test_a_nomination_keeps_to_its_notice_its_price_and_its_deadline(opened):
    opened.apply(do("register_point", point="W"), notice())
    opened.apply(do("set_fixed_price_deadlines", auction="T", nomination_deadline="2018-03-01"))
    opened.refuses(nominate(), saying="round 1 of T has not cleared")
    opened.apply(priced(3000), nominate(mw=30))
    opened.refuses(notice("NEW"), saying="before the first round")
    opened.refuses(nominate("NEW", tcc="fq"), saying="gave no notice")
    opened.refuses(nominate(poi="W"), saying="did not list the POI W")
    opened.refuses(nominate(mw=11, tcc="fq"), saying="may nominate 40 MW into Y, not 41 MW")
    opened.refuses(nominate(at="2018-03-02"), saying="deadline for nominations")
    opened.apply(nominate(mw=0))
    opened.refuses(AWARD, saying="no Fixed Price TCCs are nominated")
    opened.apply(nominate(), AWARD)
    opened.refuses(AWARD, saying="already been awarded")


def test_a_rerun_keeps_the_rounds_share_and_reprices_the_award(opened):
    opened.apply(notice(), bid("B", 500, 3000, bid="b"), clear(), nominate(), AWARD, pay(60_000, "2018-04-01"))
    opened.apply(do("correct_bid", auction="T", round="1", bid="b", price=2000, reason="typo"))
    opened.apply(do("rerun_round", auction="T", round="1", reason="typo"))
    assert opened.held("2018-05-01") == {"B": 200, "LSE": 40}
    assert (award(opened)["price"], charged(opened)["fixed_price_charge"]) == (1000, -40_000)
    opened.apply(run("2019-05-01"))
    assert award(opened)["owing"] == 20_000


def test_their_dispute_period_follows_the_auction_which_must_be_final_first(bought):
    final = do("finalize_fixed_price", tcc="fp", at="2018-03-06")
    bought.refuses(final, saying="follows the close of auction T")
    bought.apply(clear("2"), do("close_auction", auction="T", at="2018-03-01"))
    bought.refuses(final | {"at": "2018-03-05"}, saying="runs until 2018-03-06")
    bought.refuses(final, saying="finalize_auction first")
    bought.apply(do("finalize_auction", auction="T", at="2018-03-06"), final)
    assert award(bought)["final"]


def test_they_renew_yearly_at_the_one_year_price_for_ten_years_in_all(bought):
    for year in range(2020, 2028):
        bought.apply(*renewal(year, str(year - 1) if year > 2020 else "fp"))
    assert (award(bought, "2027")["price"], bought.held("2028-04-30")) == (2027, {"LSE": 40})
    bought.refuses(*renewal(2028, "2027"), saying="total of ten years")


def test_a_renewal_stays_below_the_load_and_within_the_tccs(bought):
    bought.apply(grant("LSE", 60, **year_from("2020-05-01")))
    bought.refuses(*renewal(2020, "fp"), saying="would equal or exceed")
    bought.refuses(*renewal(2020, "fp", 39, certified_load_mw=98), saying="98 MW of load that LSE certified")
    bought.refuses(*renewal(2020, "fp", 41), saying="may renew 40 MW")
    bought.refuses(*renewal(2021, "fp", 39), saying="ends on 2020-04-30")
    bought.apply(*renewal(2020, "fp", 39))
    bought.refuses(*renewal(2021, "2020", 40), saying="may renew 39 MW")


def test_the_auction_keeps_room_for_a_renewal_even_when_rerun(bought):
    auction, intent, _, nomination = renewal(2020, "fp")
    bought.apply(auction, intent, bid("B", 2000, 10, auction="2020"), clear(auction="2020"), nomination | {"mw": 30})
    bought.apply(do("rerun_round", auction="2020", round="1", reason="a check"))
    assert bought.held("2020-05-01") == {"B": 960, "LSE": 30}


def test_a_renewal_under_notice_has_room_before_a_conversion_and_is_never_reduced(bought):
    auction, intent, first_round, nomination = renewal(2020, "fp")
    bought.apply(auction, intent, eta(holder="NEW", mw=1000, end="2020-04-30"))
    bought.apply(convert(tcc="old", mw=1000, start="2020-05-01"), first_round)
    assert award(bought, "old")["mw"] == 960
    bought.refuses(line(990), nomination, saying="branch 1")
    bought.apply(nomination)
    assert award(bought, "2020")["mw"] == 40


@pytest.mark.parametrize("by", ["declining", "silence"])
def test_not_renewing_forfeits_further_renewals(bought, by):
    *before, nomination = renewal(2020, "fp")
    bought.apply(pay(120_000, "2018-05-01", in_advance=True), *before)
    bought.apply(do("set_fixed_price_deadlines", auction="2020", nomination_deadline="2020-03-01"))
    bought.apply(nomination | {"mw": 0} if by == "declining" else run("2020-03-02"))
    bought.refuses(nomination | {"at": "2020-03-02"}, saying="deadline for nominations")
    if by == "declining":
        bought.refuses(nomination, saying="forfeited its right to renew")
    assert deadlines(bought) == []


@pytest.mark.parametrize("late", [run("2018-05-02"), pay(1, "2018-05-02")])
def test_a_missed_payment_forfeits_renewals_with_no_cure_and_stays_owing(bought, late):
    bought.apply(late)
    bought.refuses(*renewal(2020, "fp"), saying="an annual payment was missed")
    assert (bought.held("2019-01-01"), award(bought)["owing"] >= 59_999) == ({"LSE": 40}, True)


def test_the_right_to_renew_follows_load(bought):
    bought.apply(reassign(25, "2019-01-01"), *renewal(2020, "fp/NEW", 10))
    assert bought.held("2020-05-01") == {"NEW": 10}


def test_the_award_and_the_share_go_before_their_auction_is_cancelled(opened):
    def reverse(kind):
        return do("reverse", position=opened.report("log", type=kind)[0]["position"], reason="a slip")

    cancel = do("amend_auction", auction="T", cancel=True, reason="a slip")
    opened.apply(grant("TO1", 100, "etcnl", **TWO_YEARS), notice(), bid("B", 500, 3000), clear(), nominate(), AWARD)
    opened.refuses(reverse("RoundCleared"), saying="fp takes its price from T, so first reverse event")
    opened.apply(reverse("FixedPriceAwarded"), do("catch_up"), reverse("RoundCleared"), cancel)
    assert opened.held("2018-05-01") == {"TO1": 100}
