"""What is stale is reported, and nothing may become final on top of it, unless it was left to stand."""

import pytest

from domain.auctions.events import AuctionFinalized
from domain.core.events import DecisionLeftToStand, EntryReversed
from domain.core.rulebook import RULEBOOK
from domain.settlement.events import MonthFinalized
from domain.trading.events import DirectSaleMade
from tests.support.fixed_price import SETUP, convert, eta
from tests.support.forgery import Forgery, mention, settle_november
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
    prices,
    transfer,
)

CATCH_UP = do("catch_up")
LET_STAND = do("let_stand", subject="T", reason="too late to undo")
NOVEMBER_IS_FINAL = MonthFinalized(month="2017-11", edition=RULEBOOK)
DECEMBER = {"start": "2017-12-01", "end": "2017-12-31"}


def rated(limit_mw):
    return {**line(limit_mw), "reason": "wrong rating"}


def corrected(name, **fields):
    return do("correct_bid", auction="T", round="1", bid=name, reason="mistyped", **fields)


def final(auction="T"):
    return AuctionFinalized(auction=auction, edition=RULEBOOK)


def doubts(market):
    return [each for each in market.findings() if each.verdict != "proved"]


def with_event(market, event):
    """Verify the market's history with an event that its rules would have refused."""
    forgery = Forgery(market)
    forgery.append(event)
    forgery.records[-1] = forgery.records[-1]._replace(at=forgery.records[-1].at.replace(year=2018))
    return forgery.verify()


def later_auction(rules, name, term):
    opening = monthly_auction(auction=name, rounds=[{"round": "1", **term}])
    rules.apply(opening, clear(auction=name), do("close_auction", auction=name))


@pytest.mark.parametrize(
    ("correction", "words"),
    [
        (corrected("a", mw=50), "a got 60 MW, but is now for 50 MW"),
        (corrected("a", price=3), "a is held to $4.00 a MW, but now names $3.00"),
        (corrected("c", price=9), "c is for 30 MW at $9.00, but is not filled, although a bid of $4.00 won"),
        (rated(80), "carries 100 of 80 MW"),
        (rated(120), "b is for 70 MW at $4.00, but is not filled, although more of it fits"),
        (grant("C", 25), "carries 125 of 100 MW"),
    ],
)
def test_a_stale_round_is_reported_and_cannot_be_final(auction, correction, words):
    auction.apply(correction)
    mention(Forgery(auction).verify().irregular, "the result of T is stale: in round 1", words)
    assert not any("rightly priced;" in each.detail for each in auction.findings())
    mention(with_event(auction, final()).findings, "auction T became final while", words)
    auction.apply(CATCH_UP)
    assert doubts(auction) == []


@pytest.mark.parametrize(
    "correction",
    [corrected("c", price=3), rated(100), grant("C", 25, **DECEMBER), transfer("A", "C", 5, **NOVEMBER)],
)
def test_a_correction_that_leaves_the_proof_whole_leaves_no_doubt(auction, correction):
    auction.apply(correction)
    assert doubts(auction) == []


def test_a_proof_that_no_longer_holds_is_only_a_doubt(auction):
    """The line has half a MW to spare, so whole steps give the same awards."""
    auction.apply(rated(100.5), do("finalize_auction", auction="T", at="2017-09-20"))
    (doubt,) = doubts(auction)
    assert doubt.verdict == "unproved"
    assert "the proof of round 1 does not cover its corrected inputs" in doubt.detail


def test_a_round_rests_on_the_counterflow_of_a_sale_that_is_reversed(rules):
    back = {"poi": "Y", "pow": "X"}
    rules.apply(*owners("TO"), *parties("A B"), line(100), grant("TO", 50, "etcnl", **back))
    rules.apply(transfer("TO", "A", 50, action="direct_sale", **back, **WINTER))
    rules.apply(monthly_auction(), bid("B", 200, 3), clear())
    forgery = Forgery(rules)
    forgery.append(EntryReversed.of(forgery.find(DirectSaleMade), "never made"))
    mention(forgery.verify().irregular, "the result of T is stale", "150 of 100 MW")


def test_a_round_rests_on_the_capacity_that_it_pays_for(rules):
    rules.apply(*owners("TO"), *parties("A"), line(100), centralized(("1", 100, WINTER)), bid("A", 200, 10), clear())
    rules.apply(grant("TO", 60, "etcnl"))
    mention(doubts(rules), "the capacity to be paid for has changed by 60 MW")


def test_a_later_auction_rests_on_an_earlier_one_that_shares_its_days(auction):
    later_auction(auction, "U", NOVEMBER)
    later_auction(auction, "V", DECEMBER)
    auction.apply(corrected("a", mw=50))
    mention(with_event(auction, final("U")).findings, "auction U became final while the result of T was stale")
    assert with_event(auction, final("V")).ok


def test_resting_on_a_decision_is_transitive(auction):
    later_auction(auction, "U", {"start": "2017-11-01", "end": "2017-12-31"})
    later_auction(auction, "V", DECEMBER)
    auction.apply(corrected("a", mw=50))
    mention(with_event(auction, final("V")).findings, "auction V became final while the result of T was stale")


def test_a_month_rests_on_the_disputes_about_its_awards(auction):
    auction.apply(do("open_dispute", dispute="d", auction="T", participant="C", reason="my bid was $20"))
    settle_november(auction)
    mention(with_event(auction, NOVEMBER_IS_FINAL).findings, "on top of auction T", "dispute d was open")


def test_release_0_2_could_make_a_month_final_on_a_stale_round(settled):
    settled.apply(grant("C", 25), do("settle_month", month="2017-11", reason="a right was left out"))
    forgery = Forgery(settled)
    forgery.append(NOVEMBER_IS_FINAL)
    mention(forgery.findings(), "month 2017-11 became final while the result of T was stale")
    for record in forgery.records:
        if "edition" in type(record.event).model_fields:
            forgery.change(record, edition=2)
    assert forgery.findings() == []
    mention(forgery.verify().irregular, "month 2017-11 became final while the result of T was stale")


@pytest.mark.parametrize(
    "changes",
    [
        prices("2017-11-14", "2017-11-14", X=25, Y=300, correct="reposted"),
        [transfer("A", "C", 10, primary_holder=True, **NOVEMBER)],
        [do("record_congestion_revenue", month="2017-11", amount=1000, shares={"A": 1})],
    ],
)
def test_a_stale_month_is_not_called_right(settled, changes):
    settled.apply(*changes)
    mention(Forgery(settled).verify().irregular, "the rent of 2017-11 is stale")
    assert not any("Congestion Rents of 2017-11" in each.detail for each in settled.findings())
    settled.apply(CATCH_UP)
    assert doubts(settled) == []


def test_a_month_needs_its_revenue_once_another_has_had_any(settled):
    settled.apply(do("record_congestion_revenue", month="2017-10", amount=1000, shares={"A": 1}))
    mention(with_event(settled, NOVEMBER_IS_FINAL).findings, "2017-11 became final with no congestion revenue")


def test_what_is_left_to_stand_is_irregular_and_so_is_its_overload(auction):
    auction.apply(rated(80), LET_STAND, do("finalize_auction", auction="T", at="2017-09-20"))
    decision, overload = doubts(auction)
    assert (decision.verdict, overload.verdict) == ("irregular", "irregular")
    assert "the result of T does not follow its inputs, and stands: too late to undo" in decision.detail
    assert "carries 100 of 80 MW" in overload.detail


def test_leaving_a_round_to_stand_excuses_no_later_input(auction):
    auction.apply(rated(80), LET_STAND, rated(70))
    mention(with_event(auction, final()).findings, "carries 100 of 70 MW")


def test_a_further_correction_ends_the_excuse_even_if_the_round_is_wrong_in_the_same_way(auction):
    auction.apply(corrected("a", mw=50), LET_STAND, rated(120))
    mention(with_event(auction, final()).findings, "a got 60 MW, but is now for 50 MW")


def test_a_right_off_the_network_leaves_a_round_proved(auction):
    auction.apply(do("register_point", point="Z"), grant("C", 25, pow="Z"))
    assert doubts(auction) == []


def test_leaving_a_round_to_stand_excuses_nothing_once_it_is_reversed(auction):
    auction.apply(rated(80), LET_STAND)
    auction.apply(do("reverse", position=auction.position, reason="it can be redone after all"))
    mention(with_event(auction, final()).findings, "carries 100 of 80 MW")


def test_neither_rent_nor_what_is_final_can_be_left_to_stand(settled):
    settled.apply(do("finalize_auction", auction="T", at="2017-09-20"))
    stands = DecisionLeftToStand(kind="rent", subject="2017-11", scope="month 2017-11", reason="r", edition=RULEBOOK)
    mention(with_event(settled, stands).findings, "rent is arithmetic")
    stands = stands.model_copy(update={"kind": "result", "subject": "T", "scope": "auction T", "auction": "T"})
    mention(with_event(settled, stands).findings, "auction T was already final")


def test_a_final_price_cannot_be_left_to_stand(rules):
    rules.apply(*SETUP, eta(), convert(), do("finalize_fixed_price", tcc="fp", at="2017-10-20"))
    stands = DecisionLeftToStand(kind="price", subject="fp", scope="tcc fp", reason="r", edition=RULEBOOK)
    mention(with_event(rules, stands).findings, "tcc fp was already final")
