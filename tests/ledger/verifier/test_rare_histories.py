"""Sound histories that few markets have. Each test states the result, and its fixture then runs the checks."""

from decimal import Decimal

import pytest

from domain.auctions.events import CapacityPaid
from domain.trading.events import PrimaryHolderElected
from tests.support import expansions, fixed_price
from tests.support.capacity import REDUCE, allocate_aars, convert_aars, convert_etcnl, correct, etcnl, sold_out
from tests.support.forgery import Forgery, mention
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
    points,
    transfer,
)

AUGUST = {"at": "2017-08-01"}
RERUN = do("rerun_round", auction="T", round="1", reason="upheld")
ELECT = do("elect_primary_holder", owner="B", tcc="set")


@pytest.fixture
def rules(rules):
    rules.apply(*parties("A B C"), *parties("LSE BLUE", roles=["lse"]), *parties("DEV", roles=["expander"]))
    rules.apply(*owners("TO"), line(100))
    return rules


@pytest.mark.parametrize(("at", "mw"), [("2017-08-01", 100), ("2017-09-01", 70)])
def test_a_rerun_counts_a_termination_only_if_it_is_dated_before_the_round(rules, at, mw):
    rules.apply(grant("C", 30, tcc="g"), monthly_auction(), *sold_out())
    rules.apply(do("terminate_agreement", tcc="g", end="2017-10-31", reason="ended", at=at), RERUN)
    assert rules.held("2017-11-15") == {"A": mw}


def test_a_rerun_does_not_count_a_fixed_price_award_that_is_only_dated_earlier(rules):
    rules.apply(monthly_auction(), *sold_out(), fixed_price.eta(end="2017-10-31", poi="Y", pow="X", **AUGUST))
    rules.apply(fixed_price.convert(start="2017-11-01", mw=20, **AUGUST), RERUN)
    assert rules.held("2017-11-15") == {"A": 100, "LSE": 20}


def test_a_rerun_counts_an_incremental_award_once_if_its_acceptance_is_recorded_late(rules):
    rules.apply(expansions.request(expansions.mw(20)), expansions.award(expansions.mw(20), **AUGUST))
    rules.apply(monthly_auction(), *sold_out(), expansions.accept(**AUGUST), RERUN)
    assert rules.held("2017-11-15") == {"A": 80, "DEV": 20}


def test_a_rerun_does_not_count_nominations_that_are_only_dated_earlier(rules):
    term = fixed_price.TWO_YEARS
    rules.apply(etcnl("set", 60, **term), centralized(("1", 45, term), ("2", 50, term), fixed_price_percent=5))
    rules.apply(fixed_price.notice(mw=4), *sold_out(), fixed_price.nominate(mw=4, **AUGUST), fixed_price.AWARD | AUGUST)
    assert [each.mw for each in rules.apply(RERUN) if isinstance(each, CapacityPaid)] == [27]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ([], [convert_etcnl("set", 4, **AUGUST)]),
        ([convert_etcnl("set", 4)], [correct()]),
        ([clear()], [correct(None, convert_etcnl("set", 4))]),
    ],
)
def test_a_rerun_counts_another_auctions_capacity_step_that_belongs_before_it(rules, before, after):
    where = {"auction": "U", "round": "1"}
    rules.apply(etcnl("set", 100), centralized(("1", 100, WINTER)), *before)
    rules.apply(monthly_auction(auction="U"), bid("A", 60, 10, bid="a", **where), clear(**where), *after)
    rules.apply(do("correct_bid", bid="a", mw=500, reason="keyed wrongly", **where), RERUN | where)
    assert rules.held("2017-11-15", kind="auction") == {"A": 96}


def test_a_set_that_is_granted_after_bidding_began_is_released_only_by_a_rerun_of_the_first_round(rules):
    rules.apply(centralized(("1", 50, WINTER), ("2", 50, WINTER)), *sold_out(), etcnl("late", 20), *sold_out("2"))
    assert rules.owed(kind="capacity_payment") == {}
    rules.apply(RERUN)
    assert rules.owed(kind="capacity_payment") == {"TO": 20 * 10}


@pytest.mark.parametrize(
    ("sets", "shifted"),
    [
        ({"small": 5}, ["1"]),
        ({"one": 40, "other": 20}, ["4", "2"]),
        ({"one": 70, "other": 20}, ["4.666666667", "1.333333333"]),
    ],
)
def test_sets_stand_behind_aars_by_their_mw_and_up_to_their_annual_share(rules, sets, shifted):
    rules.apply(*(etcnl(name, mw, **YEAR) for name, mw in sets.items()))
    rules.apply(centralized(("a", 10, YEAR), ("b", 20, YEAR), ("half", 70, WINTER)))
    rules.apply(allocate_aars({"Y": {"BLUE": 1}}, aars=[{"poi": "X", "pow": "Y", "mw": 90}]), convert_aars(9))
    paid = [each for each in rules.apply(*sold_out("a")) if isinstance(each, CapacityPaid)]
    assert [each.shifted_mw for each in paid] == list(map(Decimal, shifted))
    rules.apply(*sold_out("b"), *sold_out("half"))


def test_stage_two_between_annual_rounds_leaves_the_later_ones_their_capacity(rules):
    plan = centralized(("a", 15, YEAR), ("resale", None, YEAR), ("b", 15, YEAR), ("half", 70, WINTER))
    rules.apply(etcnl("set", 100, **YEAR), plan, allocate_aars({"Y": {"BLUE": 1}}), convert_aars(8), *sold_out("a"))
    rules.apply(offer("A", 5, 1, "resale"), bid("B", 500, 10, "resale"), clear("resale"))
    assert rules.held("2018-07-01", kind="auction") == {"A": 15 - 4 - 5, "B": 5}


@pytest.mark.parametrize(("limit_mw", "held"), [(90, {"A": 27, "B": 36, "C": 27}), (110, {"A": 30, "B": 44, "C": 36})])
def test_a_second_reduction_cuts_those_that_hold_and_restores_those_that_lost(rules, limit_mw, held):
    rules.apply(grant("C", 125, reducible=True), transfer("C", "B", 50), centralized(("1", 100, WINTER)), REDUCE)
    rules.apply(transfer("C", "A", 30), line(limit_mw) | {"reason": "rerated"}, REDUCE)
    assert rules.held("2017-11-15") == held


@pytest.mark.parametrize(("first_elected", "credit"), [(False, 20 * 60 - 700), (True, 10 * 60 - 100)])
def test_an_election_needs_no_credit_that_a_direct_sale_without_one_ties_up(rules, first_elected, credit):
    sale = transfer("TO", "B", 10, action="direct_sale", **WINTER)
    rules.apply(etcnl("set", 90), sale | {"price": 60, "primary_holder": first_elected}, sale | {"price": 10})
    assert rules.apply(ELECT)[0].credit_used == credit


def test_an_election_that_takes_over_another_owners_mw_is_caught(rules):
    rules.apply(grant("A", 10, tcc="set"), transfer("A", "B", 4), ELECT)
    forgery = Forgery(rules)
    forgery.change(forgery.find(PrimaryHolderElected), participant="C")
    mention(forgery.findings(), "it is not of C's MW of set")


def test_a_path_that_was_awarded_no_mw_does_not_stop_the_expander_from_selling_a_part(rules):
    paths = expansions.mw(20), expansions.mw(0, path=expansions.YZ)
    rules.apply(*points("Z"), expansions.request(*paths), expansions.award(*paths), expansions.accept())
    rules.apply(transfer("DEV", "B", 5, **NOVEMBER))
    assert rules.held("2017-11-15") == {"DEV": 15, "B": 5}


def test_an_auction_whose_tccs_have_begun_sets_a_price_whatever_date_it_bears(rules):
    rules.apply(fixed_price.eta(), fixed_price.convert(), fixed_price.pay(500_000, "2018-01-15", in_advance=True))
    rules.apply(*(each | {"at": "2029-01-01"} for each in fixed_price.past_auction("2027-05-01", (100, 700))))
    assert rules.apply(fixed_price.offered(price=None))[-1].price == 700


def test_a_temporary_award_lasts_no_longer_than_its_expansion(rules):
    rules.apply(expansions.request(expansions.mw(20)))
    rules.apply(expansions.award(expansions.mw(20), stage="temporary", life_years=10))
    rules.apply(expansions.accept(stage="temporary", years=None))
    assert (rules.held("2027-08-31"), rules.held("2027-09-01")) == ({"DEV": 20}, {})
