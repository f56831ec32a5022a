"""The checks of amended auctions, corrected credit limits, and disputes about a correction."""

from decimal import Decimal

import pytest

from domain.auctions.events import (
    AuctionAmended,
    AuctionFinalized,
    BidWithdrawn,
    ResidualAllocated,
    RoundsReopened,
    TccOffered,
)
from domain.capacity.events import CapacityReduced
from domain.disputes.events import DisputeOpened
from domain.holdings.events import RightGranted
from domain.participants.events import ParticipantUpdated
from ledger.audit.explain import explain_event
from ledger.audit.verify import verify
from tests.simulation.invariants import every_report
from tests.support.capacity import REDUCE, auction_of, correct, etcnl, sold_out
from tests.support.evidence import evidence, faults, participants
from tests.support.forgery import Forgery, mention
from tests.support.market import WINTER, bid, clear, do, grant, line, monthly_auction, offer, owners, parties

CLOSE = do("close_auction", auction="T")


def amend(**fields):
    return do("amend_auction", auction="T", reason="a slip", **fields)


def limit(dollars):
    return do("register_participant", participant="A", credit_limit=dollars, reason="a slip")


@pytest.fixture
def rules(rules):
    rules.apply(*parties("A B"), *owners("TO OTHER"), line(100), line(80, "outage"))
    return rules


@pytest.mark.parametrize(
    ("correction", "words"),
    [
        (amend(revenue_shares={"TO": 1}), "TO got $0.00 of the residual, but its share is now $1,000.00"),
        (amend(network="outage", round="1"), "with its awards"),
        (limit(999), "A is committed beyond its corrected credit limit of $999.00"),
    ],
)
def test_an_auction_cannot_be_final_behind_a_correction(rules, correction, words):
    rules.apply(auction_of(), *sold_out(), CLOSE, correction)
    mention([each for each in rules.findings() if each.verdict == "irregular"], "the result of T is stale", words)
    forgery = Forgery(rules)
    forgery.append(AuctionFinalized(auction="T", edition=3))
    mention(forgery.findings(), "became final while the result of T was stale", words)


def test_a_recorded_round_is_stale_beside_capacity_that_it_left_out(rules):
    rules.apply(auction_of(), do("record_round", auction="T", round="1", prices={"X": 0, "Y": 10}), etcnl("e", 60))
    mention([each for each in rules.findings() if each.verdict == "irregular"], "the capacity to be paid for")


def test_a_round_must_clear_on_the_network_that_serves_it(rules):
    rules.apply(auction_of(("1", 50, WINTER), ("2", 50, WINTER)), *sold_out(), amend(network="outage"), *sold_out("2"))
    forgery = Forgery(rules)
    forgery.change(forgery.find(AuctionAmended), rounds=())
    mention(forgery.findings(), "it leaves round 2 on the old network")
    mention(forgery.findings(), "T round 2", "misstates its networks")


def test_a_cancellation_leaves_no_live_order_and_follows_no_result(rules):
    rules.apply(auction_of(), bid("A", 5, 5), amend(cancel=True), auction_of(auction="U"), clear(auction="U"))
    forgery = Forgery(rules)
    forgery.drop(forgery.find(BidWithdrawn))
    forgery.append(AuctionAmended(auction="U", reason="a slip", cancelled=True))
    mention(forgery.findings(), "round 1 still has 1 live order")
    mention(forgery.findings(), "round 1 had cleared")


def test_a_bid_that_is_judged_again_must_fit_the_corrected_limit(rules):
    rules.apply(limit(100), auction_of(), bid("A", 50, 10), clear(), limit(500), do("catch_up"))
    assert {each.verdict for each in rules.findings()} == {"proved"}
    forgery = Forgery(rules)
    forgery.change(forgery.find(ParticipantUpdated), credit_limit=Decimal(499))
    mention(forgery.findings(), "needs $500.00 of credit")


def test_amendments_and_restated_orders_can_be_explained_reported_and_shown_in_evidence(market):
    market.apply(
        *parties("A B G"), *owners("TO OTHER"), line(100), line(80, "outage"), do("record_nda", participant="A")
    )
    market.apply(
        grant("G", 10, tcc="g"), auction_of(auction="S"), bid("A", 5, 5, auction="S"), offer("G", 5, 1, auction="S")
    )
    market.apply(amend(cancel=True) | {"auction": "S"}, auction_of(("1", 50, WINTER), ("2", 50, WINTER)), limit(100))
    market.apply(bid("A", 50, 10), bid("B", 90, 5), offer("G", 4, 1), clear(), offer("G", 6, 1, "2"))
    market.apply(
        amend(network="outage"), limit(500), do("reverse", tcc="g", reason="a slip"), grant("G", 7), do("catch_up")
    )
    market.apply(bid("B", 90, 5, "2"), clear("2"), CLOSE, amend(network="outage", round="1", revenue_shares={"TO": 1}))
    market.apply(limit(50), do("catch_up"))
    assert market.held("2017-11-01") == {"B": 80}
    assert every_report(market)
    with market.app.view() as view:
        assert all(explain_event(view, position).title for position in range(1, market.position + 1))
    for reader in (None, *participants(market.app)):
        assert faults(evidence(market.app, reader)) == []


def test_only_a_party_that_got_a_notice_may_dispute_late(rules):
    rules.apply(auction_of(), *sold_out(), CLOSE)
    rules.today = "2017-09-20"
    rules.apply(amend(revenue_shares={"TO": 1}), do("catch_up"))
    rules.apply(do("open_dispute", dispute="d", auction="T", participant="OTHER", reason="why?"))
    forgery = Forgery(rules)
    forgery.change(forgery.find(DisputeOpened), participant="A")
    mention(forgery.findings(), "outside the dispute period of T")


def test_a_reopening_and_a_late_offer_can_be_explained_reported_and_shown_in_evidence(market):
    market.apply(*parties("A B G"), *owners("TO OTHER"), line(100), do("record_nda", participant="A"), grant("G", 10))
    market.apply(etcnl("set", 150, reducible=True), auction_of(), REDUCE, correct(), bid("B", 90, 5), clear())
    market.apply(offer("G", 4, 1, reason="mislaid"), do("catch_up"), CLOSE)
    first = market.report("log", type="RoundCleared")[0]["position"]
    market.apply(do("reverse", position=first, reason="too early"))
    assert every_report(market)
    market.apply(bid("A", 50, 10), clear(), CLOSE)
    assert market.held("2017-11-01") == {"A": 50, "B": 44, "G": 6}
    with market.app.view() as view:
        assert all(explain_event(view, position).title for position in range(1, market.position + 1))
    for reader in (None, *participants(market.app)):
        assert faults(evidence(market.app, reader)) == []


def test_a_reopened_round_keeps_no_award_and_no_later_round(rules):
    rules.apply(auction_of(("1", 50, WINTER), ("2", 50, WINTER)), *sold_out("1"), *sold_out("2"))
    forgery = Forgery(rules)
    forgery.append(RoundsReopened(auction="T", rounds=("1",), reason="too early", edition=3))
    mention(forgery.findings(), "was not reversed")
    mention(forgery.findings(), "round 2 followed round 1, and keeps its result")


def test_a_late_offer_needs_its_reason(rules):
    rules.apply(grant("B", 20), auction_of(), *sold_out(), offer("B", 10, 1, reason="mislaid"), do("catch_up"))
    forgery = Forgery(rules)
    forgery.change(forgery.find(TccOffered), reason=None)
    mention(forgery.findings(), "it came after the round had cleared")


def test_a_step_takes_the_place_only_of_a_revoked_one(rules):
    rules.apply(etcnl("set", 150, reducible=True), auction_of(), REDUCE, correct())
    forgery = Forgery(rules)
    grant_at = forgery.find(RightGranted).position
    forgery.change(forgery.find(CapacityReduced), seen_from=grant_at)
    mention(forgery.findings(), f"it cannot take the place of event {grant_at}")


def test_a_round_is_stale_behind_a_denial_that_came_before_it(rules):
    rules.apply(auction_of(), bid("A", 80, 5), clear(at="2017-09-10"))
    rules.apply(do("deny_right", participant="A", poi="X", pow="Y", reason="bonds", at="2017-09-05"))
    mention([each for each in rules.findings() if each.verdict == "irregular"], "the result of T is stale", "denied")


def blocked_by_a_final_auction(shares):
    """T sold 10 MW at $10. Without B's right it would have sold the 90 MW of November that U has sold for good."""
    return [
        grant("B", 90, tcc="g", start="2018-01-01"),
        auction_of(revenue_shares=shares),
        *sold_out(),
        CLOSE,
        monthly_auction(auction="U", revenue_shares={"B": 1}),
        bid("B", 200, 0.01, auction="U"),
        clear(auction="U"),
        do("close_auction", auction="U"),
        do("finalize_auction", auction="U", at="2017-09-10"),
        do("reverse", tcc="g", reason="no such right"),
    ]


@pytest.mark.parametrize("is_left_first", [True, False])
@pytest.mark.parametrize(
    ("shares", "due"), [({"TO": 1}, {"TO": 100}), ({"TO": 0.3, "OTHER": 0.7}, {"TO": 30, "OTHER": 70})]
)
def test_a_residual_follows_corrected_shares_when_its_round_cannot_be_rerun(market, is_left_first, shares, due):
    market.apply(*parties("A"), *owners("B TO OTHER"), line(100), *blocked_by_a_final_auction({"OTHER": 1}))
    leave, mend = [do("let_stand", subject="T", reason="U is final")], [amend(revenue_shares=shares), do("catch_up")]
    for action in [*leave, *mend] if is_left_first else [*mend, *leave]:
        market.apply(action)
    market.apply(do("finalize_auction", auction="T", at="2017-09-20"))
    notices = market.report("award-notice", auction="T")
    assert {row["participant"]: row["amount"] for row in notices if row["kind"] == "auction_residual"} == due
    changes = {row["participant"]: row["change"] for row in market.report("corrections") if row["change"]}
    assert changes == {"TO": due["TO"], "OTHER": -due["TO"]}
    assert verify(market.app).ok
    for reader in participants(market.app):
        assert faults(evidence(market.app, reader)) == []


def test_a_residual_that_is_shared_again_must_stay_whole(rules):
    rules.apply(*owners("B"), *blocked_by_a_final_auction({"OTHER": 1}))
    rules.apply(amend(revenue_shares={"TO": 1}), do("catch_up"))
    forgery = Forgery(rules)
    shared_again = [each.event for each in rules.books().records(ResidualAllocated, auction="T")][-1]
    forgery.append(shared_again)
    mention(forgery.findings(), "it leaves the books of round 1 out by $100.00")
