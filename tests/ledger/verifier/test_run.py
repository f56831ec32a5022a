"""What holds for the checks as a whole."""

import json
from dataclasses import replace
from decimal import Decimal

import pytest

from domain.auctions.events import (
    AuctionOpened,
    AwardNoticeIssued,
    BidSubmitted,
    ResidualAllocated,
    RoundCleared,
    TccAwarded,
)
from domain.settlement.events import RentSettled
from ledger.verifier.events import Event
from ledger.verifier.run import check
from tests.support.forgery import Forgery, mention, paying
from tests.support.market import (
    bid,
    clear,
    do,
    line,
    monthly_auction,
    parties,
)

REPRICE = do("correct_round_prices", auction="T", round="1", prices={"Y": 3}, reason="wrong limit")


def test_a_faithful_copy_has_no_findings(settled):
    assert Forgery(settled).findings() == []


@pytest.mark.parametrize(
    ("kind", "changes", "saying"),
    [
        (TccAwarded, {}, "belongs to no round's result"),
        (TccAwarded, {"result": 1}, "belongs to no round's result"),
        (TccAwarded, {"round": "9"}, "belongs to no round's result"),
        (ResidualAllocated, {"result": 10**6}, "belongs to no round's result"),
        (RentSettled, {}, "no month's settlement"),
        (AwardNoticeIssued, {}, "no notice was due"),
        (BidSubmitted, {"bid": "late"}, "after the round had cleared"),
        (AuctionOpened, {}, "opens auction T again"),
    ],
)
def test_no_extra_event_escapes(settled, kind, changes, saying):
    forgery = Forgery(settled)
    position = forgery.append(forgery.find(kind).event.model_copy(update=changes))
    mention(forgery.findings(), f"event {position}:", saying)


def test_a_check_that_breaks_is_a_finding_and_the_others_go_on(settled):
    forgery = Forgery(settled)
    broken = forgery.change(forgery.find(RoundCleared), auction="nowhere")
    rent = forgery.find(RentSettled)
    forgery.change(rent, postings=paying(rent.event, 1))
    findings = forgery.findings()
    mention(findings, f"event {broken}:", "cannot be checked")
    mention(findings, f"event {rent.position}:", "amount is 1")


def test_a_result_that_cannot_be_projected_does_not_stop_the_other_checks(settled):
    forgery = Forgery(settled)
    broken = forgery.change(forgery.find(RoundCleared), stretches=())
    rent = forgery.find(RentSettled)
    forgery.change(rent, postings=paying(rent.event, 1))
    findings = forgery.findings()
    mention(findings, f"event {broken}:")
    mention(findings, f"event {rent.position}:", "amount is 1")


def test_only_a_checkpoint_catches_a_rewrite_that_keeps_every_rule(auction):
    forgery = Forgery(auction)
    checkpoint = "{}:{}".format(*forgery.verify().head)
    forgery.change(forgery.find(BidSubmitted, bid="c"), price=Decimal(1), credit_used=Decimal(30))
    assert forgery.findings() == []
    (finding,) = forgery.findings(checkpoint)
    assert "history was rewritten" in finding


def test_no_wording_is_ever_compared(settled):
    settled.apply(REPRICE)
    forgery = Forgery(settled)
    for record in forgery.records:
        words, reworded = f"words {record.position}", {}
        if getattr(record.event, "postings", ()):
            reworded["postings"] = tuple(replace(each, section=words) for each in record.event.postings)
        if getattr(record.event, "reason", None):
            reworded["reason"] = words
        forgery.change(record, **reworded)
    assert forgery.findings() == []


def test_an_entry_that_no_check_knows_is_unproved_and_so_is_its_round(rules):
    rules.apply(*parties("A"), line(100), monthly_auction(), bid("A", 200, 5), clear())
    bodies = [json.loads(each)["event"] for each in Forgery(rules).lines()]
    fee = {"participant": "A", "account": "ISO:fees", "kind": "auction_fee", "amount": "-1.00"}
    data = {**bodies[-1]["data"], "participant": "A", "postings": [fee]}
    bodies.append({**bodies[-1], "position": len(bodies) + 1, "type": "FeeCharged", "data": data})
    doubts = [(each.verdict, each.check) for each in check(map(Event, bodies)).findings if each.verdict != "proved"]
    assert doubts == [("unproved", "round_balances"), ("unproved", "known_type")]
