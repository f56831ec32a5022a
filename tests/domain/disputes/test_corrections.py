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
    network,
    offer,
    owners,
    parties,
    points,
    prices,
    transfer,
)  # fmt: skip

CLOSE = do("close_auction", auction="T")
FINALIZE = do("finalize_auction", auction="T")


def correct(name, round="1", **fields):
    return do("correct_bid", auction="T", round=round, bid=name, reason="keyed wrongly", **fields)


def rerun(round="1"):
    return do("rerun_round", auction="T", round=round, reason="upheld")


def reprice(**prices):
    return do("correct_round_prices", auction="T", round="1", prices=prices, reason="wrong limit")


def dispute(name="d", **more):
    return do("open_dispute", dispute=name, auction="T", participant="C", reason="keyed wrongly", **more)


@pytest.fixture
def closed(market):
    """A won 60 MW and B 40 MW, at $4. C lost, and D's bid was rejected for credit."""
    market.apply(*parties("A B C"), *parties("D", credit_limit=10), line(100), monthly_auction())
    market.apply(
        *(bid(*each, bid=each[0].lower()) for each in [("A", 60, 5), ("B", 70, 4), ("C", 30, 2), ("D", 10, 9)])
    )
    market.apply(clear(), CLOSE)
    return market


def test_a_dispute_opens_only_within_the_period(closed):
    closed.refuses(dispute(at="2017-09-06T00:01"), saying="runs from 2017-09-01 to 2017-09-06 00:00")
    closed.refuses(dispute(at="2017-08-31"), saying="dispute period")
    closed.apply(dispute(at="2017-09-06"))
    closed.refuses(dispute(), saying="already a dispute")


def test_finality_waits_for_the_period_and_for_every_dispute(closed):
    closed.refuses({**FINALIZE, "at": "2017-09-05T23:59"}, saying="dispute period")
    closed.apply(dispute())
    closed.today = "2017-09-06"
    closed.refuses(FINALIZE, saying="dispute d is open")
    closed.apply(do("resolve_dispute", dispute="d", outcome="denied", reason="as submitted"), FINALIZE)
    assert [(row["status"], row["resolution"]) for row in closed.report("disputes")] == [("denied", "as submitted")]
    assert {row["status"] for row in closed.report("charges")} == {"final"}


@pytest.mark.parametrize("action", [reprice(Y=3), correct("c", price=9), rerun(), dispute()])
def test_nothing_changes_a_final_auction_whatever_time_it_claims(closed, action):
    closed.apply({**FINALIZE, "at": "2017-09-20"})
    closed.refuses(action, saying="final")


def test_repricing_moves_money_but_no_mw_and_issues_new_notices(closed):
    before = closed.position
    events = closed.apply(reprice(Y="3.5"))
    assert closed.sums("changes", "participant", "change", since=before) == {"A": 30, "B": 20, "UNALLOCATED": -50}
    assert closed.held("2017-11-15") == {"A": 60, "B": 40}
    notices = [each for each in events if type(each).__name__ == "AwardNoticeIssued"]
    assert [(each.participant, each.number, each.amount) for each in notices] == [("A", 2, -210), ("B", 2, -140)]
    assert closed.owed(as_of=before) == {"A": -240, "B": -160, "UNALLOCATED": 400}


def test_a_corrected_bid_takes_effect_with_the_rerun_and_blocks_finality_until_then(closed):
    closed.apply(correct("c", price=9))
    assert closed.held("2017-11-15") == {"A": 60, "B": 40}
    assert closed.notes == ["stale: the result of T is now out of date; run rerun_round or catch_up"]
    closed.refuses({**FINALIZE, "at": "2017-09-20"}, saying="rerun_round first")
    events = closed.apply(rerun())
    assert closed.held("2017-11-15") == {"A": 60, "B": 10, "C": 30}
    notices = [(each.participant, each.number) for each in events if type(each).__name__ == "AwardNoticeIssued"]
    assert notices == [("B", 2), ("C", 1)]


def test_a_rejected_bid_is_reinstated_only_if_it_now_keeps_the_rules(closed):
    closed.refuses(correct("d"), saying="would be rejected: it needs $90.00 of credit")
    closed.apply(do("register_participant", participant="D", credit_limit=90), correct("d"), rerun())
    assert closed.held("2017-11-15") == {"A": 60, "B": 30, "D": 10}


def test_a_winners_purchase_does_not_count_against_its_own_corrected_bid(closed):
    closed.apply(do("register_participant", participant="A", credit_limit=360))
    closed.refuses(correct("a", price="6.01"), saying="credit")
    closed.apply(correct("a", price=6))


def test_a_void_bid_wins_nothing(closed):
    closed.apply(correct("a", void=True), rerun())
    assert closed.owed(kind="auction_purchase") == {"B": -140, "C": -60}
    assert [(row["status"], row["reason"]) for row in closed.report("bids", participant="A")] == [
        ("withdrawn", "keyed wrongly")
    ]


def test_a_corrected_limit_changes_the_rerun(closed):
    closed.apply(do("correct_limit", network="grid", branch=1, rate_a_mw=50, reason="derated"), rerun())
    assert closed.owed(kind="auction_purchase") == {"A": -250}
    closed.refuses(do("correct_limit", network="grid", branch=1, max_mw=50, reason="x"), saying="give a branch with")


def test_a_corrected_interface_limit_binds(market):
    rows = [{"interface": "EAST", "branch": 1, "direction": 1, "min_mw": -80, "max_mw": 80}]
    market.apply(*parties("A"), network("X Y", [(1, 2, 0.1, 100)], interfaces=rows), monthly_auction(), bid("A", 99, 1))
    market.apply(do("correct_limit", network="grid", interface="EAST", max_mw=70, reason="stability"), clear())
    assert [(row["element"], row["limit_mw"]) for row in market.report("constraints")] == [("interface EAST", 70)]


def test_a_rerun_that_takes_away_mw_sold_on_names_the_sale(closed):
    closed.apply(transfer("B", "C", 25))
    sale = closed.position
    closed.refuses(
        correct("c", price=9),
        rerun(),
        saying=f"15 MW of T/1/b (2017-11-01 to 2017-11-30) that B has sold on: event {sale}",
    )
    closed.apply(do("reverse", position=sale, reason="never agreed"), correct("c", price=9), rerun())


@pytest.mark.parametrize(("rival_mw", "held"), [(80, {"B": 80, "C": 20}), (100, {"B": 100})])
def test_a_rerun_cuts_an_unsold_offer_to_what_its_holder_now_wins(market, rival_mw, held):
    market.apply(*parties("A B C"), line(100), centralized(("1", 100, WINTER), ("2", None, WINTER)))
    market.apply(bid("A", 100, 5), bid("B", rival_mw, 4, bid="b"), clear())
    market.apply(offer("A", 50, 8, "2"), bid("C", 50, 6, "2", bid="c"), clear("2"))
    market.apply(correct("b", price=6), correct("c", "2", price=9), rerun())
    assert market.held("2017-11-01") == held
    assert any(f"only {100 - rival_mw} of its 50 MW" in note for note in market.notes)


def test_a_rerun_does_not_cut_an_offer_whose_mw_were_transferred_since(market):
    market.apply(*parties("A B H"), line(100), grant("H", 100), monthly_auction())
    market.apply(offer("H", 50, 8), bid("A", 50, 6, bid="a"), clear(), transfer("H", "B", 100))
    market.refuses(correct("a", price=9), rerun(), saying="H sold 100 MW")


def test_a_rerun_keeps_a_sale_that_is_still_covered(closed):
    closed.apply(transfer("B", "D", 10), correct("c", price=9), rerun())
    assert closed.held("2017-11-15") == {"A": 60, "C": 30, "D": 10}


def test_a_rerun_carries_through_later_rounds_and_their_capacity_payments(market):
    market.apply(*parties("A B"), *owners("TO"), line(100), grant("TO", 100, "etcnl"))
    market.apply(centralized(("1", 50, WINTER), ("2", 50, WINTER)), bid("A", 20, 3, bid="a"), clear())
    market.apply(bid("B", 200, 2, "2"), clear("2"))
    assert market.held("2017-11-15") == {"A": 20, "B": 80}
    market.apply(correct("a", mw=90), rerun())
    assert market.held("2017-11-15") == {"A": 50, "B": 50}
    assert market.owed() == {"A": -150, "B": -100, "TO": 250}


def test_a_grant_recorded_late_is_paid_in_every_round_of_the_rerun(market):
    market.apply(*parties("A"), *owners("TO"), line(100), centralized(("1", 50, WINTER), ("2", 50, WINTER)))
    market.apply(bid("A", 200, 3), clear(), bid("A", 200, 2, "2"), clear("2"), grant("TO", 100, "etcnl"), rerun())
    assert market.owed() == {"A": -250, "TO": 250}


def test_an_offer_can_be_corrected_after_it_sold(market):
    market.apply(*parties("A H"), line(100), grant("H", 100), monthly_auction(), offer("H", 30, 1, bid="h"))
    market.apply(bid("A", 20, 5), bid("A", 500, "0.5"), clear())
    market.refuses(correct("h", mw=101), saying="only 70 MW")
    market.apply(correct("h", mw=100, price="0.25"), rerun())
    assert market.held("2017-11-15") == {"A": 100}


def test_a_recorded_round_is_corrected_as_given_and_never_rerun(market):
    given = {"auction": "T", "round": "1", "prices": {"X": 0, "Y": 4}}
    award = {"participant": "A", "poi": "X", "pow": "Y", "mw": 10}
    market.apply(
        *parties("A"), *points("X Y"), monthly_auction(network=None), do("record_round", **given, awards=[award])
    )
    market.refuses(rerun(), saying="cleared elsewhere")
    market.apply(do("correct_recorded_round", **given, awards=[{**award, "mw": 7}], reason="version 2"))
    assert (market.held("2017-11-15"), market.owed(participant="A")) == ({"A": 7}, {"A": -28})


def test_a_grant_is_reversed_once_and_only_while_it_is_unsold(market):
    market.apply(*parties("A B"), *points("X Y"), grant("A", 10, tcc="t"), transfer("A", "B", 1))
    sale, undo = market.position, do("reverse", tcc="t", reason="no such agreement")
    market.refuses(undo, saying="sold on")
    market.refuses(do("reverse", position=1, reason="x"), saying="not corrected by reversal")
    market.apply(do("reverse", position=sale, reason="void"), undo)
    assert market.report("holdings") == []
    market.refuses(undo, saying="already reversed")


def test_a_reversal_cannot_change_a_final_month(market):
    market.apply(*parties("A"), *prices("2017-11-01", "2017-11-30", X=0, Y=100), grant("A", 1, tcc="t"))
    market.apply(do("settle_month", month="2017-11"), do("finalize_month", month="2017-11"))
    market.refuses(do("reverse", tcc="t", reason="x"), saying="2017-11 is final")
