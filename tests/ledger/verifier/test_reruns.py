"""What a rerun must see, and whom a correction must tell."""

from decimal import Decimal

from domain.auctions.events import StageTwoResumed
from domain.disputes.events import CorrectionNoticeIssued
from tests.support.forgery import Forgery, mention
from tests.support.market import WINTER, bid, centralized, clear, do, grant, line, offer, parties

REPRICE = do("correct_round_prices", auction="T", round="1", prices={"Y": 3}, reason="wrong limit")


def test_a_party_that_was_not_told_of_a_correction_is_named(auction):
    auction.apply(REPRICE)
    forgery = Forgery(auction)
    forgery.drop(forgery.find(CorrectionNoticeIssued, participant="B"))
    mention(forgery.findings(), "B was not told of the correction to auction T")


def test_a_correction_with_no_notices_at_all_is_caught(auction):
    auction.apply(REPRICE)
    forgery = Forgery(auction)
    for name in "AB":
        forgery.drop(forgery.find(CorrectionNoticeIssued, participant=name))
    mention(forgery.findings(), "A was not told of the correction to auction T")


def test_a_notice_must_state_the_amounts_before_and_after(auction):
    auction.apply(REPRICE)
    forgery = Forgery(auction)
    notice = forgery.find(CorrectionNoticeIssued, participant="A")
    forgery.change(notice, amounts=(notice.event.amounts[0].model_copy(update={"before": Decimal(-200)}),))
    mention(forgery.findings(), f"event {notice.position}:", "went from -$240.00 to -$180.00")


def test_stage_two_must_go_on_once_a_rerun_no_longer_ends_it(rules):
    plan = centralized(("1", 100, WINTER), ("2", None, WINTER), ("3", None, WINTER))
    rules.apply(*parties("A B"), line(100), grant("A", 10), plan, clear("1"), offer("A", 5, 1, "2", bid="o"))
    rules.apply(do("withdraw_bid", auction="T", round="2", bid="o"), bid("B", 5, 2, "2"), clear("2"))
    rules.apply(do("correct_bid", auction="T", round="2", bid="o", reason="it was not withdrawn"))
    rules.apply(do("rerun_round", auction="T", round="2", reason="it was not withdrawn"))
    forgery = Forgery(rules)
    forgery.drop(forgery.find(StageTwoResumed))
    mention(forgery.findings(), "Stage 2 should go on with round 3")
