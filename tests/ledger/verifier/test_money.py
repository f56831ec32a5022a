"""Charges, payments and rents."""

from decimal import Decimal

import pytest

from domain.accounts.events import CongestionRevenueRecorded, NetCongestionRentSettled
from domain.auctions.events import CapacityPaid, ResidualAllocated, TccAwarded
from domain.settlement.events import DayAheadPricesRecorded, MonthSettled, RentSettled
from tests.support.forgery import Forgery, awarding, leave_over, mention, paying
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
    owners,
    parties,
    points,
    prices,
)


def test_a_charge_that_is_a_cent_short_is_found_at_its_position_and_unbalances_the_books(auction):
    forgery = Forgery(auction)
    award = forgery.find(TccAwarded, bid="a")
    forgery.change(award, postings=paying(award.event, "-239.99"))
    findings = forgery.findings()
    mention(findings, f"event {award.position}:", "amount is -239.99, but should be -240.00")
    mention(findings, "do not balance", "$0.01")


def test_a_wrong_payment_for_capacity_is_caught(rules):
    rounds = centralized(("1", 40, WINTER), ("2", 60, WINTER))
    rules.apply(*parties("A"), *owners("TO"), line(100), grant("TO", 50, "etcnl"), rounds, bid("A", 90, 5), clear())
    forgery = Forgery(rules)
    paid = forgery.find(CapacityPaid)
    forgery.change(paid, postings=paying(paid.event, 150))
    leave_over(forgery, 50)
    mention(forgery.findings(), f"event {paid.position}:", "amount is 150, but should be 100.00")


def test_a_wrong_rent_is_caught(settled):
    forgery = Forgery(settled)
    rent = forgery.find(RentSettled, participant="A")
    forgery.change(rent, total=Decimal("64890.01"), postings=paying(rent.event, "64890.01"))
    (finding,) = forgery.findings()
    mention([finding], f"event {rent.position}:", "posted as $64,890.01, but should be $64,890.00")


def test_a_rent_left_out_is_caught(settled):
    forgery = Forgery(settled)
    closing = forgery.find(MonthSettled)
    del forgery.records[-2:]
    forgery.append(closing.event.model_copy(update={"entry_count": 1}))
    mention(forgery.findings(), "B's Congestion Rent", "posted as $0.00")


def test_the_charges_of_a_round_from_elsewhere_are_still_checked(rules):
    awards = [{"participant": "A", "poi": "X", "pow": "Y", "mw": 10}]
    recorded = do("record_round", auction="T", round="1", prices={"X": 1, "Y": 8}, awards=awards)
    rules.apply(*parties("A"), *points("X Y"), monthly_auction(network=None), recorded)
    forgery = Forgery(rules)
    award = forgery.find(TccAwarded)
    forgery.change(award, **awarding(award.event, 10, price=6))
    leave_over(forgery, 60)
    mention(forgery.findings(), f"event {award.position}:", "price is 6, but should be 7")


def test_a_missing_price_is_never_zero(settled):
    forgery = Forgery(settled)
    forgery.drop(forgery.find(DayAheadPricesRecorded))
    mention(forgery.findings(), "a Day-Ahead price is missing")


def test_on_peak_and_off_peak_tccs_earn_only_their_own_hours(rules):
    held = {"holder": "A", "poi": "X", "pow": "Y", "mw": 1, **NOVEMBER}
    rules.apply(*(do("record_holding", tcc=hours, hours=hours, **held) for hours in ("on_peak", "off_peak")))
    events = rules.apply(*prices("2017-11-01", "2017-11-30", X=0, Y=100), do("settle_month", month="2017-11"))
    assert {each.tcc: each.total for each in events if isinstance(each, RentSettled)} == {
        "on_peak": 352,
        "off_peak": 369,
    }
    assert Forgery(rules).verify().all_proved


def test_a_residual_paid_to_the_wrong_owner_is_caught(auction):
    forgery = Forgery(auction)
    residual = forgery.find(ResidualAllocated)
    forgery.change(residual, participant="C", postings=paying(residual.event, 400, participant="C"))
    mention(forgery.findings(), "UNALLOCATED did not get its $400.00")


def test_money_out_of_another_account_unbalances_both(auction):
    forgery = Forgery(auction)
    award = forgery.find(TccAwarded, bid="a")
    forgery.change(award, postings=paying(award.event, -240, account="ISO:fixed_price"))
    findings = forgery.findings()
    mention(findings, "account ISO:auction:T does not balance")
    mention(findings, "account ISO:fixed_price does not balance")


@pytest.fixture
def funded(auction):
    """The energy market collected $110,000, and the rents came to $108,150."""
    revenue = do("record_congestion_revenue", month="2017-11", amount=110_000, shares={"TO1": 0.6, "TO2": 0.4})
    auction.apply(*owners("TO1 TO2"), *prices("2017-11-01", "2017-11-30", X=25, Y=175), revenue)
    auction.apply(do("settle_month", month="2017-11"))
    return auction


def test_net_congestion_rent_is_held_to_the_owners_shares(funded):
    forgery = Forgery(funded)
    forgery.change(forgery.find(CongestionRevenueRecorded), shares={"TO1": Decimal(1), "TO2": Decimal(1)})
    mention(forgery.findings(), "TO1's net_congestion_rent for 2017-11 is $1,110.00, but should be $925.00")


def test_net_congestion_rent_that_was_never_posted_is_caught(funded):
    forgery = Forgery(funded)
    forgery.drop(forgery.find(NetCongestionRentSettled))
    mention(forgery.findings(), "TO2's net_congestion_rent for 2017-11 is $0.00, but should be $740.00")
