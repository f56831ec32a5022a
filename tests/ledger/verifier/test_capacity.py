"""Reductions, conversions and denials. Each forged event agrees with itself, and breaks only the tariff."""

from datetime import date
from decimal import Decimal

import pytest

from domain.auctions.events import RoundCleared
from domain.capacity import events
from domain.holdings.events import RightGranted
from domain.network.events import NetworkLoaded
from ledger.verifier.core.verdicts import problems
from tests.support.campaign.stories import told
from tests.support.capacity import (
    REDUCE,
    allocate_aars,
    annual_auction,
    convert_aars,
    convert_etcnl,
    correct,
    etcnl,
    six_month_auction,
)
from tests.support.forgery import Forgery, mention, paying
from tests.support.market import YEAR, bid, clear, do, grant, line, network, owners, parties


@pytest.fixture(scope="module")
def story():
    return told("capacity")


@pytest.fixture
def reduced(rules):
    """A set of 1,300 MW has been reduced to the line's 1,000 MW."""
    rules.apply(*owners("TO"), *parties("A"), *parties("BLUE", roles=["lse"]), line(1000))
    rules.apply(etcnl("set", 1300, reducible=True, **YEAR), annual_auction(), REDUCE)
    return rules


def verdicts(market, verdict):
    return [each.detail for each in market.findings() if each.verdict == verdict]


def test_a_sound_history_of_every_step_is_proved(story):
    assert {each.verdict for each in story.findings()} == {"proved"}


@pytest.mark.parametrize(("mw", "fault"), [(1001, "it overloads"), (999, "cuts more than"), ("999.5", "in steps of 1")])
def test_a_reduction_to_other_mw_is_found(reduced, mw, fault):
    forgery = Forgery(reduced)
    record = forgery.find(events.CapacityReduced)
    fit = events.Fit(scope="the year", claims=(events.Fitted(name="set", claimed_mw=1300, mw=mw),))
    sets = (record.event.sets[0].model_copy(update={"mw_after": Decimal(mw)}),)
    forgery.change(
        record, fits=(fit,), sets=sets, movements=(record.event.movements[0]._replace(mw=Decimal(mw) - 1300),)
    )
    mention(forgery.findings(), f"event {record.position}", fault)


def test_a_cut_that_spares_one_holder_of_a_set_is_found(story):
    forgery = Forgery(story)
    record = forgery.find(events.CapacityReduced, number=1)
    moved = (lot._replace(owner="A", primary_holder="A") if lot.owner == "B" else lot for lot in record.event.movements)
    forgery.change(record, movements=tuple(moved))
    mention(forgery.findings(), f"event {record.position}", "movements are out by", "table-1")


@pytest.mark.parametrize("kind", [events.EtcnlConverted, events.RcrrsConverted, events.AarsConverted])
def test_a_conversion_of_one_mw_above_its_limit_is_found(story, kind):
    forgery = Forgery(story)
    record = forgery.find(kind)
    mw = record.event.limit_mw + 1
    moved = tuple(lot._replace(mw=mw.copy_sign(lot.mw)) for lot in record.event.movements)
    forgery.change(record, mw=mw, limit_mw=mw, movements=moved)
    mention(forgery.findings(), f"event {record.position}", "above the limit")


def test_aars_that_are_charged_too_little_or_not_at_all_are_found(story):
    forgery = Forgery(story)
    record = forgery.find(events.AarCharged)
    forgery.change(record, price=Decimal(1), postings=paying(record.event, -10, price=Decimal(1)))
    mention(forgery.findings(), f"event {record.position}", "price is 1, but should be 10")
    forgery.drop(record)
    mention(forgery.findings(), "were not charged")


def test_a_late_notice_is_found_unless_the_iso_permitted_it(reduced):
    reduced.apply(
        do("post_timeline", auction="T", conversion_deadline="2017-08-01"), correct(None, convert_etcnl("set", 5))
    )
    forgery = Forgery(reduced)
    forgery.change(forgery.find(events.EtcnlConverted), reason=None)
    mention(forgery.findings(), "forfeited after 2017-08-01")


def test_a_correction_that_was_not_carried_through_the_rounds_is_found(reduced):
    reduced.apply(allocate_aars(), clear("year"), correct(None, convert_aars(20)))
    forgery = Forgery(reduced)
    conversion = forgery.find(events.AarsConverted)
    del forgery.records[conversion.position :]
    mention(forgery.findings(), f"event {conversion.position}", "round year was not redone")


def test_a_round_that_clears_before_a_needed_reduction_is_found(rules):
    rules.apply(
        *owners("TO"), *parties("A"), line(100), etcnl("set", 150), six_month_auction(), bid("A", 200, 1), clear()
    )
    forgery = Forgery(rules)
    forgery.change(forgery.find(RightGranted), reducible=True)
    mention(forgery.findings(), f"event {forgery.find(RoundCleared).position}", "were not reduced")


def test_a_right_that_was_denied_is_found_whatever_its_route(rules):
    rules.apply(
        *parties("A B"), line(100), do("deny_right", participant="B", poi="X", pow="Y", reason="bonds"), grant("A", 5)
    )
    forgery = Forgery(rules)
    forgery.change(forgery.find(events.RightDenied), participant="A")
    mention(forgery.findings(), "A gains 5 MW on a path that event")


def test_an_election_that_reaches_into_the_past_is_found(story):
    forgery = Forgery(story)
    forgery.change(forgery.find(events.GrandfatheredFormElected), start=date(2017, 7, 31))
    mention(forgery.findings(), "reaches into the past")


def test_published_quantities_are_unproved(reduced):
    reduced.apply(allocate_aars(aars=[{"poi": "X", "pow": "Y", "mw": 900}]))
    assert ["as published" in each for each in verdicts(reduced, "unproved")] == [True]


def test_only_the_steps_that_were_taken_are_claimed_as_proved(reduced):
    reduced.apply(do("post_timeline", auction="T", conversion_deadline="2017-08-01"), clear("year"))
    proved = {each.check for each in reduced.findings() if each.verdict == "proved"}
    assert {"reduction", "rounds_redone"} <= proved
    assert not proved & {"aar_charges", "denied_rights", "reduced_before_clearing", "timeline"}


def test_a_conversion_of_capacity_that_does_not_exist_is_a_fault(story):
    forgery = Forgery(story)
    forgery.change(forgery.find(events.EtcnlConverted), source="nothing")
    mention(forgery.findings(), "the capacity nothing that it converts is missing")


@pytest.mark.parametrize(("limit_mw", "words"), [(900, "it overloads"), (1100, "cuts more than feasibility needs")])
def test_a_reduction_on_a_network_that_is_then_corrected_is_stale(reduced, limit_mw, words):
    reduced.apply({**line(limit_mw), "reason": "wrong rating"})
    mention(verdicts(reduced, "irregular"), "the capacity of T is stale", words)
    reduced.apply(do("catch_up"))
    assert {each.verdict for each in reduced.findings()} == {"proved"}


def test_a_reduction_is_in_doubt_beside_a_right_that_it_left_out(reduced):
    reduced.apply(bid("A", 5000, 10, "year"), clear("year"), grant("A", 50, **YEAR))
    mention(verdicts(reduced, "unproved"), "the capacity of T may be stale", "it overloads")


def test_a_network_that_is_loaded_again_unchanged_leaves_every_step_proved(story):
    forgery = Forgery(story)
    forgery.append(forgery.find(NetworkLoaded).event.model_copy(update={"reason": "checked again"}))
    assert forgery.verify().all_proved


def test_a_residual_allocation_is_tested_on_its_corrected_network(rules):
    def grid(limit_mw, **more):
        west = {"interface": "WEST", "branch": 1, "direction": 1, "min_mw": -limit_mw, "max_mw": limit_mw}
        return network("X Y", [(1, 2, 0.1, 500)], interfaces=[west], **more)

    shares = {"interface": "WEST", "poi": "X", "pow": "Y", "shares": {"TO": 1}}
    rules.apply(*owners("TO"), grid(100))
    rules.apply(do("allocate_residual", allocation="R", network="grid", interfaces=[shares], **YEAR))
    rules.apply(grid(60, reason="wrong limit"))
    assert {each.verdict for each in problems(rules.findings())} == {"irregular"}
    mention(problems(rules.findings()), "the residual of R is stale", "60 MW of WEST are left", "it gave 100")
