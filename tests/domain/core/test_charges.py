"""A newly declared kind of charge, here a fee on each MW awarded, counts in profit and credit with no other change."""

from decimal import Decimal as D

import pytest

from domain import registry
from domain.auctions.events import RoundEntry
from domain.auctions.settling import allocate_residual_revenue, award_tccs
from domain.core.charges import AUCTION_PURCHASE, CHARGE_KINDS, ChargeKind, InFull
from domain.core.steps import Steps
from domain.registry import Rules
from tests.support.market import MemoryMarket, bid, clear, do, line, monthly_auction, parties

FEE_PER_MW = D(1000)
FEE = ChargeKind("trial_fee", "Fee on awards", AUCTION_PURCHASE.account, "cost", InFull(per_mw_bought=FEE_PER_MW))


class TrialFeeCharged(RoundEntry):
    def summary(self):
        return f"{self.participant} was charged a fee"


def charge_fees(books, settlement):
    priced = settlement.priced
    for bought in [each for each in settlement.postings if each.kind == AUCTION_PURCHASE.name]:
        amount = -bought.quantity * FEE_PER_MW
        yield TrialFeeCharged(
            auction=priced.auction.name,
            round=priced.plan.round,
            result=priced.position,
            participant=bought.participant,
            postings=(priced.posting(bought.participant, FEE, "19.9.6", amount, tcc=bought.tcc),),
        )


def forget_the_types_of_event():
    registry.event_types.cache_clear()
    registry._events_of.cache_clear()


@pytest.fixture
def with_fee(monkeypatch):
    """The independent checks know no such fee, so they are not run."""
    # The trial fee stands alone, whatever real fees the rules have.
    monkeypatch.setattr(Rules, "round_settlement", Steps(award_tccs, charge_fees, allocate_residual_revenue))
    for name in [name for name, kind in CHARGE_KINDS.items() if isinstance(kind.credit, InFull)]:
        monkeypatch.delitem(CHARGE_KINDS, name)
    monkeypatch.setattr(Rules, "events", (*Rules.events, TrialFeeCharged))
    monkeypatch.setitem(CHARGE_KINDS, FEE.name, FEE)
    forget_the_types_of_event()
    market = MemoryMarket()
    market.apply(*parties("A B"), line(100), monthly_auction())
    yield market
    forget_the_types_of_event()


def used(market):
    return market.sums("credit", "participant", "used")


def costs(market, on="2017-10-01"):
    return market.sums("pnl", "participant", "cost", on=on)


def test_the_fee_is_a_cost_from_the_day_of_the_award(with_fee):
    with_fee.apply(bid("A", 200, 5), clear())
    assert costs(with_fee) == {"A": 100 * 5 + 100 * 1000}
    assert with_fee.report("pnl", on="2017-08-31") == []
    assert with_fee.owed() == {"A": -100_500, "UNALLOCATED": 100_500}


def test_the_fee_ties_up_credit_until_the_auction_is_final(with_fee):
    with_fee.apply(bid("A", 200, 5), clear(), do("close_auction", auction="T"))
    assert used(with_fee) == {"A": 100_500}
    with_fee.apply(do("finalize_auction", auction="T", at="2017-09-20"))
    assert used(with_fee) == {}
    assert costs(with_fee) == {"A": 100_500}


def test_the_fee_follows_a_rerun(with_fee):
    with_fee.apply(bid("A", 90, 9, bid="a"), bid("B", 200, 5), clear())
    assert used(with_fee) == {"A": 90 * 1005, "B": 10 * 1005}
    with_fee.apply(
        do("correct_bid", auction="T", round="1", bid="a", mw=30, reason="mistyped"),
        do("rerun_round", auction="T", round="1", reason="mistyped"),
    )
    assert used(with_fee) == costs(with_fee) == {"A": 30 * 1005, "B": 70 * 1005}
    assert with_fee.owed(kind="trial_fee") == {"A": -30_000, "B": -70_000}


@pytest.mark.parametrize(("limit", "mw"), [(500, 0), (30_149, 29), (30_150, 30)])
def test_a_bid_is_cut_to_what_its_credit_covers_with_the_fee(with_fee, limit, mw):
    with_fee.apply(*parties("C", credit_limit=limit), bid("C", 50, 9), bid("B", 200, 5), clear())
    assert with_fee.held("2017-11-01").get("C", 0) == mw
    assert with_fee.held("2017-11-01")["B"] == 100 - mw
    assert with_fee.owed().get("C", 0) == -mw * 1005


def test_a_bid_that_costs_nothing_but_the_fee_is_cut_too(with_fee):
    with_fee.apply(*parties("C", credit_limit=2500), bid("C", 50, 1), clear())
    assert with_fee.owed()["C"] == -2000


def test_the_third_law_refuses_a_fee_that_is_more_than_was_declared(with_fee, monkeypatch):
    understated = ChargeKind(FEE.name, FEE.label, FEE.account, "cost", InFull(per_mw_bought=D(0)))
    monkeypatch.setitem(CHARGE_KINDS, FEE.name, understated)
    with_fee.apply(*parties("C", credit_limit=500), bid("C", 100, 5), bid("B", 100, "4.99"))
    with_fee.refuses(clear(), saying="beyond its credit limit of $500.00")
