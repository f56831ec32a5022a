"""An auction gets another network or other revenue shares, or is cancelled."""

import pytest

from tests.support.capacity import REDUCE, auction_of, convert_etcnl, etcnl, sold_out
from tests.support.fixed_price import convert, eta
from tests.support.market import (
    NOVEMBER,
    WINTER,
    bid,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    network,
    offer,
    owners,
    parties,
    transfer,
)

CATCH_UP = do("catch_up")
RERUN = do("rerun_round", auction="T", round="1", reason="a second look")


def amend(**fields):
    return do("amend_auction", auction="T", reason="a slip", **fields)


def stale(market):
    return [(row["kind"], row["subject"]) for row in market.report("stale")]


def awarded(market):
    return market.sums("awards", "round", "mw")


@pytest.fixture
def market(market):
    market.apply(*parties("A B"), *owners("TO OTHER"), line(100), line(80, "outage"))
    return market


@pytest.fixture
def halves(market):
    """Round 1 has sold half of 100 MW."""
    market.apply(auction_of(("1", 50, WINTER), ("2", 50, WINTER)), *sold_out("1"))
    return market


def test_an_auction_that_was_opened_with_no_network_clears_once_it_has_one(market):
    market.apply(monthly_auction(network=None), bid("A", 200, 5))
    market.refuses(clear(), saying="amend_auction")
    market.apply(amend(network="grid"), clear())
    assert market.held("2017-11-01") == {"A": 100}


def test_a_new_network_serves_only_the_rounds_that_have_not_cleared(halves):
    halves.apply(amend(network="outage"), *sold_out("2"))
    assert (awarded(halves), stale(halves), halves.report("corrections")) == ({"1": 50, "2": 30}, [], [])
    halves.apply(RERUN)
    assert awarded(halves) == {"1": 50, "2": 30}
    assert [row["limit_mw"] for row in halves.report("constraints")] == [100, 80]


def test_a_network_that_corrects_a_cleared_round_makes_it_stale(halves):
    halves.apply(*sold_out("2"), amend(network="outage", round="1"))
    assert stale(halves) == [("result", "T")]
    assert [row["limit_mw"] for row in halves.report("constraints")] == [100, 100]
    halves.apply(CATCH_UP)
    assert awarded(halves) == {"1": 40, "2": 40}


def test_a_network_given_after_the_last_round_waits_for_a_rerun(market):
    market.apply(monthly_auction(), *sold_out(), amend(network="outage"))
    assert (stale(market), market.notes) == (
        [],
        ["every round of T has cleared, so only rerun_round will use the new network"],
    )
    market.apply(RERUN)
    assert market.held("2017-11-01") == {"A": 80}


def test_bids_are_judged_again_on_the_new_network(market):
    market.apply(network("X Z", [(1, 2, 0.1, 70)], "other"), monthly_auction())
    market.apply(bid("A", 200, 5), bid("B", 200, 4, pow="Z"), amend(network="other"))
    assert [row["status"] for row in market.report("bids")] == ["rejected", "accepted"]
    market.apply(clear())
    assert market.held("2017-11-01") == {"B": 70}


def test_a_reduction_that_had_no_network_follows_the_new_one(market):
    market.apply(etcnl("set", 120, reducible=True), auction_of(network=None), REDUCE, amend(network="grid"))
    assert stale(market) == [("capacity", "T")]
    market.apply(CATCH_UP)
    assert market.held("2017-11-01") == {"TO": 100}


def test_corrected_shares_split_the_residual_again_before_it_can_be_final(market):
    market.apply(auction_of(), *sold_out(), do("close_auction", auction="T"))
    market.apply(amend(revenue_shares={"TO": 0.25, "OTHER": 0.75}))
    market.refuses(do("finalize_auction", auction="T", at="2017-09-20"), saying="stale")
    market.apply(CATCH_UP, do("finalize_auction", auction="T", at="2017-09-20"))
    assert market.owed() == {"A": -1000, "TO": 250, "OTHER": 750}
    market.refuses(amend(revenue_shares={"TO": 1}), saying="final")


@pytest.mark.parametrize(("own", "owner"), [({}, "TO"), ({"revenue_shares": {"B": 1}}, "B")])
def test_a_fixed_price_award_that_took_the_auctions_shares_follows_them(rules, own, owner):
    rules.apply(*parties("LSE B", roles=["lse"]), *owners("TO OTHER"), line(100), auction_of(), eta(end="2017-10-31"))
    rules.apply(convert(start="2017-11-01", mw=20, **own))
    rules.today = "2017-11-01"
    rules.apply(do("run_deadlines"), amend(revenue_shares={"TO": 1}))
    assert rules.owed() == {"LSE": -20_000, owner: 20_000}


def test_a_published_rounds_residual_follows_the_shares_too(rules):
    award = {"poi": {"name": "X"}, "pow": {"name": "Y"}, "mw": 9, "price": 2, **NOVEMBER}
    report = {"auction": "T", "kind": "reconfiguration", "round": "1", "source": "r.csv", "digest": "ab"}
    rules.apply(*owners("TO"), do("record_published_awards", holder="A", awards=[award], **report))
    rules.apply(amend(revenue_shares={"TO": 1}), CATCH_UP)
    assert rules.owed() == {"A": -18, "TO": 18}


def test_cancelling_frees_credit_offers_and_conversions(market):
    market.apply(grant("B", 10), etcnl("set", 60), auction_of(), convert_etcnl("set", 3))
    market.apply(bid("A", 200, 5), offer("B", 10, 1), amend(cancel=True), transfer("B", "A", 10))
    assert market.report("credit", participant="A")[0]["used"] == 0
    assert market.held("2017-11-01", "kind") == {"grandfathered_tcc": 10, "etcnl": 60}
    assert [row["status"] for row in market.report("rounds")] == ["cancelled"]
    (late,) = market.apply(bid("A", 1, 5))
    assert late.reason == "round 1 will not be held: the auction was cancelled"
    for action in (clear(), do("close_auction", auction="T"), amend(network="grid"), REDUCE, auction_of()):
        market.refuses(action, saying="cancelled")


def test_a_cancelled_auction_bars_no_sale_and_chooses_no_network(market):
    market.apply(
        etcnl("set", 100), monthly_auction(auction="S"), monthly_auction(kind="transitional", network="outage")
    )
    sale = transfer("TO", "A", 100, action="direct_sale")
    market.refuses(sale, saying="Transitional Auction")
    market.apply(amend(cancel=True), sale)
    assert market.held("2017-11-01") == {"A": 100}


@pytest.mark.parametrize(
    ("fields", "saying"),
    [
        ({"cancel": True}, "cannot be cancelled: first reverse event"),
        ({}, "give either"),
        ({"cancel": True, "network": "grid"}, "give either"),
        ({"round": "1", "revenue_shares": {"TO": 1}}, "only with the `network`"),
        ({"round": "2", "network": "grid"}, "has not cleared"),
        ({"network": "gird"}, "unknown network"),
        ({"revenue_shares": {"TO": 0.5}}, "total 0.5"),
    ],
)
def test_an_amendment_that_cannot_be_meant_is_refused(halves, fields, saying):
    halves.refuses(amend(**fields), saying=saying)
