"""The second approver, and the buyer's confirmation."""

from dataclasses import replace

import pytest

from domain.controls.events import ControlsSet, ProposalApproved
from domain.trading.events import SecondaryTransferReported
from tests.support.forgery import Forgery, close_an_auction, mention
from tests.support.market import NOVEMBER, do, transfer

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
