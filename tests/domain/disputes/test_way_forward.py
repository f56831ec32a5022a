"""Law 6: a stale decision is made again or left to stand, and finality waits for whatever lies beneath it."""

import pytest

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
    offer,
    parties,
    prices,
    transfer,
)

CATCH_UP = do("catch_up")
DECEMBER = {"start": "2017-12-01", "end": "2017-12-31"}
STAND = do("let_stand", subject="T", reason="the capacity was sold for good")


def close(name):
    return do("close_auction", auction=name)


def final(name):
    return do("finalize_auction", auction=name, at="2017-09-20")


def rerun(name):
    return do("rerun_round", auction=name, round="1", reason="r")


def corrected(**fields):
    return do("correct_bid", auction="T", round="1", bid="a", reason="keyed wrongly", **fields)


def stale(market):
    return [(row["kind"], row["subject"]) for row in market.report("stale")]


@pytest.fixture
def two_auctions(rules):
    """On a line of 100 MW, A buys 10 for the winter in T. B then buys the other 90 for November in U."""
    rules.apply(*parties("A B C"), line(100), centralized(("1", 100, WINTER)), bid("A", 10, 5, bid="a"), clear())
    rules.apply(close("T"), monthly_auction(auction="U"), bid("B", 200, 3, auction="U"), clear(auction="U"), close("U"))
    return rules


@pytest.fixture
def blocked(two_auctions):
    """A's bid was for 90 MW, but U is final."""
    two_auctions.apply(final("U"))
    two_auctions.today = "2017-09-20"
    two_auctions.apply(corrected(mw=90))
    return two_auctions


@pytest.mark.parametrize("catch_up", [CATCH_UP, do("catch_up", subject="T")], ids=["all", "one subject"])
def test_a_later_auction_gives_way_to_an_earlier_one(two_auctions, catch_up):
    two_auctions.apply(corrected(mw=70), catch_up)
    assert two_auctions.held("2017-11-05") == {"A": 70, "B": 30}
    assert stale(two_auctions) == []


def test_a_later_auction_sells_what_a_voided_bid_had_won(two_auctions):
    two_auctions.apply(corrected(void=True), CATCH_UP)
    assert two_auctions.held("2017-11-05") == {"B": 100}


@pytest.mark.parametrize(("named", "held"), [({}, {"A": 10, "B": 90}), ({"tcc": "T/1/a"}, {"A": 50, "B": 50})])
def test_a_release_draws_on_its_holders_other_tccs_unless_it_named_one(rules, named, held):
    rules.apply(*parties("A B"), line(100), monthly_auction(), bid("A", 50, 5, bid="a"), bid("A", 50, 4), clear())
    rules.apply(monthly_auction(auction="U"), offer("A", 50, auction="U", **named), bid("B", 200, 3, auction="U"))
    rules.apply(clear(auction="U"), corrected(mw=10), CATCH_UP)
    assert rules.held("2017-11-05") == held


def test_a_correcting_batch_is_judged_by_where_it_ends(two_auctions):
    two_auctions.apply(corrected(mw=70))
    two_auctions.refuses(rerun("T"), saying="catch_up makes the later decisions again")
    two_auctions.apply(rerun("T"), rerun("U"))
    assert two_auctions.held("2017-11-05") == {"A": 70, "B": 30}


def test_a_batch_that_corrects_nothing_is_judged_at_each_step(rules):
    rules.apply(*parties("TO", roles=["transmission_owner"]), *parties("A"), line(100), grant("TO", 150, "etcnl"))
    oversale = transfer("TO", "A", 150, action="direct_sale")
    rules.refuses(oversale, grant("A", 50, poi="Y", pow="X"), saying="action 1: this would sell capacity twice")


def test_what_cannot_end_lawfully_stays_stale_and_the_rest_catches_up(blocked):
    blocked.apply(*prices(**DECEMBER, X=0, Y=100), do("settle_month", month="2017-12"))
    blocked.apply(*prices("2017-12-01", "2017-12-01", correct="reposted", Y=200), CATCH_UP)
    assert stale(blocked) == [("result", "T")]
    assert any("the result of T stays stale" in note and "let_stand" in note for note in blocked.notes)
    assert blocked.owed(kind="congestion_rent") == {"A": 10 * (744 + 24)}


def test_refusals_name_let_stand_where_nothing_else_works(blocked):
    blocked.refuses(rerun("T"), saying="let_stand")
    blocked.refuses(final("T"), saying="let_stand")
    blocked.apply(STAND, CATCH_UP, final("T"))
    assert blocked.held("2017-11-05") == {"A": 10, "B": 90}


def test_what_was_left_to_stand_goes_stale_on_a_further_correction(blocked):
    blocked.apply(STAND)
    assert stale(blocked) == []
    blocked.apply(corrected(mw=5))
    assert stale(blocked) == [("result", "T")]
    blocked.apply(CATCH_UP)
    assert blocked.held("2017-11-05") == {"A": 5, "B": 90}


def test_only_a_stale_decision_can_be_left_to_stand(two_auctions):
    two_auctions.refuses(STAND, saying="T is not stale")
    two_auctions.refuses(STAND | {"kind": "reslut"}, saying="did you mean 'result'")
    two_auctions.apply(*prices(**NOVEMBER, X=0, Y=100), do("settle_month", month="2017-11"))
    two_auctions.apply(transfer("A", "C", 1, primary_holder=True, **NOVEMBER))
    two_auctions.refuses(STAND | {"subject": "2017-11"}, saying="arithmetic, which cannot be left to stand")


def test_a_later_auction_waits_for_a_stale_or_disputed_earlier_one(two_auctions):
    two_auctions.apply(do("open_dispute", dispute="d", auction="T", participant="A", reason="I bid for 70"))
    two_auctions.refuses(final("U"), saying="dispute d is open about auction T, which it rests on: resolve_dispute")
    two_auctions.apply(do("resolve_dispute", dispute="d", outcome="upheld", reason="so it did"), corrected(mw=70))
    two_auctions.refuses(final("U"), saying="catch_up first")
    two_auctions.apply(CATCH_UP, final("U"))


def test_an_earlier_auction_does_not_wait_for_a_later_one(two_auctions):
    two_auctions.apply(do("open_dispute", dispute="d", auction="U", participant="B", reason="too dear"), final("T"))


def test_a_month_waits_for_what_lies_beneath_its_auction_unless_that_auction_is_final(rules):
    """T sells only November. December rests on it through U, which sells both months."""
    rules.apply(*parties("A B"), line(100), monthly_auction(), bid("A", 10, 5, bid="a"), clear(), close("T"))
    rules.apply(centralized(("1", 100, WINTER), auction="U"), bid("B", 200, 3, auction="U"), clear(auction="U"))
    rules.apply(close("U"), *prices(**DECEMBER, X=0, Y=100), do("settle_month", month="2017-12"))
    rules.today = "2018-01-05"
    finalize_december = do("finalize_month", month="2017-12")
    rules.apply(corrected(mw=20))
    rules.refuses(finalize_december, saying="the result of T is stale")
    rules.apply(corrected(mw=10), CATCH_UP, do("finalize_auction", auction="U", at="2018-01-12"))
    rules.apply(corrected(mw=5), finalize_december)


def test_a_late_grant_makes_a_round_stale_and_a_late_sale_does_not(two_auctions):
    two_auctions.apply(transfer("A", "C", 5, at="2017-08-01", **NOVEMBER))
    assert stale(two_auctions) == []
    two_auctions.apply(grant("C", 60))
    assert stale(two_auctions) == [("result", "U")]
    two_auctions.apply(CATCH_UP)
    assert two_auctions.held("2017-11-05") == {"A": 5, "B": 30, "C": 65}


@pytest.mark.parametrize(
    "late", [grant("C", 30), do("correct_limit", network="grid", branch=1, rate_a_mw=70, reason="r")]
)
def test_an_overload_beneath_final_awards_is_unproved_until_it_is_retired(two_auctions, late):
    def unproved():
        return [each.detail for each in two_auctions.findings() if each.verdict == "unproved"]

    two_auctions.apply(final("T"), final("U"), late)
    assert stale(two_auctions) == []
    assert "U is final, but with what was recorded since" in unproved()[-1]
    (tcc,) = two_auctions.held("2017-11-05", by="tcc", participant="B")
    two_auctions.apply(do("retire", holder="B", tcc=tcc, mw=30, price=0, reason="oversold"))
    assert unproved() == []


def test_a_preview_and_a_proposal_say_what_would_stay_stale(market):
    market.apply(*parties("A B"), line(100), centralized(("1", 100, WINTER)), bid("A", 10, 5, bid="a"), clear())
    market.apply(
        monthly_auction(auction="U"), bid("B", 200, 3, auction="U"), clear(auction="U"), close("U"), final("U")
    )
    market.today = "2017-09-20"
    changes, _ = market.app.what_if(market.batch(corrected(mw=90)))
    ((_, kind, *amounts, note),) = changes.rows
    assert (kind, amounts) == ("stale", [0, 0, 0])
    assert note.startswith("the result of T stays stale: this would sell capacity twice")
    (made,) = market.apply(do("propose", proposal="p", reason="r", actions=[corrected(mw=90)]))
    assert [each.note for each in made.effect.changes] == ["the result of T cannot catch up, and would stay stale"]


def test_a_recorded_award_keeps_its_name_and_its_sale_when_the_row_above_it_is_dropped(rules):
    a, b, c = ({"participant": name, "poi": "X", "pow": "Y", "mw": 10} for name in "ABC")
    result = {"auction": "T", "round": "1", "prices": {"X": 0, "Y": 3}}
    rules.apply(*parties("A B C"), line(100), monthly_auction(), do("record_round", **result, awards=[a, b]))
    rules.apply(transfer("B", "A", 4), do("correct_recorded_round", **result, awards=[b, {**c, "mw": 7}], reason="r"))
    assert rules.held("2017-11-01") == {"A": 4, "B": 6, "C": 7}
    assert rules.held("2017-11-01", "tcc") == {"T/1/recorded-2": 10, "T/1/recorded-3": 7}


def test_an_off_peak_round_catches_up_although_the_on_peak_round_cannot(rules):
    on_peak, off_peak = ({"round": each, "hours": each, "percent": 100, **WINTER} for each in ("on_peak", "off_peak"))
    opening = {"kind": "centralized", "network": "grid", "owners_consent": True}
    rules.apply(*parties("A B"), line(100), do("open_auction", auction="T", rounds=[on_peak, off_peak], **opening))
    for hours in ("on_peak", "off_peak"):
        rules.apply(bid("A", 10, 5, hours, bid=hours), clear(hours))
    rules.apply(close("T"), do("open_auction", auction="U", rounds=[on_peak], **opening))
    rules.apply(bid("B", 200, 3, "on_peak", auction="U"), clear("on_peak", "U"), close("U"), final("U"))
    for hours in ("on_peak", "off_peak"):
        rules.apply(do("correct_bid", auction="T", round=hours, bid=hours, mw=50, reason="r"))
    rules.apply(CATCH_UP)
    assert rules.held("2017-11-01", "hours") == {"on_peak": 100, "off_peak": 50}
    assert stale(rules) == [("result", "T")]
