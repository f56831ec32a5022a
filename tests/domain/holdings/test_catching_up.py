"""Elections follow corrected registrations, and unbundlings follow corrected rights."""

import pytest

from domain.core.errors import Refused
from domain.holdings.events import TccUnbundled
from tests.support import expansions
from tests.support.market import bid, clear, do, grant, line, monthly_auction, offer, parties, points, transfer
from tests.support.retyping import reversal_of

CATCH_UP = do("catch_up")
ELECTING = {"price": 100, "primary_holder": True}


def registered(**fields):
    return do("register_participant", **{"participant": "B", "at": "2017-09-10", **fields})


def holders(rules):
    return rules.held("2017-11-01", "primary_holder")


def said_to_be_stale(rules):
    return [
        each.detail for each in rules.findings() if each.check == "nothing_is_stale" and each.verdict == "irregular"
    ]


@pytest.fixture
def rules(rules):
    rules.apply(*parties("A C"), *parties("B", credit_limit=1000), line(100), *points("Z W"), grant("A", 50, tcc="g"))
    return rules


@pytest.mark.parametrize("how", [{"reason": "mistyped"}, {"at": "2017-08-01"}])
def test_a_failed_election_follows_a_corrected_or_late_limit_and_takes_a_resale_along(rules, how):
    rules.apply(transfer("A", "B", 20, **ELECTING), transfer("B", "C", 5), registered(credit_limit=2000, **how))
    assert [(row["kind"], row["subject"]) for row in rules.report("stale")] == [("holder", "g")]
    assert "B is eligible" in said_to_be_stale(rules)[0]
    rules.apply(CATCH_UP)
    assert (holders(rules), rules.held("2017-11-01")) == ({"A": 30, "B": 20}, {"A": 30, "B": 15, "C": 5})
    assert (rules.report("stale"), said_to_be_stale(rules)) == ([], [])


def test_a_limit_that_changes_later_leaves_an_election_alone(rules):
    rules.apply(transfer("A", "B", 10, **ELECTING), registered(credit_limit=0))
    assert rules.report("stale") == []


def test_an_election_follows_a_registration_that_was_recorded_late(rules):
    rules.apply(transfer("A", "NEW", 10, **ELECTING), *parties("NEW", at="2017-08-01"), CATCH_UP)
    assert holders(rules) == {"A": 40, "NEW": 10}


@pytest.mark.parametrize(
    "purchase",
    [
        [transfer("A", "B", 10, **ELECTING)],
        [transfer("A", "B", 10, price=100), do("elect_primary_holder", owner="B", tcc="g")],
    ],
)
def test_an_election_fails_on_a_corrected_statement_and_succeeds_when_that_is_put_back(rules, purchase):
    rules.apply(*purchase, registered(signed_statement=False, reason="never signed"), CATCH_UP)
    assert holders(rules) == {"A": 50}
    rules.apply(registered(signed_statement=True, reason="found it"), CATCH_UP)
    assert holders(rules) == {"A": 40, "B": 10}


def test_credit_goes_to_the_earlier_of_two_elections_and_is_freed_by_its_reversal(rules):
    rules.apply(registered(credit_limit=2000, at="2017-09-01"), transfer("A", "B", 8, **ELECTING))
    first = reversal_of(rules, "SecondaryTransferReported")
    rules.apply(transfer("A", "B", 7, **ELECTING), registered(credit_limit=1000, reason="mistyped"), CATCH_UP)
    assert holders(rules) == {"A": 42, "B": 8}
    rules.apply(first, CATCH_UP)
    assert holders(rules) == {"A": 43, "B": 7}


def test_a_sale_of_mw_that_were_never_held_is_not_made_again_on_more(rules):
    rules.apply(transfer("A", "B", 30), transfer("A", "C", 15))
    rules.refuses(do("reverse", tcc="g", reason="20 MW"), grant("A", 20, tcc="g"), CATCH_UP, saying="take away 25 MW")


def test_the_paths_of_an_award_have_one_election(rules):
    cast = [
        *parties("DEV", roles=["expander"]),
        expansions.request(*(paths := [expansions.mw(6), expansions.mw(5, path=expansions.YZ)])),
    ]
    rules.apply(*cast, expansions.award(*paths), expansions.accept())
    rules.apply(expansions.step("transfer_incremental", seller="DEV", buyer="B", **ELECTING))
    rules.apply(registered(credit_limit=1099, reason="mistyped"))
    assert rules.report("stale") == []
    rules.apply(registered(credit_limit=1100, reason="mistyped"), CATCH_UP)
    assert holders(rules) == {"A": 50, "B": 11}


def test_a_later_election_needs_credit_for_all_of_its_lots(rules):
    rules.apply(transfer("A", "C", 6, primary_holder=True), transfer("C", "B", 6, price=100), transfer("A", "B", 5))
    rules.refuses(do("elect_primary_holder", owner="B", tcc="g"), saying="worth $1,100.00")


def test_a_later_election_ignores_the_price_of_a_sale_that_was_reversed(rules):
    rules.apply(transfer("A", "B", 10, price=1000))
    rules.apply(reversal_of(rules, "SecondaryTransferReported"), transfer("A", "B", 10, price=100))
    assert rules.apply(do("elect_primary_holder", owner="B", tcc="g"))[0].credit_used == 1000


@pytest.mark.parametrize("right_mw", [10, 40])
def test_legs_follow_the_corrected_award_that_they_came_from(rules, right_mw):
    rules.apply(monthly_auction(), bid("C", 20, 1, bid="b"), clear())
    rules.apply(
        do("unbundle", holder="C", tcc="T/1/b", via=["Z"]), do("unbundle", holder="C", tcc="T/1/b/2", via=["W"])
    )
    rules.apply(do("correct_bid", auction="T", round="1", bid="b", mw=right_mw, reason="mistyped"), CATCH_UP)
    legs = dict.fromkeys(("T/1/b/1", "T/1/b/2/1", "T/1/b/2/2"), right_mw)
    assert (rules.held("2017-11-01", "tcc"), rules.report("stale")) == ({"g": 50, **legs}, [])


def test_a_grant_that_was_unbundled_is_reversed_with_a_catch_up(rules):
    rules.apply(do("unbundle", holder="A", tcc="g", via=["Z"]))
    rules.refuses(do("reverse", tcc="g", reason="never granted"), saying="catch_up")
    rules.apply(do("reverse", tcc="g", reason="never granted"), CATCH_UP)
    assert rules.held("2017-11-01") == {}
    rules.apply(grant("A", 30, tcc="g"))
    assert "is out by" in said_to_be_stale(rules)[0]
    rules.apply(CATCH_UP)
    assert rules.held("2017-11-01", "tcc") == {"g/1": 30, "g/2": 30}


@pytest.mark.parametrize(
    ("name", "step"),
    [
        ("BidSubmitted", "correct_bid"),
        ("AuctionOpened", "amend_auction"),
        ("TccAwarded", "catch_up"),
        ("ParticipantRegistered", "register_participant"),
    ],
)
def test_a_refusal_to_reverse_names_the_step_that_mends(rules, name, step):
    rules.apply(monthly_auction(), bid("C", 20, 1), clear())
    rules.refuses(reversal_of(rules, name), saying=step)


@pytest.mark.parametrize("mw", [4, 6])
def test_an_election_takes_the_mw_of_a_purchase_that_is_reported_again(rules, mw):
    rules.apply(transfer("A", "B", 5), do("elect_primary_holder", owner="B", tcc="g"))
    rules.apply(reversal_of(rules, "SecondaryTransferReported"), transfer("A", "B", mw), CATCH_UP)
    assert (holders(rules), said_to_be_stale(rules)) == ({"A": 50 - mw, "B": mw}, [])


def test_an_election_takes_the_mw_of_a_purchase_that_was_reported_late_but_not_of_a_later_one(rules):
    rules.apply(transfer("A", "B", 5), do("elect_primary_holder", owner="B", tcc="g"), transfer("A", "B", 1))
    assert rules.report("stale") == []
    rules.apply(transfer("A", "B", 3, at="2017-08-20"), CATCH_UP)
    assert holders(rules) == {"A": 42, "B": 8}


def test_an_unbundling_leaves_the_mw_of_a_sale_that_is_reported_again(rules):
    rules.apply(transfer("A", "B", 5), do("unbundle", holder="A", tcc="g", via=["Z"]))
    rules.apply(reversal_of(rules, "SecondaryTransferReported"), transfer("A", "B", 4), CATCH_UP)
    assert rules.held("2017-11-01", "tcc") == {"g": 4, "g/1": 46, "g/2": 46}
    assert (rules.report("stale"), said_to_be_stale(rules)) == ([], [])


@pytest.mark.parametrize("wrong_price", [10, 110])
def test_a_sale_that_is_reported_again_keeps_its_turn_for_the_buyers_credit(rules, wrong_price):
    """B's $1,000 cover the first purchase of $800, and then not the second of $700."""
    rules.apply(transfer("A", "B", 8, price=wrong_price, primary_holder=True))
    reversal = reversal_of(rules, "SecondaryTransferReported")
    rules.apply(transfer("A", "B", 7, **ELECTING))
    rules.apply(reversal, transfer("A", "B", 8, **ELECTING), CATCH_UP)
    assert (holders(rules), rules.report("stale")) == ({"A": 42, "B": 8}, [])


def test_legs_follow_an_election_and_a_retirement_that_are_reported_again(rules):
    election = do("elect_primary_holder", owner="B", tcc="g")
    retirement = do("retire", holder="B", tcc="g", mw=3, price=0, reason="r")
    rules.apply(transfer("A", "B", 10), election, retirement, do("unbundle", holder="B", tcc="g", via=["Z"]))
    reversals = [reversal_of(rules, each) for each in ("TccRetired", "PrimaryHolderElected")]
    rules.apply(*reversals, election, {**retirement, "mw": 2}, CATCH_UP)
    assert rules.held("2017-11-01", "tcc") == {"g": 40, "g/1": 8, "g/2": 8}
    assert (rules.report("stale"), said_to_be_stale(rules)) == ([], [])


def test_an_offer_survives_when_its_holders_purchase_is_reported_again_on_the_day_of_the_round(rules):
    rules.apply(transfer("A", "C", 12, primary_holder=True), monthly_auction())
    rules.apply(offer("C", 10, 1), bid("B", 200, 3), clear())
    rules.apply(reversal_of(rules, "SecondaryTransferReported"), transfer("A", "C", 11, primary_holder=True), CATCH_UP)
    assert rules.held("2017-11-01") == {"A": 39, "B": 60, "C": 1}


def test_an_award_that_is_lost_and_won_again_is_unbundled_again(rules):
    rules.apply(
        monthly_auction(), bid("B", 10, 3, bid="b"), clear(), do("unbundle", holder="B", tcc="T/1/b", via=["Z"])
    )
    correction = do("correct_bid", auction="T", round="1", bid="b", reason="r")
    rules.apply({**correction, "void": True}, CATCH_UP)
    rules.apply(correction, CATCH_UP)
    assert rules.held("2017-11-01", "tcc") == {"g": 50, "T/1/b/1": 10, "T/1/b/2": 10}


@pytest.mark.parametrize(("price", "won"), [(90, 0), (10, 40)])
def test_a_purchase_that_is_reported_again_still_uses_the_credit_that_a_bid_lacked(rules, price, won):
    """The bid needs $400 of B's $1,000. The purchase takes 8 MW x its price."""
    rules.apply(transfer("A", "B", 8, **ELECTING), monthly_auction(), bid("B", 40, 10), clear())
    purchase = transfer("A", "B", 8, price=price, primary_holder=True)
    rules.apply(reversal_of(rules, "SecondaryTransferReported"), purchase, CATCH_UP)
    assert rules.held("2017-11-01") == {"A": 42, "B": 8 + won}


def corrected_price(price):
    return do("correct_bid", auction="T", round="1", bid="b", price=price, reason="mistyped")


@pytest.mark.parametrize(("bidder", "won_mw"), [("B", 50), ("C", 40)])
@pytest.mark.parametrize(("wrong", "right", "mw"), [(15, 2, 5), (2, 15, 0)])
def test_an_election_follows_the_credit_that_a_corrected_round_leaves(rules, bidder, won_mw, wrong, right, mw):
    """B's award costs up to $100, or at least $600, of its $1,000, so a purchase of $500 fits only at $2."""
    rules.apply(monthly_auction(), bid(bidder, 51, wrong, bid="b"))
    rules.apply(*[bid("B", 40, 20)] * (bidder == "C"), clear(), transfer("A", "B", 5, **ELECTING))
    rules.apply(corrected_price(right), CATCH_UP)
    assert (holders(rules)["B"], rules.report("stale")) == (won_mw + mw, [])
    assert {each.verdict for each in rules.findings()} == {"proved"}


def test_an_election_stays_stale_after_the_corrected_auction_is_final(rules):
    rules.apply(monthly_auction(), bid("B", 60, 15, bid="b"), clear(), do("close_auction", auction="T"))
    rules.apply(transfer("A", "B", 5, tcc="g", **ELECTING), corrected_price(2), do("catch_up", kind="result"))
    rules.apply(do("finalize_auction", auction="T", at="2017-09-20"))
    assert [(row["kind"], row["subject"]) for row in rules.report("stale")] == [("holder", "g")]
    assert any("holder of g may be stale" in each.detail for each in rules.findings())


def test_an_election_follows_a_corrected_bid_that_was_open_at_the_time(rules):
    rules.apply(monthly_auction(), bid("B", 60, 15, bid="b"), transfer("A", "B", 5, **ELECTING))
    rules.apply(corrected_price(2), CATCH_UP)
    assert holders(rules) == {"A": 45, "B": 5}


@pytest.mark.parametrize("day", ["2017-09-05", "2017-09-10"])
def test_a_late_sale_of_mw_that_were_since_unbundled_is_told_the_way(rules, day):
    unbundle = do("unbundle", holder="A", tcc="g", via=["Z"], at="2017-09-10")
    sale = transfer("A", "C", 20, at=day)
    rules.apply(unbundle)
    with pytest.raises(Refused, match="has since unbundled g: in one batch, reverse that"):
        rules.apply(sale)
    unbundled = rules.books().latest(TccUnbundled).position
    rules.apply(do("reverse", position=unbundled, reason="a sale came first", at="2017-09-11"), sale, unbundle)
    assert rules.held("2017-11-01") == {"A": 60, "C": 20}


def test_a_grant_under_a_new_name_is_told_to_correct_the_recorded_round_that_sold_it(rules):
    sides = {"A": "sell", "C": "buy"}
    awards = [{"participant": name, "side": side, "poi": "X", "pow": "Y", "mw": 20} for name, side in sides.items()]
    result = {"auction": "T", "round": "1", "prices": {"X": 0, "Y": 5}, "awards": awards}
    rules.apply(monthly_auction(), do("record_round", **result))
    regrant = do("reverse", tcc="g", reason="40 MW"), grant("A", 40, tcc="g2")
    with pytest.raises(Refused, match="correct_recorded_round"):
        rules.apply(*regrant)
    rules.apply(*regrant, do("correct_recorded_round", **result, reason="the new name"))
    assert rules.held("2017-11-01") == {"A": 20, "C": 20}
