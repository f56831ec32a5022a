"""Bids are judged again when their bidder's registration or credit was wrong."""

import pytest

from tests.support.market import WINTER, bid, centralized, clear, do, line, monthly_auction, network, parties

CATCH_UP = do("catch_up", at="2017-09-04")
RERUN = do("rerun_round", auction="T", round="1", reason="a second look", at="2017-09-04")


def limit(dollars, **more):
    return do("register_participant", participant="A", credit_limit=dollars, **more)


@pytest.fixture
def rules(rules):
    rules.apply(*parties("B"), *parties("A", credit_limit=1000, at="2017-08-01"), line(100))
    return rules


@pytest.fixture
def cleared(rules):
    """A's bids need $300 and $180 of credit, and win 80 MW at $4."""
    rules.apply(monthly_auction(), bid("A", 60, 5, bid="a"), bid("A", 20, 9), bid("B", 100, 4), clear())
    return rules


@pytest.mark.parametrize(
    "how", [{"reason": "a slip"}, {"at": "2017-08-15"}, {"at": "2017-09-03", "reason": "a zero too many"}]
)
@pytest.mark.parametrize("step", [CATCH_UP, RERUN])
def test_a_bid_that_a_limit_typed_too_high_let_in_is_rejected(cleared, how, step):
    cleared.apply(limit(200, **how))
    assert [row["kind"] for row in cleared.report("stale")] == ["result"]
    cleared.apply(step)
    assert cleared.owed(kind="auction_purchase") == {"A": -80, "B": -320}


def test_a_limit_that_changes_later_corrects_nothing(cleared):
    cleared.apply(limit(0, at="2017-09-03"))
    assert cleared.report("stale") == []
    cleared.apply(RERUN)
    assert cleared.held("2017-11-01") == {"A": 80, "B": 20}


def test_a_wrong_correction_of_a_limit_can_be_corrected(cleared):
    for dollars, held in [(0, {"B": 100}), (1000, {"A": 80, "B": 20})]:
        cleared.apply(limit(dollars, at="2017-09-03", reason="a slip"), CATCH_UP)
        assert cleared.held("2017-11-01") == held


def test_a_limit_that_fell_between_the_bid_and_the_clearing_cuts_the_award(rules):
    rules.apply(monthly_auction(), bid("A", 80, 10), bid("B", 500, 5), clear(at="2017-09-03"))
    rules.apply(limit(200, at="2017-09-02"), CATCH_UP)
    assert rules.owed(kind="auction_purchase") == {"A": -200, "B": -300}


def test_a_bid_is_accepted_if_only_a_mistyped_bid_had_taken_its_credit(rules):
    rules.apply(monthly_auction(), bid("A", 100, 10, bid="a"), bid("A", 20, 9), bid("B", 100, 4), clear())
    rules.apply(do("correct_bid", auction="T", round="1", bid="a", mw=10, reason="100 for 10"), CATCH_UP)
    assert rules.held("2017-11-01") == {"A": 30, "B": 70}


def test_a_later_round_has_the_credit_that_a_rejected_bid_no_longer_uses(rules):
    rules.apply(centralized(("1", 50, WINTER), ("2", 50, WINTER)), bid("A", 60, 10), clear())
    rules.apply(bid("A", 40, 10, "2"), bid("B", 500, 1, "2"), clear("2"), limit(500, reason="a slip"), CATCH_UP)
    assert rules.held("2017-11-01") == {"A": 40, "B": 60}


def test_a_limit_raised_while_the_round_is_open_revives_no_bid(rules):
    rules.apply(monthly_auction(), bid("A", 60, 50), limit(5000), bid("A", 30, 50), clear())
    assert (rules.held("2017-11-01"), rules.report("stale")) == ({"A": 30}, [])


def test_a_rejected_bid_that_was_made_again_is_not_revived(rules):
    rules.apply(monthly_auction(), bid("A", 30, 50), limit(5000, reason="a slip"), bid("A", 30, 50), clear())
    assert rules.held("2017-11-01") == {"A": 30}


def test_a_bid_at_a_point_that_the_network_had_left_out_is_accepted(rules):
    rules.apply(monthly_auction(), bid("A", 60, 5, pow="Z"), bid("B", 100, 4), clear())
    rules.apply(network("X Y Z", [(1, 2, 0.1, 100), (2, 3, 0.1, 0)], reason="Z was left out"), CATCH_UP)
    assert rules.held("2017-11-01") == {"A": 60, "B": 40}


def test_a_bid_that_broke_another_rule_stays_rejected(rules):
    rules.apply(monthly_auction(prohibited=[["X", "Y"]]), bid("A", 60, 50), limit(5000, reason="a slip"), clear())
    assert rules.held("2017-11-01") == {}
