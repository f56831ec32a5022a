import pytest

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
    transfer,
)


def statuses(market):
    return {row["bid"]: row["status"] for row in market.report("bids")}


def withdraw(name, **more):
    return do("withdraw_bid", auction="T", round="1", bid=name, **more)


@pytest.fixture
def market(market):
    market.apply(*parties("A", credit_limit=1000), *parties("B"), *parties("SHY", signed_statement=False))
    market.apply(line(100), *points("ELSEWHERE"), monthly_auction(prohibited=[["Y", "X"]]))
    return market


@pytest.mark.parametrize(
    ("wrong", "reason"),
    [
        (bid("A", 101, 10), "needs $1,010.00 of credit, and only $1,000.00 is free"),
        (bid("SHY", 1, 1), "no signed statement"),
        (bid("SHI", 1, 1), "unknown participant 'SHI'; did you mean 'SHY'?"),
        (bid("B", 1, 1, pow="ELSWHERE"), "did you mean 'ELSEWHERE'?"),
        (bid("B", 1, 1, pow="ELSEWHERE"), "not on the auction's network"),
        (bid("B", 1, 1, pow="x"), "the same point"),
        (bid("B", 1, 1, poi="y", pow="x"), "prohibited (19.9.2)"),
        (bid("B", 1, 1, end="2017-11-15"), "sells 2017-11-01 to 2017-11-30"),
    ],
)
def test_a_bid_that_breaks_a_rule_is_recorded_as_rejected_and_the_others_go_in(market, wrong, reason):
    rejected, _ = market.apply(wrong, bid("B", 1, 1))
    assert reason in rejected.reason
    assert [row["status"] for row in market.report("bids")] == ["rejected", "accepted"]
    assert reason in market.notes[0]


def test_an_accepted_bid_reads_back_as_it_was_decided(market):
    (decided,) = market.apply(bid("A", "2.50", "1.25"))
    (stored,) = market.app.store.read_at([market.position])
    assert stored.event == decided


def test_a_bid_after_clearing_is_rejected(market):
    *_, late = market.apply(clear(), bid("B", 1, 1))
    assert late.reason == "round 1 has already cleared"


def test_a_bid_name_is_used_once_in_a_round(market):
    market.apply(*(bid("B", 1, 1, bid=f"b{number}") for number in range(60)))
    market.refuses(*(bid("B", 1, 1, bid=f"b{number}") for number in range(120, 58, -1)), saying="named 'b59'")
    market.refuses(bid("B", 1, 1, bid="new"), bid("B", 1, 1, bid="new"), saying="named 'new'")


def test_negative_bids_offset_nothing_and_a_withdrawal_frees_credit(market):
    market.apply(bid("A", 100, 8, bid="a"), bid("A", 100, -8, bid="b"), bid("A", 100, 3, bid="c"))
    market.apply(withdraw("a"), bid("A", 100, 10, bid="d"))
    assert statuses(market) == {"a": "withdrawn", "b": "accepted", "c": "rejected", "d": "accepted"}
    market.refuses(withdraw("a"), saying="already withdrawn")
    market.refuses(withdraw("d", bidder="B"), saying="no bid 'd' of B")


def test_the_credit_floor_applies_to_low_and_negative_bids(market):
    market.apply(monthly_auction(auction="U", credit_floor_per_mw=10))
    market.apply(bid("A", 100, -1, auction="U", bid="a"), bid("A", 1, 0, auction="U", bid="b"))
    assert statuses(market) == {"a": "accepted", "b": "rejected"}


def test_purchases_use_credit_until_the_auction_is_final(market):
    market.apply(bid("A", 60, 15, bid="won"), bid("B", 90, 10), clear(), monthly_auction(auction="U"))
    market.apply(bid("A", 1, 401, auction="U", bid="over"), bid("A", 1, 400, auction="U", bid="fits"))
    market.apply(do("close_auction", auction="T"), do("finalize_auction", auction="T", at="2017-10-01"))
    market.apply(bid("A", 1, 600, auction="U", bid="freed"))
    assert statuses(market).items() >= {"over": "rejected", "fits": "accepted", "freed": "accepted"}.items()


def test_a_credit_limit_can_change_without_restating_the_rest(market):
    market.apply(do("register_participant", participant="A", credit_limit=5000), bid("A", 50, 100, bid="a"))
    assert statuses(market) == {"a": "accepted"}


def test_buying_back_ones_own_offer_needs_less_credit_once(market):
    market.apply(
        grant("A", 50), offer("A", 50, 1, bid="sell"), bid("A", 50, 900, bid="back"), bid("A", 2, 900, bid="more")
    )
    assert statuses(market) == {"sell": "accepted", "back": "accepted", "more": "rejected"}
    market.refuses(withdraw("sell"), saying="withdraw that bid first")


def test_mw_on_offer_cannot_be_sold_or_offered_again_until_withdrawn(market):
    market.apply(grant("A", 10), offer("A", 8, 1, bid="sell"))
    market.refuses(offer("A", 3, 1), saying="8 MW are already on offer")
    market.refuses(transfer("A", "B", 3), saying="8 MW are already on offer")
    market.apply(transfer("A", "B", 10, start="2017-12-01"), withdraw("sell"), transfer("A", "B", 10))


def test_only_an_owner_that_is_primary_holder_may_offer(market):
    market.apply(grant("A", 10), transfer("A", "B", 10))
    market.refuses(offer("B", 1, 1), saying="only a TCC's Primary Holder may offer it")
    market.refuses(offer("A", 1, 1), saying="only 0 MW")


def test_a_release_is_spread_by_percent_with_the_rest_in_the_last_round(market):
    market.apply(grant("A", 10), centralized(*((name, 25, WINTER) for name in "1234"), auction="C"))
    releases = market.apply(offer("A", 10, round=None, auction="C"))
    assert [(each.round, each.mw) for each in releases] == [("1", 2), ("2", 2), ("3", 2), ("4", 4)]
