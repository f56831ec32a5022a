from decimal import Decimal

import pytest

from domain.fixed_price.events import FixedPriceBilled
from tests.support.fixed_price import (
    COMPUTED,
    FLAT,
    auctions,
    award,
    congestion,
    deflator,
    eta,
    explained,
    noted,
    past_auction,
    run,
    year_from,
)
from tests.support.market import do, points, prices


def test_the_price_is_the_mean_of_the_last_four_auctions_and_two_years_of_congestion(market):
    later = [each | {"at": "2018-03-01"} for each in past_auction("2018-05-01", (100, 77_777))]
    market.apply(FLAT, *congestion(), *past_auction("2015-11-01", (100, 55_555)), *auctions(), *later, eta(), COMPUTED)
    assert award(market)["price"] == (13_000 + 17_544) / 2


def test_both_parts_are_adjusted_for_inflation_and_explained(market):
    market.apply(deflator(y2015=100, y2016=102, y2017=105), *congestion(), *auctions(), eta(), COMPUTED)
    from_auctions = ((10_000 + 12_000) * Decimal(105) / 102 + 14_000 + 16_000) / 4
    from_congestion = 2 * ((61 * 24 + 1) * Decimal(105) / 100 + 366 * 24 * Decimal(105) / 102 + 304 * 24 - 1) / 2
    assert award(market)["price"] == round((from_auctions + from_congestion) / 2, 2) == Decimal("15518.68")
    market.apply(run("2018-05-01"))
    text = explained(market, FixedPriceBilled)
    assert "50 MW x $15,518.68 a MW-year = $775,934.00" in text
    assert "mean $10,000.00 x 105 / 102 (2016 Q2) = $10,294.1176" in text
    assert "2015-11: 721 hours, $1,442.00 x 105 / 100 (2015 Q4) = $1,514.10" in text
    assert text.count(" hours, ") == 24


def test_the_latest_deflator_stands_in_for_quarters_not_yet_published(market):
    market.apply(deflator(y2015=100, y2016=100), *congestion(), *auctions(), eta(), COMPUTED)
    assert (award(market)["price"], noted(market, "stands in")) == (15_272, True)


def test_later_starting_stage_two_and_six_month_rounds_do_not_count(market):
    others = [
        {"round": "six", "percent": 50, "start": "2017-11-01", "end": "2018-04-30"},
        {"round": "two", "stage": 2, **year_from("2017-11-01")},
        {"round": "later", "percent": 5, **year_from("2018-11-01")},
    ]
    last = past_auction("2017-11-01", (50, 16_000), also=others)
    market.apply(FLAT, *congestion(), *auctions()[:-3], *last, eta(), COMPUTED)
    assert award(market)["price"] == 15_272


def test_the_price_is_never_below_zero(market):
    market.apply(FLAT, *congestion(), *auctions(sign=-2), eta(), COMPUTED, run("2019-06-01"))
    assert (award(market)["price"], award(market)["status"]) == (0, "active")


@pytest.mark.parametrize(
    ("zone", "prohibited", "price"),
    [("LONGIL", [["Y", "X"]], 17_544), ("K", [["X", "Y"]], 17_544), ("K", [], 15_272), ("J", [["X", "Y"]], 15_272)],
)
def test_zone_k_is_priced_on_congestion_alone_if_it_was_closed_to_bids(market, zone, prohibited, price):
    market.apply(do("register_point", point="Y", zone=zone), FLAT, *congestion(), *auctions(prohibited=prohibited))
    market.apply(eta(), COMPUTED)
    assert award(market)["price"] == price


@pytest.mark.parametrize(
    ("prohibited", "price"),
    [
        ([["W", "Y"]], 15_272),
        ([["Y", "X"]], 15_272),
        ([["X", "K"]], 15_272),
        ([["X", "Y"]], 17_544),
        ([["W", "K"], ["X", "K"]], 17_544),
    ],
)
def test_zone_k_is_closed_only_by_barring_the_tccs_own_path_or_the_whole_zone(market, prohibited, price):
    *earlier, result, close = auctions(prohibited=prohibited)
    result["prices"] |= {"W": 5, "K": 7}
    market.apply(*points("W K"), do("register_point", point="Y", zone="K"), FLAT, *congestion())
    market.apply(*earlier, result, close, eta(), COMPUTED)
    assert award(market)["price"] == price


def test_every_missing_input_is_named(market):
    hourly = [*prices("2015-11-01", "2017-10-29", X=0, Y=200), *prices("2017-10-30", "2017-10-31", X=0)]
    market.apply(deflator(y2016=100, y2017=100), *hourly, *auctions()[4:], eta())
    market.refuses(
        COMPUTED, saying="no completed Centralized auction is recorded for the Capability Period from 2016-05"
    )
    market.refuses(COMPUTED, saying="missing on 2017-10-30 to 2017-10-31 at Y")
    market.refuses(COMPUTED, saying="deflator is missing for the quarters from 2015-10-01")


def test_a_price_follows_a_corrected_round_until_it_is_final(market):
    market.apply(FLAT, *congestion(), *auctions(), eta(), COMPUTED)
    market.apply(do("correct_round_prices", auction="2017-11-01", round="0", prices={"Y": 16_800}, reason="typo"))
    assert award(market)["price"] == 15_372
    market.apply(deflator(y2015=101))
    market.apply(
        do("correct_round_prices", auction="2017-11-01", round="0", prices={"X": 1, "Y": 16_801}, reason="shift")
    )
    assert award(market)["price"] == 15_372
    market.apply(do("finalize_fixed_price", tcc="fp", at="2018-02-01"))
    market.apply(do("correct_round_prices", auction="2017-11-01", round="0", prices={"Y": 1}, reason="typo"))
    assert (award(market)["price"], noted(market, "keeps its price")) == (15_372, True)


def test_a_correction_computes_the_price_again_on_corrected_congestion(market):
    market.apply(FLAT, *congestion(), *auctions(), eta(), COMPUTED)
    market.apply(*prices("2017-07-01", "2017-07-01", correct="reissued", X=0, Y=300))
    market.apply(do("correct_fixed_price", tcc="fp", reason="prices were reissued", at="2018-06-01"))
    assert award(market)["price"] == 15_272 + 6


def test_a_revised_deflator_replaces_the_old_values_but_bases_do_not_mix(market):
    market.apply(FLAT)
    assert market.apply(FLAT) == []
    (event,) = market.apply(deflator(y2016=100, y2017=101))
    assert (len(event.values), noted(market, "revised the deflator for 4")) == (4, True)
    market.refuses(deflator(y2017=94), saying="another base year")
    market.apply(deflator(y2015=93, y2016=93, y2017=94), deflator(y2018=120))
    assert noted(market, "jumps between 2017-10-01 and 2018-01-01")
    market.refuses(FLAT | {"values": {"2017-02-01": 1}}, saying="not the first day of a quarter")
