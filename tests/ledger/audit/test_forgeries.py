"""Every forgery here has a perfect hash chain."""

from decimal import Decimal

import pytest

from domain.auctions.events import (
    AuctionFinalized,
    AuctionOpened,
    AwardNoticeIssued,
    BidSubmitted,
    CapacityPaid,
    ResidualAllocated,
    RoundCleared,
    RoundRecorded,
    RoundRepriced,
    TccAwarded,
    TccOffered,
)
from domain.core.events import EntryReversed
from domain.holdings.events import RightGranted
from domain.settlement.events import MonthSettled, RentSettled
from domain.trading.events import SecondaryTransferReported
from tests.support.forgery import awarding, mention, paying
from tests.support.market import (
    NOVEMBER,
    WINTER,
    bid,
    centralized,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    network,
    offer,
    owners,
    parties,
    points,
    prices,
    transfer,
)

REPRICE = do("correct_round_prices", auction="T", round="1", prices={"Y": 3}, reason="wrong limit")


def leave_over(forgery, amount):
    residual = forgery.find(ResidualAllocated)
    forgery.change(residual, residual=Decimal(amount), postings=paying(residual.event, amount))


def test_a_faithful_copy_has_no_findings(settled, forge):
    assert forge().findings() == []


def test_an_infeasible_award_is_caught_although_its_money_adds_up(auction, forge):
    forgery = forge()
    award = forgery.find(TccAwarded, bid="b")
    forgery.change(award, **awarding(award.event, 50))
    leave_over(forgery, 440)
    mention(forgery.findings(), f"event {award.event.result}:", "overload branch 1", "by 10.0000 MW")


def test_an_award_that_overloads_only_after_a_contingency_is_caught(market, forge):
    twin_lines = network("X Y", [(1, 2, 0.1, 100), (1, 2, 0.1, 100)], contingencies="all")
    market.apply(*parties("A"), twin_lines, monthly_auction(), bid("A", 150, 5), clear())
    forgery = forge()
    award = forgery.find(TccAwarded)
    forgery.change(award, **awarding(award.event, 120))
    leave_over(forgery, 600)
    mention(forgery.findings(), "overload", "branch 1", "branch 2", "by 20.0000 MW")


def test_a_better_bid_that_was_passed_over_is_caught(auction, forge):
    forgery = forge()
    forgery.change(forgery.find(BidSubmitted, bid="c"), price=Decimal(9))
    mention(forgery.findings(), "bid c", "passed over")


def test_awards_shifted_to_a_worse_bid_are_caught(auction, forge):
    forgery = forge()
    for name, mw in {"a": 30, "b": 70}.items():
        award = forgery.find(TccAwarded, bid=name)
        forgery.change(award, **awarding(award.event, mw))
    mention(forgery.findings(), "bid a", "passed over")


def test_a_passed_over_bid_cannot_be_blamed_on_rounding(market, forge):
    market.apply(*parties("A B"), line(100), monthly_auction(), bid("A", 60, 5, bid="a"), bid("B", 70, 4), clear())
    forgery = forge()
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


def test_a_wrong_price_is_caught_although_every_charge_follows_it(auction, forge):
    forgery = forge()
    result = forgery.find(RoundCleared)
    cheap = result.event.prices[0].model_copy(update={"by_point": {"X": Decimal(0), "Y": Decimal(3)}})
    forgery.change(result, prices=(cheap,))
    for name in "ab":
        award = forgery.find(TccAwarded, bid=name)
        forgery.change(award, **awarding(award.event, award.event.mw, price=3))
    leave_over(forgery, 300)
    mention(forgery.findings(), f"event {result.position}:", "the price of Y", "shadow prices give 4.0000")


def test_an_unfair_share_between_equal_bids_is_caught(market, forge):
    market.apply(*parties("A B"), line(100), monthly_auction(), bid("A", 80, 4), bid("B", 80, 4), clear())
    forgery = forge()
    for name, mw in {"A": 80, "B": 20}.items():
        award = forgery.find(TccAwarded, participant=name)
        forgery.change(award, **awarding(award.event, mw))
    mention(forgery.findings(), f"event {award.position}:", "mw is 20, but should be 50")


def test_a_charge_that_is_a_cent_short_is_found_at_its_position_and_unbalances_the_books(auction, forge):
    forgery = forge()
    award = forgery.find(TccAwarded, bid="a")
    forgery.change(award, postings=paying(award.event, "-239.99"))
    findings = forgery.findings()
    mention(findings, f"event {award.position}:", "amount is -239.99, but should be -240.00")
    mention(findings, "do not balance", "$0.01")


def test_a_wrong_payment_for_capacity_is_caught(market, forge):
    rounds = centralized(("1", 40, WINTER), ("2", 60, WINTER))
    market.apply(*parties("A"), *owners("TO"), line(100), grant("TO", 50, "etcnl"), rounds, bid("A", 90, 5), clear())
    forgery = forge()
    paid = forgery.find(CapacityPaid)
    forgery.change(paid, postings=paying(paid.event, 150))
    leave_over(forgery, 50)
    mention(forgery.findings(), f"event {paid.position}:", "amount is 150, but should be 100.00")


def test_a_wrong_rent_is_caught(settled, forge):
    forgery = forge()
    rent = forgery.find(RentSettled, participant="A")
    forgery.change(rent, total=Decimal("64890.01"), postings=paying(rent.event, "64890.01"))
    (finding,) = forgery.findings()
    mention([finding], f"event {rent.position}:", "total is 64890.01, but should be 64890.00")


def test_a_rent_left_out_is_caught(settled, forge):
    forgery = forge()
    closing = forgery.find(MonthSettled)
    del forgery.records[-2:]
    forgery.append(closing.event.model_copy(update={"entry_count": 1}))
    mention(forgery.findings(), "an event is missing", "B's Congestion Rent")


@pytest.mark.parametrize(
    ("kind", "changes", "saying"),
    [
        (TccAwarded, {}, "the rule gives no such event"),
        (TccAwarded, {"result": 1}, "belongs to no round's result"),
        (TccAwarded, {"round": "9"}, "belongs to no round's result"),
        (ResidualAllocated, {"result": 10**6}, "belongs to no round's result"),
        (RentSettled, {}, "no month's settlement"),
        (AwardNoticeIssued, {}, "the rule gives no such event"),
        (BidSubmitted, {"bid": "late"}, "after the round had cleared"),
        (AuctionOpened, {}, "opens auction T again"),
    ],
)
def test_no_extra_event_escapes(settled, forge, kind, changes, saying):
    forgery = forge()
    position = forgery.append(forgery.find(kind).event.model_copy(update=changes))
    mention(forgery.findings(), f"event {position}:", saying)


@pytest.mark.parametrize("kind", [TccAwarded, RentSettled])
def test_a_charge_in_force_cannot_simply_be_reversed(settled, forge, kind):
    forgery = forge()
    position = forgery.append(EntryReversed.of(forgery.find(kind), "a favour"))
    mention(forgery.findings(), f"event {position}:", "belongs to no")


def test_a_reversal_must_be_exact_and_single(auction, forge):
    auction.apply(REPRICE)
    forgery = forge()
    reversal = forgery.find(EntryReversed, participant="A")
    forgery.change(reversal, postings=paying(reversal.event, 300))
    again = forgery.append(forgery.find(EntryReversed, participant="B").event)
    findings = forgery.findings()
    mention(findings, f"event {reversal.position}:", "not the exact opposite")
    mention(findings, f"event {again}:", "already reversed")


def test_a_replaced_award_that_still_stands_is_caught(auction, forge):
    auction.apply(REPRICE)
    forgery = forge()
    reversal = forgery.find(EntryReversed, participant="A")
    forgery.records[reversal.position - 1] = reversal._replace(event=forgery.records[0].event)
    mention(forgery.findings(), f"event {reversal.event.reverses}:", "was not reversed")


def test_repricing_by_hand_cannot_change_the_mw(auction, forge):
    auction.apply(REPRICE)
    forgery = forge()
    award = forgery.find(TccAwarded, bid="b")
    forgery.change(award, **awarding(award.event, 70))
    leave_over(forgery, 390)
    mention(forgery.findings(), f"event {award.position}:", "mw is 70, but should be 40")


def test_the_charges_of_a_round_from_elsewhere_are_still_checked(market, forge):
    awards = [{"participant": "A", "poi": "X", "pow": "Y", "mw": 10}]
    recorded = do("record_round", auction="T", round="1", prices={"X": 1, "Y": 8}, awards=awards)
    market.apply(*parties("A"), *points("X Y"), monthly_auction(network=None), recorded)
    forgery = forge()
    award = forgery.find(TccAwarded)
    forgery.change(award, **awarding(award.event, 10, price=6))
    leave_over(forgery, 60)
    mention(forgery.findings(), f"event {award.position}:", "price is 6, but should be 7")


def test_a_round_cleared_here_cannot_dodge_its_proof_by_claiming_to_be_from_elsewhere(auction, forge):
    auction.apply(REPRICE)
    forgery = forge()
    result = forgery.find(RoundRepriced)
    forgery.records[result.position - 1] = result._replace(event=RoundRecorded(**dict(result.event)))
    mention(forgery.findings(), "was cleared here")


def test_a_wrong_award_notice_is_caught(auction, forge):
    forgery = forge()
    position = forgery.change(forgery.find(AwardNoticeIssued, participant="B"), amount=Decimal(-1))
    mention(forgery.findings(), f"event {position}:", "amount is -1, but should be -160.00")


def test_a_final_auction_cannot_change(auction, forge):
    notice = auction.position
    auction.apply(REPRICE)
    forgery = forge()
    forgery.records[notice - 1] = forgery.records[notice - 1]._replace(event=AuctionFinalized(auction="T"))
    findings = forgery.findings()
    mention(findings, "auction T was final", "new result")
    mention(findings, "changes A's charges, although auction T was final")
    mention(findings, f"event {notice}:", "dispute period")


def test_a_transfer_into_a_final_month_is_caught(settled, forge):
    before = settled.position
    (sale,) = settled.apply(transfer("A", "C", 10, primary_holder=True, **NOVEMBER))
    settled.apply(do("reverse", position=before + 1, reason="a slip"), do("finalize_month", month="2017-11"))
    forgery = forge()
    forgery.append(sale)
    mention(forgery.findings(), "2017-11 is final", "C's Congestion Rent")


@pytest.fixture
def sold(market):
    market.apply(*parties("A B"), line(100), grant("A", 10, tcc="G"), transfer("A", "B", 8, **WINTER))
    return market


def test_a_sale_that_makes_mw_is_caught(sold, forge):
    forgery = forge()
    sale = forgery.find(SecondaryTransferReported)
    gave, got = sale.event.movements
    forgery.change(sale, movements=(gave, got._replace(mw=Decimal(9))))
    mention(forgery.findings(), f"event {sale.position}:", "not what the seller gave up")


def test_selling_the_same_mw_twice_is_caught_even_if_they_are_bought_back(sold, forge):
    forgery = forge()
    position = forgery.append(forgery.find(SecondaryTransferReported).event)
    forgery.append(EntryReversed.of(forgery.records[-1], "covering up"))
    assert forgery.findings() == [f"event {position}: it leaves A with -6 MW of G for 2017-11-01 to 2018-04-30"]


def test_reversing_a_grant_that_was_sold_on_is_caught(sold, forge):
    forgery = forge()
    position = forgery.append(EntryReversed.of(forgery.find(RightGranted), "a slip"))
    mention(forgery.findings(), f"event {position}:", "leaves A with -8 MW")


def test_a_grant_cannot_carry_more_than_it_says_nor_any_money(sold, forge):
    sold.apply(*prices("2017-11-01", "2017-11-30", X=0, Y=1), do("settle_month", month="2017-11"))
    forgery = forge()
    gift = paying(forgery.find(RentSettled).event, 5, kind="payment")
    position = forgery.change(forgery.find(RightGranted), mw=Decimal(5), postings=gift)
    findings = forgery.findings()
    mention(findings, f"event {position}:", "moves other MW")
    mention(findings, f"event {position}:", "moves money")


def test_an_offer_that_pledges_nothing_is_caught(sold, forge):
    sold.apply(monthly_auction(), offer("A", 2, 1))
    forgery = forge()
    position = forgery.change(forgery.find(TccOffered), lots=())
    mention(forgery.findings(), f"event {position}:", "pledged other MW")


def test_a_check_that_breaks_is_a_finding_and_the_others_go_on(settled, forge):
    forgery = forge()
    broken = forgery.change(forgery.find(RoundCleared), auction="nowhere")
    rent = forgery.find(RentSettled)
    forgery.change(rent, postings=paying(rent.event, 1))
    findings = forgery.findings()
    mention(findings, f"event {broken}:", "cannot be checked")
    mention(findings, f"event {rent.position}:", "amount is 1")


def test_a_result_that_cannot_be_projected_does_not_stop_the_other_checks(settled, forge):
    forgery = forge()
    broken = forgery.change(forgery.find(RoundCleared), stretches=())
    rent = forgery.find(RentSettled)
    forgery.change(rent, postings=paying(rent.event, 1))
    findings = forgery.findings()
    mention(findings, f"event {broken}:")
    mention(findings, f"event {rent.position}:", "amount is 1")


def test_only_a_checkpoint_catches_a_rewrite_that_keeps_every_rule(auction, forge):
    checkpoint = "{}:{}".format(*auction.app.store.head())
    forgery = forge()
    forgery.change(forgery.find(BidSubmitted, bid="c"), price=Decimal(1))
    (finding,) = forgery.findings(checkpoint)
    assert "history was rewritten" in finding
