"""A correction is judged in its own turn, and is not blamed for what happened later."""

import pytest

from tests.support.fixed_price import (
    AWARD,
    SETUP,
    TWO_YEARS,
    award,
    convert,
    eta,
    nominate,
    notice,
    reassign,
    year_from,
)
from tests.support.market import bid, centralized, clear, do, grant, line

CATCH_UP = do("catch_up")
VOID = do("correct_fixed_price", tcc="fp", mw=0, reason="a slip")
MAY = {"start": "2018-05-01", "end": "2018-05-31"}
YEAR = year_from("2018-05-01")


@pytest.fixture
def ledger(rules):
    rules.today = "2018-01-15"
    rules.apply(*SETUP, line(100))
    yield rules
    assert rules.report("stale") == []


def sell_out():
    return centralized(("1", 100, YEAR)), bid("B", 500, 5), clear()


def reverse_last(ledger, kind):
    *_, last = (each for each in ledger.ledger.log.records if type(each.event).__name__ == kind)
    return do("reverse", position=last.position, reason="a slip")


def test_an_award_that_replaces_a_void_one_keeps_its_capacity_from_a_later_auction(ledger):
    ledger.apply(eta(), convert(years=5), *sell_out())
    ledger.apply(VOID, convert(tcc="again"), CATCH_UP)
    assert ledger.held("2018-05-01") == {"LSE": 50, "B": 50}
    assert ledger.held("2028-04-30") == {"LSE": 50}


def test_a_later_auction_gives_way_to_a_replacement_for_more_mw(ledger):
    ledger.apply(eta(), convert(years=5, mw=20), *sell_out())
    ledger.apply(VOID, convert(tcc="again"))
    assert award(ledger, "again")["mw"] == 20
    ledger.apply(CATCH_UP)
    assert ledger.held("2018-05-01") == {"LSE": 50, "B": 50}


def test_a_rerun_is_not_blamed_for_a_counterflow_that_ended_later(ledger):
    counterflow = grant("NEW", 10, poi="Y", pow="X", tcc="back", **YEAR)
    ledger.apply(counterflow, grant("LSE", 30, tcc="wrong", **YEAR), *sell_out())
    ledger.apply(do("terminate_agreement", tcc="back", end="2018-05-31", reason="it ended", at="2018-02-01"))
    ledger.today = "2018-02-02"
    ledger.apply(do("reverse", tcc="wrong", reason="a slip"), CATCH_UP)
    assert ledger.held("2018-06-01") == {"B": 110}


def test_a_wrong_termination_is_reversed_although_its_right_overloads_a_limit_as_before(ledger):
    ledger.apply(grant("LSE", 70, tcc="old", **YEAR), grant("NEW", 40, **YEAR))
    ledger.apply(do("terminate_agreement", tcc="old", end="2018-05-31", reason="it ended"))
    ledger.apply(reverse_last(ledger, "AgreementTerminated"))
    assert ledger.held("2018-06-01") == {"LSE": 70, "NEW": 40}


def test_a_wrong_retirement_is_reversed_although_its_right_overloads_a_limit_as_before(ledger):
    ledger.apply(grant("LSE", 70, tcc="old", **YEAR), grant("NEW", 40, **YEAR))
    ledger.apply(do("retire", holder="LSE", tcc="old", mw=20, price=0, funded_by={"TO1": 1}, reason="agreed", **MAY))
    ledger.apply(reverse_last(ledger, "TccRetired"))
    assert ledger.held("2018-05-01") == {"LSE": 70, "NEW": 40}


def test_a_grant_that_the_fixed_price_share_drew_on_is_reversed_beside_an_overload(ledger):
    rounds = ("1", 20, TWO_YEARS), ("2", 75, YEAR)
    ledger.apply(grant("TO1", 40, "original_residual", tcc="wrong", **TWO_YEARS))
    ledger.apply(grant("NEW", 10, poi="Y", pow="X", tcc="back", **TWO_YEARS))
    ledger.apply(centralized(*rounds, fixed_price_percent=5), notice(mw=2), bid("B", 500, 5), clear())
    ledger.apply(nominate(mw=2), AWARD, bid("B", 500, 5, "2"), clear("2"))
    ledger.apply(do("terminate_agreement", tcc="back", end="2018-05-31", reason="it ended", at="2018-02-01"))
    ledger.today = "2018-02-02"
    ledger.apply(do("reverse", tcc="wrong", reason="a slip"), CATCH_UP)
    assert ledger.held("2018-06-01") == {"LSE": 2, "B": 108}


def test_a_move_of_load_that_was_worked_out_again_is_reversed_by_its_first_position(ledger):
    ledger.apply(eta(), convert(), reassign(50, "2018-07-01"))
    undo = reverse_last(ledger, "FixedPriceReassigned")
    ledger.apply(reassign(20, "2018-06-01"))
    ledger.apply(undo)
    assert ledger.held("2018-07-01") == {"LSE": 40, "NEW": 10}
    ledger.refuses(undo, saying="already reversed")


def test_deadlines_are_set_again_after_the_close_and_until_finality(ledger):
    deadlines = do("set_fixed_price_deadlines", auction="T", nomination_deadline="2018-01-20")
    ledger.apply(centralized(("1", 100, YEAR)), deadlines, clear(), do("close_auction", auction="T"))
    (event,) = ledger.apply(deadlines | {"nomination_deadline": "2018-02-20"})
    assert str(event.nomination_deadline) == "2018-02-20"
    ledger.apply(do("finalize_auction", auction="T", at="2018-03-01"))
    ledger.refuses(deadlines, saying="are final")


def test_a_ptid_moves_between_two_points_of_a_network_without_merging_them(ledger):
    ledger.apply(do("register_point", point="X", ptid=7), grant("B", 10, **MAY))
    ledger.apply(do("register_point", point="Y", ptid=7, reason="a slip"))
    assert {row["point"]: row["ptid"] for row in ledger.report("points")} == {"X": None, "Y": "7"}


def test_an_award_does_not_take_the_name_of_another_tcc(ledger):
    ledger.apply(grant("LSE", 10, tcc="T/1/b", **YEAR), centralized(("1", 100, YEAR)), bid("B", 20, 5, bid="b"))
    ledger.refuses(clear(), saying="withdraw_bid")
    ledger.apply(do("withdraw_bid", auction="T", round="1", bid="b"), bid("B", 20, 5, bid="c"), clear())
    assert ledger.held("2018-05-01") == {"LSE": 10, "B": 20}
