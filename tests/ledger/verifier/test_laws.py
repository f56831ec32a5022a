"""The six laws."""

from decimal import Decimal

from domain.auctions.events import RoundCleared, RoundRecorded, TccAwarded
from domain.participants.events import ParticipantRegistered
from domain.settlement.events import DayAheadPricesRecorded
from domain.trading.events import DirectSaleMade
from tests.support.forgery import Forgery, awarding, mention
from tests.support.market import (
    NOVEMBER,
    bid,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    offer,
    owners,
    parties,
    transfer,
)

REPRICE = do("correct_round_prices", auction="T", round="1", prices={"Y": 3}, reason="wrong limit")


def test_a_transfer_into_a_final_month_is_caught(settled):
    before = settled.position
    (sale,) = settled.apply(transfer("A", "C", 10, primary_holder=True, **NOVEMBER))
    settled.apply(do("reverse", position=before + 1, reason="a slip"), do("finalize_month", month="2017-11"))
    forgery = Forgery(settled)
    forgery.append(sale)
    mention(forgery.findings(), "2017-11 is final", "C's Congestion Rent")


def test_a_direct_sale_of_capacity_that_was_already_auctioned_is_caught(rules):
    sale = transfer("TO", "B", 40, action="direct_sale", **NOVEMBER)
    rules.apply(*owners("TO"), *parties("A B"), line(100), grant("TO", 100, "etcnl"), monthly_auction())
    rules.apply(bid("A", 60, 5), clear(), sale)
    forgery = Forgery(rules)
    position = forgery.append(forgery.find(DirectSaleMade).event)
    mention(forgery.findings(), f"event {position}:", "140 of 100 MW", "sold twice")


def test_an_infeasible_round_from_elsewhere_is_unproved_and_no_fault(rules):
    awards = [{"participant": "A", "poi": "X", "pow": "Y", "mw": 500}]
    recorded = do("record_round", auction="T", round="1", prices={"X": 0, "Y": 1}, awards=awards)
    rules.apply(*parties("A"), line(100), monthly_auction(), recorded)
    mention(Forgery(rules).verify().unproven, "500 of 100 MW")


def test_a_round_from_elsewhere_over_live_bids_is_a_fault(auction):
    forgery = Forgery(auction)
    result = forgery.find(RoundCleared)
    forgery.replace(result, RoundRecorded(**result.event.model_dump(include=set(RoundRecorded.model_fields))))
    mention(forgery.findings(), "ignores its 3 live orders")


def test_a_price_corrected_to_above_the_bid_is_a_fault(auction):
    auction.apply(REPRICE)
    forgery = Forgery(auction)
    award = forgery.find(TccAwarded, bid="b")
    forgery.change(award, **awarding(award.event, 40, price="4.01"))
    mention(forgery.findings(), "B named $4.00, but is held to $4.01")


def test_a_release_at_a_price_beyond_its_holders_credit_is_a_fault(rules):
    back = {"poi": "Y", "pow": "X"}
    rules.apply(*parties("G H A"), line(100), grant("G", 150), grant("H", 50, **back), monthly_auction())
    rules.apply(offer("H", 50, **back), bid("A", 60, -2, **back), clear())
    forgery = Forgery(rules)
    forgery.change(forgery.find(ParticipantRegistered, participant="H"), credit_limit=Decimal(99))
    mention(forgery.findings(), "commits H", "beyond its credit of $99.00")


def test_a_revised_price_in_a_final_month_is_caught(settled):
    settled.apply(do("finalize_month", month="2017-11"))
    forgery = Forgery(settled)
    day = forgery.find(DayAheadPricesRecorded).event
    position = forgery.append(day.model_copy(update={"congestion": {"Y": [0] * 24}, "reason": "late"}))
    mention(forgery.findings(), f"event {position}:", "2017-11 is final")
