"""Payments, answers and moves of load give the same result whenever they are recorded."""

from itertools import permutations

import pytest

from domain.fixed_price.events import FixedPriceYearAssumed
from tests.support.fixed_price import (
    SETUP,
    award,
    charged,
    convert,
    deadlines,
    eta,
    explained,
    extend,
    noted,
    offered,
    pay,
    reassign,
    renewal,
    run,
)
from tests.support.market import MemoryMarket, do, prices

STOP = do("surrender_fixed_price", tcc="fp", start="2024-05-01")
DAYS = ("2019-04-30", "2019-05-01", "2019-07-01", "2020-05-01", "2024-05-01")


def outcome(*actions):
    market = MemoryMarket()
    market.today = "2018-01-15"
    market.apply(*SETUP, eta(), convert(), pay(50_000, "2018-05-01"), *actions, run("2019-06-01"))
    assert [str(each) for each in market.findings() if each.verdict == "fault"] == []
    money = {kind: market.owed(kind=kind) for kind in ("fixed_price_charge", "payment")}
    return money, [market.held(day) for day in DAYS]


def moved(start, at="2019-04-01"):
    return reassign(40, start, at=at)


@pytest.mark.parametrize(
    "facts",
    [
        [pay(50_000, "2019-05-08")],
        [pay(20_000, "2019-05-02"), pay(30_000, "2019-05-03")],
        [pay(20_000, "2019-05-02")],
        [STOP | {"start": "2019-05-01", "at": "2019-04-01"}],
        [moved("2019-05-01")],
        [moved("2019-06-01")],
        [moved("2019-01-01", at="2019-05-20")],
        [moved("2019-05-01"), pay(30_000, "2019-05-01")],
        [moved("2019-06-01"), pay(50_000, "2019-05-01")],
        [STOP | {"at": "2019-04-15"}, moved("2019-05-01"), pay(30_000, "2019-05-01")],
    ],
)
@pytest.mark.parametrize("deadlines_run", ["2019-05-01", "2019-06-01"])
def test_the_order_of_recording_changes_nothing(facts, deadlines_run):
    in_time = outcome(*sorted(facts, key=lambda each: each["at"]))
    for order in permutations([*facts, run(deadlines_run)]):
        assert outcome(*order) == in_time


@pytest.mark.parametrize("old_lse_pays", [0, 30_000, 50_000])
def test_each_lses_payment_for_the_year_of_a_move_counts_in_any_order(old_lse_pays):
    facts = [pay(20_000, "2019-05-02", "fp/NEW"), run("2019-06-01")]
    if old_lse_pays:
        facts.append(pay(old_lse_pays, "2019-05-03"))
    outcomes = [outcome(moved("2019-06-01"), *order) for order in permutations(facts)]
    july = {"LSE": 30, "NEW": 20} if old_lse_pays == 50_000 else {"NEW": 20}
    assert [held[2] for _, held in outcomes] == [july] * len(outcomes)
    charges = {(money["fixed_price_charge"]["LSE"], money["payment"]["NEW"]) for money, _ in outcomes}
    assert charges == {(-100_000 if old_lse_pays == 50_000 else -50_000, 20_000)}


def test_a_move_recorded_after_the_bill_takes_its_share_of_the_bill(converted):
    converted.apply(run("2019-05-01"), moved("2019-05-01"))
    assert converted.owed(kind="fixed_price_charge") == {"LSE": -80_000, "NEW": -20_000}
    rows = converted.report("correction-notices", participant="LSE", kind="fixed_price_charge")
    assert [row["change"] for row in rows] == [9 * 20_000]


def test_the_new_lse_gets_a_cure_week_from_the_day_that_a_move_is_reported(converted):
    converted.apply(run("2019-06-01"), moved("2019-01-01", at="2019-07-01"))
    assert deadlines(converted)[0] == ("2019-07-01", "fp/NEW", 20_000)
    converted.apply(pay(20_000, "2019-07-08", "fp/NEW"), run("2019-08-01"))
    assert converted.held("2019-05-01") == {"NEW": 20}


def test_a_final_years_charge_stays_where_it_is(converted):
    converted.apply(
        pay(50_000, "2019-04-01"), do("finalize_fixed_price", tcc="fp", at="2019-04-01"), moved("2019-05-01")
    )
    assert noted(converted, "is final, so it stays with LSE")
    assert converted.owed(kind="fixed_price_charge") == {"LSE": -100_000}


def test_the_new_lse_keeps_its_mw_by_paying_the_years_price_within_the_cure_period(converted):
    converted.apply(moved("2019-06-01"), run("2019-05-01"), pay(20_000, "2019-05-08", "fp/NEW"), run("2019-05-10"))
    assert (converted.held("2019-05-31"), converted.held("2019-06-01")) == ({}, {"NEW": 20})
    assert charged(converted, "NEW") == {"fixed_price_charge": -20_000, "payment": 20_000}
    assert charged(converted) == {"fixed_price_charge": -50_000, "payment": 50_000}
    assert "20 MW x $1,000.00 = $20,000.00" in explained(converted, FixedPriceYearAssumed)


@pytest.mark.parametrize("payment", [pay(19_999, "2019-05-02", "fp/NEW"), pay(20_000, "2019-05-09", "fp/NEW")])
def test_too_little_or_too_late_does_not_keep_them(converted, payment):
    converted.apply(moved("2019-06-01"), payment, run("2019-05-10"))
    assert (converted.held("2020-04-30"), converted.held("2020-05-01")) == ({}, {"NEW": 20})


def test_if_the_old_lse_pays_after_all_the_new_ones_money_goes_to_its_next_year(converted):
    converted.apply(moved("2019-06-01"), pay(20_000, "2019-05-02", "fp/NEW"), pay(50_000, "2019-05-03"))
    converted.apply(run("2020-06-01"))
    assert charged(converted, "NEW") == {"fixed_price_charge": -20_000, "payment": 20_000}
    assert converted.held("2020-06-01") == {"NEW": 20}


def test_an_elected_stop_years_ahead_does_not_block_a_move_today(converted):
    converted.apply(STOP, moved("2019-05-01"))
    assert (converted.held("2024-04-30"), converted.held("2024-05-01")) == ({"LSE": 30, "NEW": 20}, {})
    assert str(award(converted, "fp/NEW")["end"]) == "2024-04-30"
    more = convert(tcc="more", renews="fp/NEW", start="2024-05-01", years=4, mw=20, at="2020-01-01")
    converted.refuses(more, saying="forfeited its right to renew")
    converted.refuses(moved("2024-05-01"), saying="is surrendered")


def test_a_late_payment_does_not_bring_rent_back_into_a_final_month(converted):
    converted.apply(run("2019-06-01"), *prices("2019-05-01", "2019-05-31", X=0, Y=100))
    converted.apply(do("settle_month", month="2019-05"), do("finalize_month", month="2019-05"))
    converted.refuses(pay(50_000, "2019-05-02"), saying="2019-05 is final")


@pytest.mark.parametrize(("amounts", "renews"), [((60_000,), True), ((1, 59_999), True), ((59_999,), False)])
def test_a_timely_non_historic_payment_keeps_the_right_to_renew(bought, amounts, renews):
    bought.apply(run("2018-05-02"), *(pay(amount, "2018-05-01") for amount in amounts))
    if renews:
        bought.apply(pay(60_000, "2019-05-01"), *renewal(2020, "fp"))
        assert bought.held("2020-05-01") == {"LSE": 40}
    else:
        bought.refuses(*renewal(2020, "fp"), saying="an annual payment was missed")


@pytest.mark.parametrize("answer", [extend(), do("decline_extension", tcc="fp", at="2028-01-31")])
def test_a_timely_answer_to_an_offer_counts_after_its_deadline_was_run(paid_up, answer):
    paid_up.apply(offered(), run("2028-02-01"))
    paid_up.refuses(answer | {"at": "2028-02-01"}, saying="no answer by its deadline")
    paid_up.apply(answer, offered(2028), extend(2028))
    assert paid_up.held("2029-05-01") == {"LSE": 50}


def test_a_timely_conversion_counts_after_its_deadline_was_run(market):
    market.apply(eta(notice_deadline="2018-01-15"), run("2018-02-01"), convert())
    assert market.report("etas")[0]["status"] == "converted"


def test_a_timely_second_term_counts_after_the_first_has_ended(market):
    market.apply(eta(), convert(years=5), pay(250_000, "2018-01-15", in_advance=True), run("2023-05-01"))
    second = convert(tcc="fp2", start="2023-05-01", years=5)
    market.refuses(second | {"at": "2023-05-01"}, saying="forfeited")
    market.apply(second | {"at": "2023-04-30"})
    assert market.held("2023-05-01") == {"LSE": 50}


def test_a_timely_renewal_counts_after_its_deadline_was_run(bought):
    *before, nomination = renewal(2020, "fp")
    bought.apply(pay(120_000, "2018-05-01", in_advance=True), *before)
    bought.apply(do("set_fixed_price_deadlines", auction="2020", nomination_deadline="2020-03-01"), run("2020-03-02"))
    bought.apply(nomination)
    assert bought.held("2020-05-01") == {"LSE": 40}


def test_a_move_that_is_typed_in_with_no_date_is_billed_on_the_usual_days(converted):
    converted.apply(moved("2019-05-01", at=None), run("2019-05-01"))
    assert converted.owed(kind="fixed_price_charge") == {"LSE": -80_000, "NEW": -20_000}


def test_a_move_that_is_recorded_after_a_later_one_takes_its_share_first(converted):
    converted.apply(moved("2021-05-01"), moved("2019-05-01"))
    assert converted.held("2021-05-01", by="tcc") == {
        "fp": 18,
        "fp/NEW": 12,
        converted.report("fixed-price")[-1]["tcc"]: 20,
    }
