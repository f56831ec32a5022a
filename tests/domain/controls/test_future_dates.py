"""A future `at` ends nothing early, except in a study. An action with no `at` is taken today."""

import pytest

from ledger.write.writer import market_now
from tests.support.fixed_price import SETUP, convert, eta, pay, run
from tests.support.market import bid, clear, do, grant, line, monthly_auction, parties, prices

TODAY = market_now().date()
YEAR = TODAY.year + 2
LATER = {"at": f"{YEAR}-12-24"}
CLOSE = do("close_auction", auction="T")
FINALIZE = do("finalize_auction", auction="T")
AWARD = *SETUP, eta(end=f"{YEAR}-04-30"), convert(start=f"{YEAR}-05-01")
MONTH = {"start": f"{YEAR}-11-01", "end": f"{YEAR}-11-30"}
RENT = *parties("A"), line(100), grant("A", 1, **MONTH), *prices(**MONTH, X=0, Y=100)
SETTLE, FINAL = (do(name, month=f"{YEAR}-11") for name in ("settle_month", "finalize_month"))


@pytest.fixture
def live(rules):
    rules.today = None
    return rules


def test_a_live_auction_is_neither_cleared_nor_closed_nor_made_final_ahead_of_time(live):
    live.apply(*parties("A"), line(100), monthly_auction(), bid("A", 10, 5))
    for step in (clear(), CLOSE):
        live.refuses(step | LATER, saying=f"today is {TODAY}")
        live.refuses(do("propose", proposal="p", actions=[step | LATER], reason="r"), saying=f"today is {TODAY}")
        live.apply(step)
    live.refuses(FINALIZE | LATER, saying="a later `at` does not end it")


@pytest.mark.parametrize("action", ["run_deadlines", "catch_up"])
def test_a_cure_period_that_has_not_begun_does_not_end(live, action):
    live.apply(*AWARD)
    assert live.apply(do(action) | LATER) == []
    assert live.held(f"{YEAR}-06-01") == {"LSE": 50}


def test_a_deadline_that_has_really_passed_takes_effect_today(rules):
    rules.apply(*SETUP, eta(), convert(), run(LATER["at"]))
    assert rules.held("2018-06-01") == {}
    assert rules.books().record(rules.position).at.date() == TODAY


def test_a_payment_dated_ahead_is_kept_if_it_ends_nothing(live):
    live.apply(*AWARD, pay(50000, f"{YEAR}-05-01"))
    assert live.owed(kind="payment") == {"LSE": 50000}


@pytest.mark.parametrize("at", [{}, LATER])
def test_a_month_is_not_final_before_it_has_ended(live, at):
    live.apply(*RENT, SETTLE | at)
    live.refuses(FINAL | at, saying=f"before it has ended, and today is {TODAY}")


def test_a_study_runs_on_its_own_dates(rules):
    rules.today = f"{YEAR}-01-15"
    rules.apply(*AWARD, *RENT, monthly_auction(), clear(), CLOSE, FINALIZE | LATER, run(LATER["at"]), SETTLE)
    assert rules.held(f"{YEAR}-11-05") == {"A": 1}
    rules.refuses(FINAL, saying="before it has ended")
    rules.apply(FINAL | LATER)


def test_the_market_follows_the_clock_once_anything_is_recorded_live(rules):
    rules.apply(*SETUP, eta(), convert())
    assert rules.report("stale") == []
    rules.apply(*parties("C", at="2018-05-20"))
    assert "the market has reached 2018-05-20" in rules.report("stale")[0]["cause"]
    rules.apply(*parties("D", at=None), *(each for number in range(60) for each in parties(f"P{number}")))
    assert f"the market has reached {TODAY}" in rules.report("stale")[0]["cause"]
