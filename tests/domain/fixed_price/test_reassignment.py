from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from domain.core.errors import Refused
from tests.support.fixed_price import SETUP, audit, award, convert, eta, noted, pay, reassign, run
from tests.support.market import Market, do, transfer


def test_they_follow_load_rounded_down_for_the_rest_of_their_term(converted):
    converted.apply(reassign(33, "2018-08-01"))
    assert converted.held("2018-07-31") == {"LSE": 50}
    assert converted.held("2028-04-30", by="primary_holder") == {"LSE": 34, "NEW": 16}
    assert converted.sums("fixed-price", "tcc", "mw") == {"fp": 34, "fp/NEW": 16}


def test_less_than_one_tcc_moves_nothing(converted):
    converted.apply(reassign(1.9, "2018-08-01"))
    assert (converted.held("2019-01-01"), noted(converted, "less than one TCC")) == ({"LSE": 50}, True)


def test_each_lse_pays_for_its_own_from_the_next_year_and_defaults_alone(converted):
    converted.apply(reassign(33, "2018-08-01"), run("2019-05-01"))
    assert converted.owed(kind="fixed_price_charge") == {"LSE": -84_000, "NEW": -16_000}
    converted.apply(pay(16_000, "2019-05-01", "fp/NEW"), run("2019-06-01"))
    assert converted.held("2019-06-01") == {"NEW": 16}


def test_an_assignee_loses_only_the_days_that_the_assignor_did_not_pay_for(converted):
    converted.apply(reassign(50, "2019-08-01"))
    converted.refuses(transfer("NEW", "B", 5, start="2019-08-01", end="2019-08-31"), saying="not paid for")
    converted.apply(run("2019-06-01"), pay(25_000, "2020-05-01", "fp/NEW"))
    converted.apply(transfer("NEW", "B", 5, start="2020-05-01", end="2020-05-31"))
    assert (converted.held("2020-04-30"), converted.held("2020-05-01")) == ({}, {"NEW": 20, "B": 5})
    assert converted.owed(kind="fixed_price_charge") == {"LSE": -50_000, "NEW": -25_000}


def test_renewal_rights_follow_the_load(market):
    market.apply(eta(), convert(years=5), reassign(40, "2019-05-01"))
    second = convert(tcc="fp2", start="2023-05-01", years=5)
    market.refuses(second, saying="at most 30 MW")
    market.apply(second | {"mw": 30}, second | {"mw": 20, "tcc": "new2", "renews": "fp/NEW"})
    assert market.held("2023-05-01") == {"LSE": 30, "NEW": 20}


def test_a_term_already_renewed_follows_too(market):
    market.apply(eta(), convert(years=5), convert(tcc="fp2", start="2023-05-01", years=5, mw=40))
    market.apply(reassign(50, "2022-01-01"), reassign(100, "2022-06-01"))
    assert (market.held("2022-01-01"), market.held("2023-05-01")) == ({"LSE": 25, "NEW": 25}, {"NEW": 40})
    assert award(market)["status"] == "reassigned"


@pytest.mark.parametrize(
    ("changes", "saying"),
    [
        ({"to": "B"}, "lacks the role lse"),
        ({"to": "LSE"}, "already has"),
        ({"load_mw": 101}, "more than the total"),
        ({"start": "2028-05-01"}, "ends on 2028-04-30"),
    ],
)
def test_a_reassignment_outside_the_rules_is_refused(converted, changes, saying):
    converted.refuses(reassign(33, "2018-08-01") | changes, saying=saying)


@settings(max_examples=10)
@given(st.lists(st.tuples(st.sampled_from("pppprcd"), st.integers(0, 3), st.integers(1, 100)), min_size=4, max_size=14))
def test_after_any_history_each_lse_owes_what_its_awards_say_and_no_mw_appear(tmp_path_factory, steps):
    market = Market(tmp_path_factory.mktemp("fixed") / "ledger.db")
    with market.app:
        market.apply(*SETUP, eta(), convert(), pay(50_000, "2018-05-01"))
        day = date(2018, 11, 1)
        for step, index, number in steps:
            rows = market.report("fixed-price")
            row, day = rows[index % len(rows)], day + timedelta(days=number)
            to = {"LSE": "NEW", "NEW": "LSE"}[row["participant"]]
            action = {
                "p": pay(row["mw"] * row["price"] or 1, day, row["tcc"], in_advance=True),
                "r": reassign(number, day + timedelta(days=4 * number), tcc=row["tcc"], to=to),
                "c": do("correct_fixed_price", tcc="fp", price=950 + number, reason="recount", at=day),
                "d": run(day),
            }[step]
            try:
                market.apply(action)
            except Refused:
                assert step != "d"
        market.apply(run(day))
        owed = {name: -amount for name, amount in market.owed().items() if name in ("LSE", "NEW")}
        assert owed == market.sums("fixed-price", "participant", "owing")
        assert sum(market.held(day).values()) <= 50
        assert all(row["mw"] > 0 for row in market.report("holdings"))
        audit(market)
