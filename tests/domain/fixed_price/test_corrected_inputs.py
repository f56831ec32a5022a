"""A price or an offer gives what it would have given if its inputs had been right the first time."""

from decimal import Decimal

import pytest

from tests.support.fixed_price import (
    AWARD,
    COMPUTED,
    FLAT,
    TWO_YEARS,
    auctions,
    award,
    congestion,
    convert,
    deflator,
    eta,
    extend,
    nominate,
    noted,
    notice,
    offered,
    past_auction,
    pay,
    priced,
    renewal,
    run,
    year_from,
)
from tests.support.market import centralized, do, grant, prices

FINALIZE = do("finalize_fixed_price", tcc="fp", at="2018-02-01")
# One day at $1 an hour more adds 24 / 2 / 2 = $6.
DEARER_DAY = prices("2017-07-01", "2017-07-01", correct="reissued", X=0, Y=300)
REVISED_DEFLATOR = deflator(y2015=101)


def reprice(auction, price, **more):
    return do("correct_round_prices", auction=auction, round="0", prices={"Y": price}, reason="typo", **more)


def stale(market):
    return [(row["kind"], row["subject"]) for row in market.report("stale")]


def told(market, participant="LSE"):
    rows = market.report("correction-notices", participant=participant)
    return [(row["subject"], row["kind"], row["before"], row["after"]) for row in rows]


@pytest.fixture
def computed(market):
    """The price is $15,272."""
    market.apply(FLAT, *congestion(), *auctions(), eta(), COMPUTED)
    return market


def test_a_day_ahead_correction_leaves_the_price_stale_until_it_catches_up(computed):
    computed.apply(*DEARER_DAY)
    assert noted(computed, "the price of fp is now out of date")
    (row,) = computed.report("stale")
    assert "$15,278.00 a MW-year, not $15,272.00" in row["cause"]
    assert "2017-07-01" in row["cause"]
    computed.refuses(FINALIZE, saying="price of fp is stale")
    computed.apply(do("catch_up"), FINALIZE)
    assert (award(computed)["price"], stale(computed)) == (15_278, [])
    assert told(computed) == [("tcc fp", "fixed_price_charge", -15_272 * 500, -15_278 * 500)]


def test_a_day_ahead_correction_that_leaves_the_path_alone_makes_nothing_stale(computed):
    computed.apply(*prices("2017-07-01", "2017-07-01", correct="reissued", X=100, Y=300))
    assert (computed.notes, stale(computed)) == ([], [])


@pytest.mark.parametrize(
    ("correction", "price"),
    [
        ([reprice("2017-11-01", 16_800)], 15_372),
        ([*DEARER_DAY, do("catch_up")], 15_278),
        ([*DEARER_DAY, do("correct_fixed_price", tcc="fp", reason="reissued")], 15_278),
    ],
)
def test_a_corrected_input_does_not_bring_a_revised_deflator_with_it(computed, correction, price):
    computed.apply(REVISED_DEFLATOR)
    assert stale(computed) == []
    computed.apply(*correction)
    assert award(computed)["price"] == price


def test_a_mistyped_deflator_is_taken_in_on_request(computed):
    computed.apply(REVISED_DEFLATOR, do("correct_fixed_price", tcc="fp", reason="the deflator was mistyped"))
    # November and December 2015 have 1,465 hours at $2, which now count for 100 / 101.
    assert award(computed)["price"] == round(15_272 - Decimal(2 * 1465) / 101 / 4, 2)


def test_a_price_set_by_hand_no_longer_follows_its_inputs(computed):
    computed.apply(*DEARER_DAY, do("correct_fixed_price", tcc="fp", price=15_272, reason="it stands"), FINALIZE)
    assert (award(computed)["price"], award(computed)["final"]) == (15_272, True)


@pytest.mark.parametrize("election", [{"replaces": "fp"}, {"start": "2009-11-01"}])
def test_an_election_follows_the_price_that_it_took(market, election):
    market.today = "2008-08-01"
    ten = do("elect_ten_years", eta="e", tcc="ten", mw=20, certified=True, **election)
    market.apply(eta(end="2008-10-31"), convert(start="2008-11-01", years=5, mw=20), ten)
    market.apply(do("correct_fixed_price", tcc="fp", price=900, reason="misread"))
    assert (award(market, "ten")["price"], market.report("stale", kind="price")) == (900, [])
    assert [subject for subject, *_ in told(market)] == ["tcc fp", "tcc ten"]
    assert market.apply(do("correct_fixed_price", tcc="ten", price=900, reason="misread")) == []
    market.apply(do("correct_fixed_price", tcc="ten", price=800, reason="a slip"))
    market.refuses(FINALIZE | {"tcc": "ten"}, saying="price of ten is stale")


def test_an_open_offer_follows_its_round_openly(paid_up):
    paid_up.apply(*past_auction("2027-05-01", (100, 1000)), offered(price=None))
    paid_up.apply(reprice("2027-05-01", 1200, at="2027-07-01"))
    assert noted(paid_up, "from $1,000.00 to $1,200.00")
    assert told(paid_up) == [("tcc fp", "extension_price", 1000, 1200)]
    assert paid_up.report("fixed-price-offers")[0]["price"] == 1200
    paid_up.apply(extend())
    assert award(paid_up, "x2028")["price"] == 1200


def test_a_correction_is_not_dated_before_the_award(converted):
    early = do("correct_fixed_price", tcc="fp", price=900, reason="misread", at="2018-01-14")
    converted.refuses(early, saying="dated 2018-01-14, before event")


def test_a_future_date_does_not_end_an_awards_dispute_period(market):
    market.today = None
    market.apply(eta(), convert())
    market.refuses(FINALIZE | {"at": "2199-01-01"}, saying="a later `at` does not end it")


@pytest.mark.parametrize("renewal_first", [True, False])
def test_a_purchase_and_a_renewal_share_the_load_in_either_order(bought, renewal_first):
    bought.today = "2020-02-01"
    rounds = ("1", 20, {"start": "2020-05-01", "end": "2022-04-30"}), ("2", 75, year_from("2020-05-01"))
    notices = [notice(mw=100, auction="2020"), renewal(2020, "fp")[1]]
    bought.apply(centralized(*rounds, auction="2020", fixed_price_percent=5))
    bought.apply(*(notices[::-1] if renewal_first else notices), priced(3000, "2020"))
    bought.refuses(nominate(mw=61, auction="2020", tcc="more"), saying="may nominate 60 MW")
    bought.apply(nominate(mw=60, auction="2020", tcc="more"), AWARD | {"auction": "2020"})
    bought.apply(priced(2000, "2020") | {"round": "2"}, renewal(2020, "fp")[3])
    assert bought.held("2020-05-01") == {"LSE": 100}


def test_rights_gained_after_the_notice_count_against_the_load(opened):
    opened.apply(notice(), priced(3000), nominate(), grant("LSE", 70, **TWO_YEARS))
    assert stale(opened) == [("notice", "T")]
    opened.refuses(AWARD, saying="may nominate 30 MW")
    opened.apply(nominate(mw=30), AWARD)
    assert opened.held("2018-05-01") == {"LSE": 100}


def test_rent_does_not_become_final_on_tccs_whose_cure_period_has_passed(converted):
    month = {"month": "2019-06", "at": "2019-07-05"}
    converted.apply(*prices("2019-06-01", "2019-06-30", X=0, Y=200), do("settle_month", **month))
    assert stale(converted) == [("deadline", "fp")]
    for at in ("2019-07-05", "2019-05-02", None):
        converted.refuses(do("finalize_month", **month | {"at": at}), saying="run_deadlines")
    converted.apply(do("catch_up", at=None), do("finalize_month", **month))
    assert converted.owed(kind="congestion_rent") == {}
    assert [kind for _, kind, *_ in told(converted)] == ["congestion_rent"]


def test_a_default_does_not_hold_back_the_months_before_it(converted):
    month = {"month": "2019-04", "at": "2019-07-05"}
    converted.apply(*prices("2019-04-01", "2019-04-30", X=0, Y=200), do("settle_month", **month))
    converted.apply(do("finalize_month", **month))
    assert converted.owed(kind="congestion_rent") == {"LSE": 50 * 2 * 720}


def test_deadlines_are_overdue_by_the_day_that_the_history_has_reached(converted):
    assert stale(converted) == []
    assert converted.apply(do("catch_up", at=None)) == []
    assert [row["subject"] for row in converted.report("stale", on="2019-05-01")] == ["fp"]
    converted.apply(run("2019-05-01"), pay(50_000, "2019-05-02"))
    assert converted.report("stale", on="2020-04-30") == []
