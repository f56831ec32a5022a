from decimal import Decimal

import pytest

from tests.support.capacity import SEASONS, SUMMER, etcnl, rows
from tests.support.market import (
    NOVEMBER,
    WINTER,
    YEAR,
    bid,
    centralized,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    offer,
    owners,
    parties,
    transfer,
)

DECEMBER = {"start": "2017-12-01", "end": "2017-12-31"}
JANUARY = {"start": "2018-01-01", "end": "2018-01-31"}
QUARTER = {"start": "2017-11-01", "end": "2018-01-31"}
NEXT_YEAR = {"start": "2018-11-01", "end": "2019-10-31"}


@pytest.fixture
def market(market):
    market.apply(*owners("TO LIPA"), *parties("A B C"), line(100))
    return market


def single_round(kind, term, **more):
    return monthly_auction(kind=kind, rounds=[{"round": "1", "percent": 100, **term}], **more)


def won(market):
    return market.sums("awards", "participant", "mw")


@pytest.mark.parametrize(
    ("kind", "first", "second"), [("balance_of_period", NOVEMBER, DECEMBER), ("end_state", WINTER, SUMMER)]
)
@pytest.mark.parametrize(
    ("long_price", "owed"),
    [(10, {"A": -60 * 9, "B": -40 * 7, "C": -40 * 2}), (8, {"A": -40 * 8, "B": -360, "C": -120})],
)
def test_long_and_short_bids_compete_and_prices_add_up(market, kind, first, second, long_price, owed):
    # At $8 the long bid is marginal. Of the prices that sum to 8, at most 7 and 2, those least in norm are 6 and 2.
    market.apply(single_round(kind, {"start": first["start"], "end": second["end"]}))
    market.apply(bid("A", 60, long_price), bid("B", 60, 7, **first), bid("C", 60, 2, **second), clear())
    assert market.owed(kind="auction_purchase") == owed


def test_each_month_of_a_balance_of_period_auction_has_its_own_rights_and_network(market):
    networks = {"summer": "grid", "winter": "grid", "2018-01": "outage"}
    market.apply(
        line(50, "outage"), grant("C", 30, **DECEMBER), single_round("balance_of_period", QUARTER, network=networks)
    )
    months = (NOVEMBER, DECEMBER, JANUARY)
    market.apply(*(bid("A", 500, price, **month) for price, month in enumerate(months, 1)), clear())
    assert rows(market, "awards", "start mw price") == [
        ("2017-11-01", 100, 1),
        ("2017-12-01", 70, 2),
        ("2018-01-01", 50, 3),
    ]


def test_some_months_of_a_tcc_are_sold_in_a_balance_of_period_auction(market):
    market.apply(grant("A", 100), single_round("balance_of_period", QUARTER))
    market.apply(offer("A", 20, 1, **DECEMBER), bid("B", 50, 4, **DECEMBER), clear())
    assert [market.held(day)["A"] for day in ("2017-11-30", "2017-12-01", "2018-01-01")] == [100, 80, 100]
    assert market.owed() == {"A": 80, "B": -80}


@pytest.mark.parametrize(
    ("kind", "term", "part"), [("balance_of_period", QUARTER, {"end": "2017-11-15"}), ("end_state", YEAR, NOVEMBER)]
)
def test_a_bid_for_part_of_a_period_is_rejected(market, kind, term, part):
    market.apply(single_round(kind, term), bid("A", 1, 1, **part))
    assert "sells whole" in market.report("bids")[0]["reason"]


def test_an_end_state_bid_wins_in_all_its_periods_or_in_none(market):
    market.apply(grant("C", 70, **SUMMER), centralized(("1", 50, YEAR), ("2", 50, YEAR), kind="end_state"))
    market.apply(bid("A", 500, 10), bid("B", 500, 3, **WINTER), clear())
    assert rows(market, "awards", "participant mw price") == [("A", 15, 10), ("B", 35, 3)]


def test_the_transitional_auction_sells_etcnl_and_residual_tccs_before_any_direct_sale(market):
    market.apply(etcnl("set", 60), grant("TO", 30, "original_residual"), grant("C", 10))
    market.apply(monthly_auction(kind="transitional"))
    sale = transfer("TO", "B", 5, action="direct_sale", tcc="set", **DECEMBER)
    market.refuses(sale, saying="no Direct Sales until the Transitional Auction T clears (2000 edition, 8.2)")
    market.apply(offer("C", 4), bid("A", 500, 2), clear(), sale)
    assert market.owed() == {"A": -94 * 2, "TO": 90 * 2, "C": 4 * 2}


def test_the_transitional_auction_has_one_round_and_no_stages(market):
    market.refuses(centralized(("1", 50, WINTER), ("2", 50, WINTER), kind="transitional"), saying="single round")
    market.refuses(centralized(("1", 100, WINTER), ("2", None, WINTER), kind="transitional"), saying="no Stage 2")


def test_on_peak_and_off_peak_rounds_count_clear_and_pay_apart(market):
    on, off = ({**WINTER, "hours": hours} for hours in ("on_peak", "off_peak"))
    market.apply(etcnl("set", 100), centralized(("on1", 25, on), ("on2", 75, on), ("off", 100, off)))
    market.apply(bid("B", 500, 1, "off"), clear("off"), bid("A", 500, 4, "on1"), clear("on1"))
    market.apply(bid("A", 500, 6, "on2"), clear("on2"))
    assert rows(market, "awards", "hours mw") == [("off_peak", 100), ("on_peak", 25), ("on_peak", 75)]
    assert market.owed() == {"A": -550, "B": -100, "TO": 650}
    assert market.held("2018-01-01", kind="etcnl") == {}


def test_the_on_peak_hours_of_a_tcc_are_sold_by_themselves(market):
    market.apply(grant("A", 100), monthly_auction(rounds=[{"round": "1", "hours": "on_peak", **NOVEMBER}]))
    market.apply(offer("A", 30), bid("B", 30, 2), clear())
    assert market.held("2017-11-01", by="hours", participant="A") == {"all": 70, "off_peak": 30}


def test_a_year_fits_both_seasons_networks_and_quantities(market):
    # Summer has 80 - 20 MW of room, and winter 100 - 10. The year takes half of 60, and the winter what is left of 90.
    market.apply(line(80, "hot"), line(100, "cold"), grant("C", 20, winter_mw=10, **YEAR))
    market.apply(centralized(("year", 50, YEAR), ("half", 50, WINTER), network=SEASONS))
    market.apply(bid("A", 500, 5, "year"), clear("year"), bid("B", 500, 2, "half"), clear("half"))
    assert won(market) == {"A": 30, "B": 60}


def test_a_year_is_resold_as_six_months_and_its_second_half_is_kept(market):
    market.apply(centralized(("year", 25, YEAR), ("half", 75, WINTER)), bid("A", 90, 10, "year"), clear("year"))
    market.apply(offer("A", 20, 3, "half"), bid("B", 200, 6, "half"), clear("half"))
    assert (market.held("2018-04-30"), market.held("2018-05-01")) == ({"A": 5, "B": 95}, {"A": 25})
    assert market.owed(participant="A") == {"A": -25 * 10 + 20 * 6}


@pytest.fixture
def stage_two(market):
    market.apply(centralized(("1", 100, WINTER), *((name, None, WINTER) for name in "abcd")), bid("A", 100, 1), clear())
    return market


def statuses(market):
    return [row["status"] for row in market.report("rounds")][1:]


def test_stage_two_ends_when_nobody_offers(stage_two):
    stage_two.apply(bid("B", 5, 9, "a"), bid("B", 5, 9, "b"), clear("a"))
    assert statuses(stage_two) == ["cleared", "cancelled", "cancelled", "cancelled"]
    stage_two.refuses(clear("b"), saying="nobody offered to sell in round a (2000 edition, 9.1)")


def test_stage_two_ends_after_two_consecutive_rounds_without_a_trade(stage_two):
    stage_two.apply(offer("A", 5, 9, "a"), bid("B", 5, 9.5, "a"), clear("a"), offer("A", 5, 9, "b"), clear("b"))
    assert statuses(stage_two) == ["cleared", "cleared", "open", "open"]
    stage_two.apply(offer("A", 5, 9, "c"), offer("A", 90, 9, "d"), clear("c"))
    assert statuses(stage_two)[-1] == "cancelled"
    stage_two.apply(transfer("A", "B", 95))


def test_rounds_recorded_with_prices_alone_do_not_end_stage_two(stage_two):
    stage_two.apply(*(do("record_round", auction="T", round=name, prices={"X": 0}) for name in "ab"))
    assert statuses(stage_two) == ["cleared", "cleared", "open", "open"]


def test_the_iso_ends_stage_two_by_its_own_criteria(stage_two):
    stage_two.apply(do("end_stage_two", auction="T", round="b", reason="thin bidding"))
    assert statuses(stage_two) == ["open", "cancelled", "cancelled", "cancelled"]


def test_a_later_starting_round_stands_outside_the_hundred_percent(market):
    market.apply(etcnl("set", 80, start="2017-11-01", end="2019-10-31"), grant("C", 20, **NEXT_YEAR))
    market.apply(centralized(("1", 100, WINTER), ("later", 5, NEXT_YEAR)))
    market.apply(bid("B", 500, 7, "later"), clear("later"), bid("A", 500, 2), clear())
    assert rows(market, "rounds", "round scale") == [("1", 1), ("later", 20)]
    assert won(market) == {"A": 100, "B": 4}
    assert market.sums("charges", "round", kind="capacity_payment") == {"later": 4 * 7, "1": 80 * 2}


def test_withheld_capacity_stays_out_of_centralized_auctions_and_is_sold_monthly(market):
    market.apply(grant("LIPA", 30, "withheld"), centralized(("1", 100, WINTER)), bid("A", 500, 2), clear())
    month = {"auction": "M"}
    market.apply(monthly_auction(**month), bid("B", 500, 3, **month), clear(**month))
    assert won(market) == {"A": 70, "B": 30}
    assert market.owed(**month) == {"B": -90, "LIPA": 90}
    assert [market.held(day).get("LIPA") for day in ("2017-11-30", "2017-12-01")] == [None, 30]


def test_a_recorded_round_gives_the_same_money_and_holdings_as_our_own(market):
    def outcome(auction, day):
        return market.sums("charges", "kind", auction=auction), market.owed(auction=auction), market.held(day)

    market.apply(etcnl("set", 60, **YEAR), grant("C", 30, **YEAR))
    market.apply(centralized(("1", 100, WINTER)), offer("C", 10, 1), bid("A", 500, 2.125), clear())
    awards = [{"participant": "A", "mw": 80}, {"participant": "C", "mw": 10, "side": "sell"}]
    given = {"prices": {"X": 1, "Y": 3.125}, "awards": [{"poi": "X", "pow": "Y", **each} for each in awards]}
    market.apply(
        centralized(("1", 100, SUMMER), auction="R", network=None), do("record_round", auction="R", round="1", **given)
    )
    assert outcome("R", "2018-05-01") == outcome("T", "2017-11-01")
    assert market.owed(auction="R") == {"A": -170, "C": Decimal("21.25"), "TO": 127.5, "UNALLOCATED": Decimal("21.25")}


def test_a_recorded_round_of_several_periods_sums_their_prices(market):
    periods = [
        {**month, "prices": {"X": 0, "Y": price}} for month, price in ((NOVEMBER, 1), (DECEMBER, 2), (JANUARY, 4))
    ]
    award = {"participant": "A", "poi": "X", "pow": "Y", "mw": 10, "start": "2017-12-01"}
    recorded = do("record_round", auction="T", round="1", periods=periods, awards=[award])
    market.apply(single_round("balance_of_period", QUARTER))
    market.refuses(recorded | {"periods": periods[:2]}, saying="priced periods are")
    market.refuses(recorded | {"awards": [award | {"end": "2017-12-15"}]}, saying="no prices for exactly")
    market.refuses(recorded | {"awards": [award | {"side": "sell"}]}, saying="A has only 0 MW")
    market.apply(recorded)
    assert market.owed(participant="A") == {"A": -10 * (2 + 4)}
