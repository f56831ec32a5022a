"""Law 3: nobody is bound beyond their word."""

import pytest

from tests.support.capacity import auction_of, etcnl
from tests.support.market import NOVEMBER, WINTER, bid, clear, do, grant, monthly_auction, offer, parties, transfer

BACK = {"poi": "Y", "pow": "X"}
RERUN = do("rerun_round", auction="T", round="1", reason="a second look")


def limit(name, dollars):
    return do("register_participant", participant=name, credit_limit=dollars)


def reprice(price):
    return do("correct_round_prices", auction="T", round="1", prices={"Y": price}, reason="a slip")


def used(rules, name):
    return next(row["used"] for row in rules.report("credit") if row["participant"] == name)


def direct_sale(mw, price, **more):
    return transfer("TO", "B", mw, action="direct_sale", price=price, **more)


def hostile_bids():
    return bid("A", 49, -2, **BACK), bid("B", 1, -1_000_000, **BACK), clear()


@pytest.mark.parametrize("sale", [offer("H", 50, **BACK), offer("H", 50, -2_000_000, **BACK)])
def test_a_sale_goes_only_as_far_as_its_holders_credit_covers(rules, sale):
    rules.apply(limit("H", 1000), grant("G", 150), grant("H", 50, **BACK), monthly_auction(), sale)
    (result,) = (each for each in rules.apply(*hostile_bids()) if hasattr(each, "notes"))
    assert rules.owed() == {"A": 98, "H": -98}
    assert list(result.credit_limited_mw.values()) == [49]
    assert used(rules, "H") == 98


def test_a_counterflow_that_others_rely_on_goes_only_as_far_as_its_owners_credit_covers(rules):
    rules.apply(limit("TO", 60), grant("G", 150), grant("TO", 50, "original_residual", **BACK), auction_of())
    rules.apply(*hostile_bids())
    assert rules.owed() == {"A": 60, "TO": -60}


def test_two_holders_are_each_held_to_their_own_credit(rules):
    rules.apply(limit("H", 20), limit("B", 0), grant("G", 200), grant("H", 50, **BACK), grant("B", 50, **BACK))
    rules.apply(monthly_auction(), offer("H", 50, **BACK), offer("B", 50, **BACK), bid("A", 500, -2, **BACK), clear())
    assert rules.owed() == {"A": 20, "H": -20}


def test_a_rerun_sees_the_credit_that_the_round_first_saw(rules):
    rules.apply(limit("H", 60), grant("G", 150), grant("H", 50, **BACK), monthly_auction(), offer("H", 50, **BACK))
    rules.apply(*hostile_bids())
    for dollars in (0, 10**9):
        rules.apply(limit("H", dollars), RERUN)
        assert rules.owed() == {"A": 60, "H": -60}


def test_a_bid_is_cut_if_its_bidders_limit_has_since_been_lowered(rules):
    rules.apply(monthly_auction(), bid("A", 80, 10), bid("B", 500, 5), limit("A", 200), clear())
    assert rules.owed(kind="auction_purchase") == {"A": -200, "B": -300}


@pytest.mark.parametrize(("reserve", "needed"), [(None, 0), (-5, 0), (30, 50 * 30), (1_000_000, 50 * 1000)])
def test_a_bid_for_ones_own_offer_needs_credit_for_what_it_could_pay_while_that_stays_unsold(rules, reserve, needed):
    rules.apply(grant("A", 50), monthly_auction(), offer("A", 50, reserve), bid("A", 50, 1000))
    assert used(rules, "A") == needed


def test_an_offer_that_cannot_sell_waives_no_credit(rules):
    rules.apply(limit("A", 0), grant("A", 50), monthly_auction(), offer("A", 50, 1_000_000))
    (rejected,) = rules.apply(bid("A", 50, 1000))
    assert "needs $50,000.00 of credit" in rejected.reason


def test_the_cheapest_offers_are_matched_first_and_cannot_be_withdrawn_from_under_the_bid(rules):
    rules.apply(grant("A", 50), monthly_auction(), offer("A", 20, 30, bid="dear"), offer("A", 20, 10, bid="cheap"))
    rules.apply(bid("A", 20, 100))
    assert used(rules, "A") == 200
    rules.refuses(do("withdraw_bid", auction="T", round="1", bid="cheap"), saying="withdraw that bid first")
    rules.apply(bid("A", 30, 100))
    assert used(rules, "A") == 200 + 20 * 30 + 10 * 100


def test_buying_back_ones_own_offer_costs_nothing_at_any_price(rules):
    rules.apply(limit("A", 500), grant("A", 100), monthly_auction(), offer("A", 50, 10), bid("A", 50, 1000), clear())
    assert (rules.owed(), used(rules, "A")) == ({}, 0)


def test_direct_sales_and_elections_add_up_until_the_term_begins(rules):
    rules.apply(limit("B", 1000), etcnl("set", 100), direct_sale(10, 60, primary_holder=True))
    (second,) = rules.apply(direct_sale(10, 60, primary_holder=True))
    assert "only $400.00 of free credit" in second.election_failure
    rules.apply(monthly_auction())
    assert type(rules.apply(bid("B", 1, 401))[0]).__name__ == "BidRejected"
    election = do("elect_primary_holder", owner="B", tcc="set")
    rules.refuses(election, saying="only $400.00 of free credit")
    rules.apply(election | {"at": WINTER["start"]})


def test_a_direct_sale_ties_up_credit_once_and_a_reversal_frees_it(rules):
    rules.apply(limit("B", 1000), etcnl("set", 100), direct_sale(10, 60), monthly_auction())
    sale = rules.position - 1
    assert type(rules.apply(bid("B", 1, 401))[0]).__name__ == "BidRejected"
    (election,) = rules.apply(do("elect_primary_holder", owner="B", tcc="set"))
    assert election.credit_used == 0
    rules.apply(*(do("reverse", position=each, reason="void") for each in (rules.position, sale)))
    assert type(rules.apply(bid("B", 1, 1000))[0]).__name__ == "BidSubmitted"


def test_a_sale_that_the_seller_reports_cannot_take_the_credit_of_the_buyers_bids(rules):
    rules.apply(
        limit("B", 1000), etcnl("set", 10), monthly_auction(), bid("B", 100, 9), direct_sale(10, 10**6), clear()
    )
    assert rules.owed(kind="auction_purchase") == {"B": -810}


def test_a_corrected_price_keeps_within_each_bid_and_reserve(rules):
    rules.apply(grant("H", 10), monthly_auction(), offer("H", 10, 3), bid("A", 200, 5), clear())
    rules.refuses(reprice(5.01), saying="above the bid of $5.00")
    rules.refuses(reprice(2.99), saying="below the reserve price of $3.00")
    rules.apply(reprice(3))


def test_a_corrected_price_keeps_a_release_within_credit(rules):
    rules.apply(*parties("H", credit_limit=100), grant("H", 10, **BACK), monthly_auction())
    rules.apply(offer("H", 10, **BACK, **NOVEMBER), bid("A", 50, 1000), clear())
    rules.refuses(reprice(11), saying="would commit H to $110.00 in all, beyond its credit limit of $100.00")
    rules.apply(reprice(10))


def test_an_auction_cannot_close_before_its_rounds_cleared(rules):
    rules.apply(monthly_auction(), clear())
    rules.refuses(do("close_auction", auction="T", at="2017-08-31"), saying="before round 1 cleared on 2017-09-01")
