from datetime import date
from decimal import Decimal

from domain.fixed_price.events import FixedPriceBilled, FixedPriceSurrendered
from tests.support.fixed_price import award, charged, convert, deadlines, eta, explained, noted, pay, run
from tests.support.market import do, grant, line, monthly_auction, offer, prices, transfer

MAY = {"start": "2018-05-01", "end": "2018-05-31"}


def test_each_year_is_billed_once_on_its_first_day(converted):
    assert deadlines(converted) == [("2019-05-01", "fp", 50_000)]
    assert converted.apply(run("2019-04-30")) == []
    converted.apply(run("2019-05-01"), run("2019-05-08"))
    assert charged(converted) == {"fixed_price_charge": -100_000, "payment": 50_000}
    assert deadlines(converted) == [("2019-05-01", "fp", 50_000), ("2020-05-01", "fp", 50_000)]
    assert len(converted.report("deadlines", last="2019-12-31", first="2019-01-01")) == 1


def test_revenue_goes_to_the_transmission_owners_to_the_cent(converted):
    assert converted.owed(kind="fixed_price_revenue") == {"TO1": Decimal("33333.33"), "TO2": Decimal("16666.67")}
    assert "TO2's share is 1 / 3" in explained(converted, FixedPriceBilled, posting=2)


def test_partial_payments_add_up_until_the_last_day_of_the_cure_week(converted):
    converted.apply(run("2019-05-02"), pay(20_000, "2019-05-03"))
    assert (award(converted)["owing"], noted(converted, "$30,000.00 is still owing")) == (30_000, True)
    converted.apply(pay(30_000, "2019-05-08T23:59"), run("2019-06-01"))
    assert (award(converted)["status"], award(converted)["paid_through"]) == ("active", date(2020, 4, 30))


def test_a_missed_payment_surrenders_that_year_and_all_later_ones(converted):
    before = converted.position
    converted.apply(run("2025-01-01"))
    assert (converted.held("2019-04-30"), converted.held("2019-05-01")) == ({"LSE": 50}, {})
    assert (charged(converted), deadlines(converted)) == ({"fixed_price_charge": -50_000, "payment": 50_000}, [])
    assert sum(converted.owed(kind="fixed_price_revenue").values()) == 50_000
    assert (award(converted)["status"], award(converted)["surrendered_from"]) == ("surrendered", date(2019, 5, 1))
    assert converted.report("fixed-price", as_of=before)[0]["status"] == "active"
    converted.refuses(pay(50_000, "2019-05-09"), saying="surrendered from 2019-05-01")


def test_a_late_payment_is_refused_even_before_deadlines_are_run(converted):
    converted.refuses(pay(50_000, "2019-05-09"), saying="cure period for 2019-05-01 to 2020-04-30 ended on 2019-05-08")


def test_a_part_payment_does_not_save_them_and_is_refunded(converted):
    converted.apply(pay(49_999.99, "2019-05-01"), run("2019-05-09"))
    assert (converted.held("2019-05-01"), award(converted)["owing"]) == ({}, Decimal("-49999.99"))
    converted.apply(do("refund_fixed_price", tcc="fp", amount=49_999.99, reason="surrendered"))
    assert converted.owed(participant="LSE") == {}


def test_surrender_takes_the_second_term_and_the_right_to_it(market):
    second = convert(tcc="fp2", start="2023-05-01", years=5)
    market.apply(eta(), convert(years=5), second, run("2018-05-09"))
    assert (market.report("holdings"), award(market, "fp2")["status"]) == ([], "surrendered")
    market.apply(eta(eta="f"), convert(eta="f", tcc="fq", years=5), run("2018-05-09"))
    market.refuses(second | {"eta": "f", "tcc": "fq2"}, saying="forfeited its right to renew")


def test_a_final_month_keeps_its_rent_and_its_share_of_the_bill(market):
    market.apply(eta(), convert(), pay(50_000, "2018-05-01"), *prices(**MAY, X=0, Y=100))
    market.apply(do("settle_month", month="2018-05"), do("finalize_month", month="2018-05"))
    market.apply(do("refund_fixed_price", tcc="fp", amount=50_000, reason="it bounced"), run("2018-06-15"))
    assert (market.held("2018-05-31"), market.held("2018-06-01")) == ({"LSE": 50}, {})
    assert deadlines(market) == [("2018-05-01", "fp", round(Decimal(50_000) * 31 / 365, 2))]
    assert "16700 / 18250 MW-days" in explained(market, FixedPriceSurrendered)
    market.apply(pay(4246.58, "2018-07-01"))
    assert deadlines(market) == []


def test_a_timely_payment_that_was_recorded_late_undoes_the_surrender(converted):
    converted.apply(do("surrender_fixed_price", tcc="fp", start="2022-05-01"), run("2019-06-01"))
    converted.refuses(pay(50_000, "2019-05-09", reason="late"), saying="cure period")
    converted.apply(pay(50_000, "2019-05-07", reason="the bank's advice came late"))
    assert (converted.held("2022-04-30"), converted.held("2022-05-01")) == ({"LSE": 50}, {})
    assert charged(converted) == {"fixed_price_charge": -100_000, "payment": 100_000}
    assert award(converted)["surrendered_from"] == date(2022, 5, 1)


def test_a_surrender_stands_once_its_capacity_is_sold(converted):
    converted.apply(run("2019-06-01"), line(60), grant("B", 20, start="2019-07-01", end="2019-07-31"))
    converted.refuses(pay(50_000, "2019-05-07", reason="late advice"), saying="would sell capacity twice")


def test_an_lse_may_elect_to_stop_from_a_year_not_yet_paid_for(converted):
    converted.refuses(do("surrender_fixed_price", tcc="fp", start="2018-05-01"), saying="such as 2019-05-01")
    converted.apply(do("surrender_fixed_price", tcc="fp", start="2019-05-01"), run("2020-01-01"))
    assert (converted.held("2019-05-01"), charged(converted)["fixed_price_charge"]) == ({}, -50_000)


def test_overpayment_is_refused_unless_it_is_meant_for_later_years(converted):
    converted.refuses(pay(50_000, "2018-05-02"), saying="give in_advance")
    converted.refuses(pay(50_000.01, "2019-03-01"), saying="more than the $50,000.00 owing")
    converted.refuses(pay(0.001, "2019-03-01"), saying="whole number of cents")
    converted.apply(pay(50_000, "2019-03-01"), pay(120_000, "2019-03-02", in_advance=True))
    assert (award(converted)["paid_through"], award(converted)["owing"]) == (date(2022, 4, 30), 30_000)


def test_they_are_sold_only_for_days_that_are_paid_for(market):
    market.apply(line(100), eta(), convert(), monthly_auction(rounds=[{"round": "1", **MAY}]))
    market.refuses(transfer("LSE", "B", 10, **MAY), saying="not paid for from 2018-05-01")
    market.refuses(offer("LSE", 10, 5), saying="not paid for from 2018-05-01")
    market.apply(pay(50_000, "2018-04-01"), offer("LSE", 10, 5), transfer("LSE", "B", 10, end="2019-04-30"))
    market.refuses(transfer("LSE", "B", 10, end="2019-05-01"), saying="not paid for from 2019-05-01")
    assert market.held("2019-04-30") == {"LSE": 40, "B": 10}


def test_a_sale_with_no_end_runs_to_the_last_day_paid_for(converted):
    converted.apply(transfer("LSE", "B", 10, at="2018-06-01"))
    assert "ends on 2019-04-30" in converted.notes[0]
    assert (converted.held("2019-04-30"), converted.held("2019-05-01")) == ({"LSE": 40, "B": 10}, {"LSE": 50})
    converted.refuses(transfer("LSE", "B", 10, at="2019-05-02"), saying="not paid for from 2019-05-01")


def test_a_sale_leaves_the_renewal_right_with_the_lse(market):
    market.apply(eta(), convert(years=5), pay(250_000, "2018-01-15", in_advance=True))
    market.apply(transfer("LSE", "NEW", 50, primary_holder=True), convert(tcc="fp2", start="2023-05-01", years=5))
    assert (market.held("2023-04-30"), market.held("2023-05-01")) == ({"NEW": 50}, {"LSE": 50})


def test_a_buyer_keeps_its_tccs_when_the_sellers_payment_comes_back(converted):
    converted.apply(transfer("LSE", "B", 10, end="2019-04-30"))
    converted.apply(do("refund_fixed_price", tcc="fp", amount=50_000, reason="it bounced"), run("2018-06-01"))
    assert (converted.held("2018-06-01"), charged(converted)) == ({"B": 10}, {"fixed_price_charge": -10_000})
