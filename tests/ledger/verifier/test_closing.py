"""Notices, disputes and finality."""

from datetime import timedelta
from decimal import Decimal

from domain.auctions.events import AuctionClosed, AuctionFinalized, AwardNoticeIssued, StageTwoEnded
from domain.disputes.events import DisputeOpened, DisputeResolved
from domain.notices.events import OwnerNotified
from tests.support.forgery import Forgery, mention
from tests.support.market import WINTER, centralized, clear, do, line, owners

REPRICE = do("correct_round_prices", auction="T", round="1", prices={"Y": 3}, reason="wrong limit")


def test_a_wrong_award_notice_is_caught(auction):
    forgery = Forgery(auction)
    position = forgery.change(forgery.find(AwardNoticeIssued, participant="B"), amount=Decimal(-1))
    mention(forgery.findings(), f"event {position}:", "amount is -1, but should be -160.00")


def test_a_final_auction_cannot_change(auction):
    notice = auction.position
    auction.apply(REPRICE)
    forgery = Forgery(auction)
    forgery.records[notice - 1] = forgery.records[notice - 1]._replace(event=AuctionFinalized(auction="T"))
    findings = forgery.findings()
    mention(findings, "auction T was final", "new result")
    mention(findings, "changes A's charges, although auction T was final")
    mention(findings, f"event {notice}:", "dispute period")


def test_a_missing_award_notice_is_caught(auction):
    forgery = Forgery(auction)
    forgery.drop(forgery.find(AwardNoticeIssued, participant="B"))
    mention(forgery.findings(), "B got no award notice")


def test_a_missing_revised_notice_is_caught(auction):
    auction.apply(REPRICE)
    forgery = Forgery(auction)
    forgery.drop(forgery.find(AwardNoticeIssued, participant="B", number=2))
    mention(forgery.findings(), "B got no revised award notice")


def test_a_short_dispute_period_is_caught(auction):
    forgery = Forgery(auction)
    closed = forgery.find(AuctionClosed)
    forgery.change(closed, disputes_until=closed.event.disputes_until - timedelta(hours=1))
    mention(forgery.findings(), f"event {closed.position}:", "should last 5 days")


def test_a_dispute_after_its_period_is_caught(auction):
    auction.apply(do("open_dispute", dispute="D", auction="T", participant="C", reason="why", at="2017-09-06"))
    forgery = Forgery(auction)
    opened = forgery.find(DisputeOpened)
    forgery.records[opened.position - 1] = opened._replace(at=opened.at + timedelta(minutes=1))
    mention(forgery.findings(), f"event {opened.position}:", "outside the dispute period")


def test_an_auction_cannot_be_final_with_a_dispute_open(auction):
    auction.apply(
        do("open_dispute", dispute="D", auction="T", participant="C", reason="why"),
        do("resolve_dispute", dispute="D", outcome="denied", reason="no"),
        do("finalize_auction", auction="T", at="2017-09-07"),
    )
    forgery = Forgery(auction)
    forgery.drop(forgery.find(DisputeResolved))
    mention(forgery.findings(), "while dispute D was open")


def test_every_owner_is_told_of_a_faulty_power_flow(auction):
    auction.apply(*owners("TO1 TO2"), do("notify_owners", auction="T", round="1", text="a slip"))
    forgery = Forgery(auction)
    forgery.drop(forgery.find(OwnerNotified, participant="TO2"))
    mention(forgery.findings(), "TO2 was not told")


def test_stage_two_must_terminate_when_nobody_offers(rules):
    plan = centralized(("1", 100, WINTER), ("2", None, WINTER), ("3", None, WINTER))
    rules.apply(line(100), plan, clear("1"), clear("2"))
    forgery = Forgery(rules)
    forgery.drop(forgery.find(StageTwoEnded))
    mention(forgery.findings(), "should have terminated")
