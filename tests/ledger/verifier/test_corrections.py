"""Reversals, and the results that replace others."""

import pytest

from domain.auctions.events import RoundRecorded, RoundRepriced, TccAwarded
from domain.core.events import EntryReversed
from domain.settlement.events import RentSettled
from tests.support.forgery import Forgery, awarding, leave_over, mention, paying
from tests.support.market import do

REPRICE = do("correct_round_prices", auction="T", round="1", prices={"Y": 3}, reason="wrong limit")


@pytest.mark.parametrize(("kind", "saying"), [(TccAwarded, "no new result"), (RentSettled, "not corrected by")])
def test_a_charge_in_force_cannot_simply_be_reversed(settled, kind, saying):
    forgery = Forgery(settled)
    position = forgery.append(EntryReversed.of(forgery.find(kind), "a favour"))
    mention(forgery.findings(), f"event {position}:", saying)


def test_a_reversal_must_be_exact_and_single(auction):
    auction.apply(REPRICE)
    forgery = Forgery(auction)
    reversal = forgery.find(EntryReversed, participant="A")
    forgery.change(reversal, postings=paying(reversal.event, 300))
    again = forgery.append(forgery.find(EntryReversed, participant="B").event)
    findings = forgery.findings()
    mention(findings, f"event {reversal.position}:", "not the exact opposite")
    mention(findings, f"event {again}:", "already reversed")


def test_a_replaced_award_that_still_stands_is_caught(auction):
    auction.apply(REPRICE)
    forgery = Forgery(auction)
    reversal = forgery.find(EntryReversed, participant="A")
    forgery.records[reversal.position - 1] = reversal._replace(event=forgery.records[0].event)
    mention(forgery.findings(), f"event {reversal.event.reverses}:", "was not reversed")


def test_repricing_by_hand_cannot_change_the_mw(auction):
    auction.apply(REPRICE)
    forgery = Forgery(auction)
    award = forgery.find(TccAwarded, bid="b")
    forgery.change(award, **awarding(award.event, 70))
    leave_over(forgery, 390)
    mention(forgery.findings(), f"event {award.position}:", "mw is 70, but should be 40")


def test_a_round_cleared_here_cannot_dodge_its_proof_by_claiming_to_be_from_elsewhere(auction):
    auction.apply(REPRICE)
    forgery = Forgery(auction)
    result = forgery.find(RoundRepriced)
    forgery.records[result.position - 1] = result._replace(event=RoundRecorded(**dict(result.event)))
    mention(forgery.findings(), "was cleared here")
