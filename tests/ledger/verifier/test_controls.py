"""The second approver, and the buyer's confirmation."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest

from domain.auctions.events import AuctionClosed
from domain.controls.events import ControlsSet, ProposalApproved
from domain.core.events import Record
from domain.disputes.events import AmountCorrected, CorrectionNoticeIssued
from domain.settlement.events import MonthFinalized
from domain.trading.events import SecondaryTransferReported
from tests.support.forgery import Forgery, close_an_auction, mention, settle_november
from tests.support.market import NOVEMBER, MemoryMarket, clear, do, line, monthly_auction, parties, transfer

REPRICE = do("correct_round_prices", auction="T", round="1", prices={"Y": 3}, reason="wrong limit")


@pytest.fixture
def approved(market):
    close_an_auction(market).apply(do("set_controls", second_approver=True, buyer_confirms=True))
    proposal = do("propose", proposal="p", actions=[REPRICE], reason="a dispute")
    for actor, action in (("Maker (operator token 1)", proposal), ("checker", do("approve", proposal="p"))):
        market.app.write(replace(market.batch(action), actor=actor))
    return market


def test_a_correction_with_no_approval_is_a_fault(approved):
    forgery = Forgery(approved)
    forgery.drop(forgery.find(ProposalApproved))
    mention(forgery.findings(), "RoundRepriced needed a second approver")


def test_two_tokens_of_one_name_are_one_person(approved):
    forgery = Forgery(approved)
    approval = forgery.find(ProposalApproved)
    forgery.records[approval.position - 1] = approval._replace(actor="maker (operator token 2)")
    mention(forgery.findings(), f"event {approval.position}:", "both made and approved")


def test_an_approval_cannot_be_stretched_over_a_loosening_of_the_controls(approved):
    forgery = Forgery(approved)
    position = forgery.append(ControlsSet())
    mention(forgery.findings(), f"event {position}:", "needed a second approver")
    approval = forgery.find(ProposalApproved)
    forgery.change(approval, event_count=approval.event.event_count + 1)
    mention(forgery.findings(), f"event {approval.position}:", "other events than proposal p showed")


def test_a_sale_that_a_participant_reported_alone_is_a_fault(approved):
    approved.apply(transfer("A", "C", 5, **NOVEMBER))
    forgery = Forgery(approved)
    assert forgery.findings() == []
    sale = forgery.find(SecondaryTransferReported)
    forgery.records[sale.position - 1] = sale._replace(actor="A (participant token 3)")
    mention(forgery.findings(), "C did not confirm")


def verdicts(forgery, check):
    return [each.verdict for each in forgery.verify().verdicts if each.check == check and each.position]


def under_rulebook(forgery, number):
    for record in forgery.records:
        if "edition" in type(record.event).model_fields:
            forgery.change(record, edition=number)
    return forgery


BY_RULEBOOK = pytest.mark.parametrize(("rulebook", "verdict"), [(2, "irregular"), (3, "fault")])


@BY_RULEBOOK
def test_one_person_changed_a_settled_month_and_paid_out_too_much(rules, rulebook, verdict):
    """A is owed $64,890 of rent, less $240 for its TCCs."""
    settle_november(close_an_auction(rules)).apply(*parties("D"))
    controls_at = rules.position
    payments = (do("record_payment", participant="A", amount=amount) for amount in (-64650, -1))
    rules.apply(transfer("A", "C", 5, **NOVEMBER), *payments)
    forgery = under_rulebook(Forgery(rules), rulebook)
    forgery.replace(forgery.records[controls_at - 1], ControlsSet(second_approver=True))
    assert verdicts(forgery, "settled_month_changed_by_two") == [verdict]
    assert verdicts(forgery, "excess_paid_out_by_two") == [verdict]


@BY_RULEBOOK
def test_a_future_date_closed_an_auction_and_a_month_was_final_before_its_end(rules, rulebook, verdict):
    forgery = Forgery(settle_november(close_an_auction(rules)))
    forgery.append(MonthFinalized(month="2017-11"))
    forgery.recorded_at = datetime(2017, 11, 15, tzinfo=UTC)
    assert verdicts(under_rulebook(forgery, rulebook), "month_over_when_final") == [verdict]
    closed = forgery.find(AuctionClosed)
    forgery.records[closed.position - 1] = closed._replace(at=closed.at.replace(year=2062))
    assert verdicts(forgery, "not_ended_by_a_future_date") == [verdict]


def test_an_earlier_releases_notice_of_a_reversed_payment_is_only_irregular(rules):
    rules.apply(*parties("A"), *(do("record_payment", participant="A", amount=amount) for amount in (500, 200)))
    rules.apply(do("reverse", position=rules.position, reason="a duplicate"))
    forgery = Forgery(rules)
    notice = forgery.find(CorrectionNoticeIssued)
    told = (AmountCorrected(kind="payment", before=200, after=0),)
    forgery.change(notice, subject="tcc ", amounts=told)
    assert verdicts(forgery, "correction_notices") == ["irregular"]
    forgery.change(notice, amounts=told)
    mention(forgery.findings(), "payment went from $700.00 to $500.00")


def test_a_close_in_2062_can_be_disputed_and_replaced():
    """Release 0.2 took such a close."""
    rules = MemoryMarket()
    rules.today = None
    rules.apply(*parties("A"), line(100), monthly_auction(dispute_days=0), clear())
    ledger, ahead = rules.ledger, datetime(2062, 1, 1, 12, tzinfo=UTC)
    ledger.log.append(Record(rules.position + 1, ahead, AuctionClosed(auction="T", disputes_until=ahead, edition=3)))
    ledger._registers = None
    rules.apply(do("open_dispute", dispute="d", auction="T", participant="A", reason="r"))
    rules.apply(do("resolve_dispute", dispute="d", outcome="denied", reason="r"))
    rules.refuses(do("finalize_auction", auction="T"), saying="close_auction again")
    rules.apply(do("close_auction", auction="T"), do("finalize_auction", auction="T"))
    assert under_rulebook(Forgery(rules), 2).findings() == []
