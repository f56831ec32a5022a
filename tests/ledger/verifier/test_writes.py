"""A write that corrects something is judged by where it ends."""

import pytest

from domain.core.events import EntryReversed
from domain.holdings.events import RightGranted
from domain.trading.events import DirectSaleMade
from tests.support.forgery import Forgery, mention
from tests.support.market import NOVEMBER, bid, clear, grant, line, monthly_auction, owners, parties, transfer

LAWS = {"entry_sells_nothing_twice", "no_holding_below_zero"}


@pytest.fixture
def oversold(rules):
    """A has 60 MW of a line of 100, and TO then sells its 40 MW of ETCNL twice."""
    sale = transfer("TO", "B", 40, action="direct_sale", **NOVEMBER)
    rules.apply(*owners("TO"), *parties("A B"), line(100), grant("TO", 40, "etcnl"), monthly_auction())
    rules.apply(bid("A", 60, 5), clear(), sale)
    forgery = Forgery(rules)
    forgery.append(forgery.find(DirectSaleMade).event)
    return forgery


def laws_broken(forgery):
    return {each.check for each in forgery.verify().findings} & LAWS


def test_a_breach_that_its_own_write_undoes_is_no_fault(oversold):
    oversold.append(EntryReversed.of(oversold.records[-1], "sold twice"), same_write=True)
    assert laws_broken(oversold) == set()


def test_a_breach_that_a_later_write_undoes_is_a_fault(oversold):
    oversold.append(EntryReversed.of(oversold.records[-1], "sold twice"))
    assert laws_broken(oversold) == LAWS


def test_a_breach_that_still_stands_after_a_correcting_write_is_a_fault(oversold):
    position = len(oversold.records)
    oversold.append(EntryReversed.of(oversold.find(RightGranted), "no such right"), same_write=True)
    assert laws_broken(oversold) == LAWS
    mention(oversold.findings(), f"event {position}:", "140 of 100 MW")


def test_release_0_2_could_not_pass_through_a_breach(oversold):
    oversold.append(EntryReversed.of(oversold.records[-1], "sold twice"), same_write=True)
    for record in oversold.records:
        if "edition" in type(record.event).model_fields:
            oversold.change(record, edition=2)
    assert laws_broken(oversold) == LAWS
