from decimal import Decimal

import pytest

from tests.support.market import NOVEMBER, do, grant, parties, points, prices, transfer

SETTLE = do("settle_month", month="2017-11")
FINALIZE = do("finalize_month", month="2017-11")


@pytest.fixture
def market(market):
    market.apply(*parties("A B"), *points("X Y"))
    return market


@pytest.fixture
def november(market):
    """$2 an hour from X to Y, for 721 hours."""
    market.apply(*prices(**NOVEMBER, X=-50, Y=150))
    return market


@pytest.mark.parametrize(
    ("day", "hours"), [("2017-11-05", 25), ("2018-03-11", 23), ("2006-10-29", 25), ("2006-11-05", 24)]
)
def test_a_day_has_the_hours_of_its_own_years_rules(market, day, hours):
    market.apply(*prices(day, day, X=0, Y=100), grant("A", 1, start=day, end=day))
    (row,) = market.report("rents", first=day, last=day)
    assert (row["priced_hours"], row["amount"]) == (hours, hours)


def test_rent_may_be_negative_and_only_tccs_earn_it(november):
    kinds = ("grandfathered_right", "etcnl", "original_residual")
    november.apply(grant("A", 1, poi="Y", pow="X"), *(grant("B", 1, kind) for kind in kinds), SETTLE)
    assert november.owed() == {"A": -1442}


def test_rent_follows_the_primary_holder_day_by_day(november):
    november.apply(
        grant("A", 10), transfer("A", "B", 5), transfer("A", "B", 4, start="2017-11-30", primary_holder=True)
    )
    assert november.sums("rents", "participant", month="2017-11") == {"A": 14420 - 192, "B": 192}


def test_on_peak_is_sixteen_hours_of_each_weekday_with_no_holidays(november):
    november.apply(do("record_holding", holder="A", poi="X", pow="Y", mw=1, hours="on_peak", **NOVEMBER))
    assert november.sums("rents", "participant", "priced_hours", month="2017-11") == {"A": 22 * 16}


def test_a_line_is_rounded_once_however_many_runs_it_has(market):
    noon_only = prices("2017-11-01", "2017-11-02", X=0, Y=lambda hour: int(hour.hour == 12))
    market.apply(*noon_only, grant("A", "0.6"), transfer("A", "B", "0.1", start="2017-11-02", primary_holder=True))
    rows = market.report("rents", first="2017-11-01", last="2017-11-02", participant="A")
    assert ([row["mw"] for row in rows], sum(row["amount"] for row in rows)) == (
        [Decimal("0.6"), Decimal("0.5")],
        Decimal("0.01"),
    )


def test_a_missing_hour_is_counted_and_stops_the_settlement(market):
    def gap(day):
        return lambda hour: None if (hour.day, hour.hour) == (day, 3) else day * 100

    market.apply(*prices(**NOVEMBER, X=gap(7), Y=gap(9)), grant("A", 1))
    (row,) = market.report("rents", month="2017-11")
    assert (row["priced_hours"], row["missing_hours"], row["amount"]) == (719, 2, 719 * 2)
    market.refuses(
        SETTLE, saying="missing on 2017-11-07 at X\naction 1: Day-Ahead prices are missing on 2017-11-09 at Y"
    )
    market.apply(*prices(**NOVEMBER, X=700, Y=900), SETTLE)
    assert market.owed() == {"A": 721 * 2}


def test_prices_with_more_decimals_join_those_with_fewer(november):
    (finer,) = prices("2017-11-01", "2017-11-01", Z=15004)
    november.apply({**finer, "decimals": 4}, grant("A", 100, pow="Z"))
    assert november.sums("rents", "participant", first="2017-11-01", last="2017-11-01") == {"A": Decimal("4800.96")}


def test_a_revised_price_needs_a_reason_and_settles_as_a_difference(november):
    november.apply(grant("A", 10), SETTLE)
    assert november.apply(SETTLE, *prices(**NOVEMBER, Y=150)) == []
    november.refuses(
        *prices("2017-11-02", "2017-11-02", Y=151), saying="from 1.50 to 1.51; to revise them, give --correct"
    )
    november.apply(*prices("2017-11-02", "2017-11-02", correct="revised", Y=151), SETTLE)
    assert [row["amount"] for row in november.report("charges")] == [14420, Decimal("2.40")]


def test_a_late_transfer_settles_as_a_difference(november):
    november.apply(grant("A", 10), SETTLE, transfer("A", "B", 10, primary_holder=True))
    november.refuses(FINALIZE, saying="changed since it was settled")
    november.apply(SETTLE)
    assert november.owed() == {"B": 14420}


def test_a_final_month_refuses_only_what_would_change_its_rents(november):
    november.refuses(FINALIZE, saying="has not been settled")
    november.apply(grant("A", 10), SETTLE, FINALIZE)
    november.refuses(transfer("A", "B", 1, primary_holder=True), saying="2017-11 is final")
    november.refuses(grant("B", 1), saying="2017-11 is final")
    november.refuses(*prices("2017-11-02", "2017-11-02", correct="revised", Y=151), saying="2017-11 is final")
    november.apply(transfer("A", "B", 1), transfer("A", "B", 1, start="2017-12-01", primary_holder=True), SETTLE)
    assert [(row["amount"], row["status"]) for row in november.report("charges")] == [(14420, "final")]


def test_withdrawn_prices_are_missing_until_others_are_recorded(november):
    november.apply(grant("A", 10), SETTLE)
    november.apply(do("withdraw_prices", start="2017-11-29", end="2017-11-30", points=["Y"], reason="they were Z's"))
    assert "missing on 2017-11-29 to 2017-11-30 at Y" in november.report("stale")[0]["cause"]
    november.apply(*prices("2017-11-29", "2017-11-30", Y=50), do("catch_up"))
    assert november.owed() == {"A": 14420 - 10 * 48}


def test_a_day_whose_prices_are_withdrawn_is_no_longer_priced(november):
    withdrawal = do("withdraw_prices", start="2017-11-30", reason="they were October's")
    november.apply(withdrawal)
    assert november.report("months", month="2017-11")[0]["priced_days"] == 29
    november.refuses(withdrawal, saying="no such prices")


def test_a_final_month_keeps_the_prices_of_its_rents(november):
    november.today = "2017-12-05"
    november.apply(grant("A", 10), SETTLE, FINALIZE)
    november.refuses(do("withdraw_prices", start="2017-11-30", reason="late"), saying="2017-11 is final")


def test_a_slip_in_the_year_settles_nothing(market):
    assert market.apply(do("settle_month", month="2071-11")) == []
    assert market.notes == ["2071-11 has not begun, and has nothing to settle"]
