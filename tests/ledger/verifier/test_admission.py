"""Plans, bids, offers and withdrawals."""

from datetime import date
from decimal import Decimal

import pytest

from domain.auctions.events import AuctionOpened, BidRejected, BidSubmitted, BidWithdrawn, TccOffered
from tests.support.forgery import Forgery, mention
from tests.support.market import (
    WINTER,
    bid,
    centralized,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    offer,
    parties,
    points,
)


@pytest.fixture
def bidding(rules):
    rules.apply(
        *parties("A"),
        *parties("POOR", credit_limit=100),
        *parties("UNSIGNED", signed_statement=False),
        line(100),
        *points("OFF"),
        monthly_auction(prohibited=[["Y", "X"]]),
        bid("A", 10, 5, bid="a"),
        bid("POOR", 10, 6, bid="p"),
    )
    return rules


@pytest.mark.parametrize(
    ("changes", "saying"),
    [
        ({"participant": "NOBODY"}, "NOBODY is not registered"),
        ({"participant": "UNSIGNED"}, "signed statement"),
        ({"participant": "POOR"}, "needs $50.00 of credit, but POOR had $40.00 free"),
        ({"poi": "Y", "pow": "X"}, "prohibited"),
        ({"pow": "X"}, "one point"),
        ({"pow": "OFF"}, "no point OFF"),
        ({"end": date(2017, 11, 15)}, "does not sell"),
        ({"credit_used": Decimal(1)}, "credit_used is 1, but should be 50"),
        ({"credit_used": Decimal(0), "self_offered_mw": Decimal(10)}, "self_offered_mw is 10, but should be 0"),
        ({"mw": Decimal(-10)}, "impossible"),
        ({"bid": "p"}, "already used the name"),
        ({"after_clearing": True}, "misstates"),
    ],
)
def test_a_bid_that_should_have_been_rejected_is_a_fault(bidding, changes, saying):
    forgery = Forgery(bidding)
    position = forgery.append(forgery.find(BidSubmitted, bid="a").event.model_copy(update={"bid": "b", **changes}))
    mention(forgery.findings(), f"event {position}:", saying)


def test_each_ground_for_rejection_is_upheld(bidding):
    wrong = [bid("NOBODY", 1, 1), bid("UNSIGNED", 1, 1), bid("POOR", 41, 1), bid("A", 1, 1, poi="Y", pow="X")]
    wrong += [bid("A", 1, 1, pow="OFF"), bid("A", 1, 1, pow="nowhere"), bid("A", 1, 1, end="2017-11-02")]
    events = bidding.apply(*wrong, clear(), bid("A", 1, 1))
    assert sum(isinstance(each, BidRejected) for each in events) == 8
    assert Forgery(bidding).verify().all_proved


def test_a_bid_that_just_fits_its_credit_cannot_be_rejected(bidding):
    bidding.apply(bid("POOR", 41, 1))
    forgery = Forgery(bidding)
    position = forgery.change(forgery.find(BidRejected), mw=Decimal(40))
    mention(forgery.findings(), f"event {position}:", "broke no rule")


@pytest.mark.parametrize(
    ("changes", "saying"),
    [
        ({"participant": "A"}, "participant is A, but should be POOR"),
        ({"credit_freed": Decimal(99)}, "credit_freed is 99, but should be 60"),
        ({"bid": "other"}, "no live order"),
    ],
)
def test_a_withdrawal_is_of_ones_own_order_and_frees_only_its_credit(bidding, changes, saying):
    bidding.apply(do("withdraw_bid", auction="T", round="1", bid="p"))
    forgery = Forgery(bidding)
    position = forgery.change(forgery.find(BidWithdrawn), **changes)
    mention(forgery.findings(), f"event {position}:", saying)


def test_a_bid_cannot_be_withdrawn_once_its_round_has_cleared(auction):
    forgery = Forgery(auction)
    late = BidWithdrawn(auction="T", round="1", bid="c", participant="C", credit_freed=60)
    position = forgery.append(late)
    mention(forgery.findings(), f"event {position}:", "after the round had cleared")


def test_the_same_mw_cannot_be_offered_twice(rules):
    rules.apply(*parties("A"), line(100), grant("A", 10), monthly_auction(), offer("A", 8, 1))
    forgery = Forgery(rules)
    position = forgery.append(forgery.find(TccOffered).event.model_copy(update={"bid": "again"}))
    mention(forgery.findings(), f"event {position}:", "6 MW", "already on offer")


def test_bids_dated_after_the_clearing_are_irregular_once_for_the_round(rules):
    late = [bid("A", 1, price, at="2017-10-15") for price in (1, 2, 3)]
    rules.apply(*parties("A"), line(100), monthly_auction(), *late, clear())
    (finding,) = Forgery(rules).verify().irregular
    assert "2 more orders" in finding.detail


@pytest.mark.parametrize(
    ("changes", "saying"),
    [
        ({"owners_consent": False}, "fewer than four rounds"),
        ({"fixed_price_percent": Decimal(4)}, "offers 104 percent"),
        ({"kind": "reconfiguration"}, "single round"),
        ({"revenue_shares": {"NOBODY": Decimal(1)}}, "NOBODY"),
    ],
)
def test_a_plan_that_the_tariff_forbids_is_a_fault(rules, changes, saying):
    rules.apply(line(100), centralized(("1", 40, WINTER), ("2", 60, WINTER)))
    forgery = Forgery(rules)
    position = forgery.change(forgery.find(AuctionOpened), **changes)
    mention(forgery.findings(), f"event {position}:", saying)
