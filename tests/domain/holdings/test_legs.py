"""The legs of an unbundled right remain that right."""

import pytest

from tests.support.market import bid, clear, do, grant, line, monthly_auction, owners, parties, points, transfer
from tests.support.retyping import reversal_of

ETA = do("register_eta", eta="e", holder="A", poi="X", pow="Y", mw=60, end="2018-04-30", right="g")


@pytest.fixture
def rules(rules):
    """Only X and Y are on the network. The legs are g/1 from X to Z, g/2/1 from Z to W, and g/2/2 from W to Y."""
    rules.apply(*parties("A B"), *owners("TO"), line(100), *points("Z W"), grant("A", 60, tcc="g"))
    rules.apply(do("unbundle", holder="A", tcc="g", via=["Z"]), do("unbundle", holder="A", tcc="g/2", via=["W"]))
    return rules


@pytest.mark.parametrize(
    "ending",
    [
        do("amend_eta", eta="e", end="2017-11-30", reason="terminated"),
        do("terminate_agreement", tcc="g", end="2017-11-30", reason="terminated"),
        do("terminate_agreement", tcc="g/1", end="2017-11-30", reason="terminated"),
    ],
)
def test_every_leg_ends_with_the_agreement_whoever_holds_it(rules, ending):
    rules.apply(ETA, transfer("A", "B", 10, pow="Z"), ending)
    assert rules.held("2017-11-30", "tcc") == {"g/1": 60, "g/2/1": 60, "g/2/2": 60}
    assert rules.held("2017-12-01") == {}


def test_a_round_follows_the_late_record_of_the_legs_end(rules):
    rules.apply(monthly_auction(), bid("B", 200, 1), clear())
    rules.apply(do("terminate_agreement", tcc="g", end="2017-10-31", reason="ended", at="2017-08-01"))
    assert any("the result of T is stale" in each.detail for each in rules.findings())
    rules.apply(do("catch_up"))
    assert rules.held("2017-11-01") == {"B": 100}


def test_retired_mw_do_not_come_back_after_the_agreement_has_ended(rules):
    ending = do("amend_eta", eta="e", end="2017-11-30", reason="terminated")
    rules.apply(ETA, do("retire", holder="A", tcc="g", mw=10, price=0, reason="a slip"), ending)
    rules.refuses(reversal_of(rules, "TccRetired"), saying="add an amend_eta")
    rules.apply(reversal_of(rules, "TccRetired"), ending)
    assert (rules.held("2017-11-30", "tcc")["g/1"], rules.held("2017-12-01")) == (60, {})


def test_every_leg_changes_form_with_the_right(rules):
    rules.apply(do("elect_grandfathered", holder="A", tcc="g", kind="grandfathered_right"))
    assert rules.held("2017-11-01", "kind") == {"grandfathered_right": 180}


def test_legs_through_points_off_the_network_flow_as_the_right_did(rules):
    rules.apply(transfer("A", "B", 10, pow="Z"), grant("TO", 100, "etcnl"))
    rules.refuses(transfer("TO", "B", 41, action="direct_sale"), saying="101 MW")
    rules.apply(transfer("TO", "B", 25, action="direct_sale"), monthly_auction(), bid("B", 200, 1), clear())
    assert rules.held("2017-11-01", "kind")["auction"] == 15
    assert rules.report("feasibility") == []
