"""A round cleared here. Every forgery has a perfect hash chain."""

from decimal import Decimal

from domain.auctions.events import BidSubmitted, RoundCleared, TccAwarded
from tests.support.forgery import Forgery, awarding, leave_over, mention
from tests.support.market import bid, clear, line, monthly_auction, network, parties


def test_an_infeasible_award_is_caught_although_its_money_adds_up(auction):
    forgery = Forgery(auction)
    award = forgery.find(TccAwarded, bid="b")
    forgery.change(award, **awarding(award.event, 50))
    leave_over(forgery, 440)
    mention(forgery.findings(), f"event {award.event.result}:", "overload branch 1", "by 10.0000 MW")


def test_an_award_that_overloads_only_after_a_contingency_is_caught(rules):
    twin_lines = network("X Y", [(1, 2, 0.1, 100), (1, 2, 0.1, 100)], contingencies="all")
    rules.apply(*parties("A"), twin_lines, monthly_auction(), bid("A", 150, 5), clear())
    forgery = Forgery(rules)
    award = forgery.find(TccAwarded)
    forgery.change(award, **awarding(award.event, 120))
    leave_over(forgery, 600)
    mention(forgery.findings(), "overload", "branch 1", "branch 2", "by 20.0000 MW")


def test_a_better_bid_that_was_passed_over_is_caught(auction):
    forgery = Forgery(auction)
    forgery.change(forgery.find(BidSubmitted, bid="c"), price=Decimal(9))
    mention(forgery.findings(), "bid c", "passed over")


def test_awards_shifted_to_a_worse_bid_are_caught(auction):
    forgery = Forgery(auction)
    for name, mw in {"a": 30, "b": 70}.items():
        award = forgery.find(TccAwarded, bid=name)
        forgery.change(award, **awarding(award.event, mw))
    mention(forgery.findings(), "bid a", "passed over")


def test_a_passed_over_bid_cannot_be_blamed_on_rounding(rules):
    rules.apply(*parties("A B"), line(100), monthly_auction(), bid("A", 60, 5, bid="a"), bid("B", 70, 4), clear())
    forgery = Forgery(rules)
    award, result = forgery.find(TccAwarded, bid="a"), forgery.find(RoundCleared)
    forgery.change(award, **awarding(award.event, 10))
    leave_over(forgery, 200)
    certificate = result.event.certificate
    binding = (certificate.binding[0].model_copy(update={"flow_mw": 50.0}),)
    excuse = certificate.model_copy(update={"unrounded_mw": {1: 60.0}, "value": 210.0, "binding": binding})
    forgery.change(
        result, certificate=excuse, notes={"a": "cut by rounding, to keep the awards feasible in whole steps"}
    )
    mention(forgery.findings(), f"event {result.position}:", "bid a")


def test_a_wrong_price_is_caught_although_every_charge_follows_it(auction):
    forgery = Forgery(auction)
    result = forgery.find(RoundCleared)
    cheap = result.event.prices[0].model_copy(update={"by_point": {"X": Decimal(0), "Y": Decimal(3)}})
    forgery.change(result, prices=(cheap,))
    for name in "ab":
        award = forgery.find(TccAwarded, bid=name)
        forgery.change(award, **awarding(award.event, award.event.mw, price=3))
    leave_over(forgery, 300)
    mention(forgery.findings(), f"event {result.position}:", "the price of Y", "shadow prices give 4.0000")


def test_an_unfair_share_between_equal_bids_is_caught(rules):
    rules.apply(*parties("A B"), line(100), monthly_auction(), bid("A", 80, 4), bid("B", 80, 4), clear())
    forgery = Forgery(rules)
    for name, mw in {"A": 80, "B": 20}.items():
        award = forgery.find(TccAwarded, participant=name)
        forgery.change(award, **awarding(award.event, mw))
    mention(forgery.findings(), f"event {award.position}:", "mw is 20, but should be 50")
