"""Nothing becomes final while it is stale or disputed, and no `at` gets round that."""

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
    parties,
    prices,
    transfer,
)

CLOSE = do("close_auction", auction="T")
FINALIZE = do("finalize_auction", auction="T", at="2017-09-20")
SETTLE = do("settle_month", month="2017-11")
FINALIZE_MONTH = do("finalize_month", month="2017-11")
DEARER_DAY = prices("2017-11-01", "2017-11-01", correct="reissued", X=0, Y=300)
DIGEST = "ab" * 32


def limit(mw):
    return do("correct_limit", network="grid", branch=1, rate_a_mw=mw, reason="misread")


def correct(**fields):
    return do("correct_bid", auction="T", round="1", bid="a", reason="keyed wrongly", **fields)


def stale(market):
    return [(row["kind"], row["subject"]) for row in market.report("stale")]


def told(market, **filters):
    rows = market.report("correction-notices", **filters)
    return [(row["participant"], row["subject"], row["kind"], row["before"], row["after"]) for row in rows]


@pytest.fixture
def closed(rules):
    """A won 60 MW at $4, and B 40 MW."""
    rules.apply(*parties("A B C"), line(100), monthly_auction(), bid("A", 60, 5, bid="a"), bid("B", 70, 4))
    rules.apply(clear(), CLOSE)
    return rules


@pytest.fixture
def settled(closed):
    """November's 721 hours are settled at $2."""
    closed.apply(*prices(**NOVEMBER, X=0, Y=200), SETTLE)
    return closed


@pytest.mark.parametrize(
    ("change", "cause"),
    [(DEARER_DAY, "Day-Ahead prices of 2017-11-01"), ([transfer("A", "C", 4, primary_holder=True)], "4 MW")],
)
def test_a_month_is_stale_from_the_moment_of_the_change_until_it_is_resettled(settled, change, cause):
    settled.apply(*change)
    assert settled.notes == ["stale: the rent of 2017-11 is now out of date; run settle_month or catch_up"]
    (row,) = settled.report("stale")
    assert (row["subject"], row["remedy"], cause in row["cause"]) == ("2017-11", "settle_month", True)
    settled.refuses(FINALIZE_MONTH, saying="rent of 2017-11 is stale")
    settled.apply(SETTLE, FINALIZE_MONTH)
    assert stale(settled) == []


def test_a_change_that_leaves_the_rent_alone_makes_nothing_stale(settled):
    settled.apply(transfer("A", "C", 4), *prices("2017-12-01", "2017-12-01", X=0, Y=1))
    assert (settled.notes, stale(settled)) == ([], [])


def test_one_action_carries_a_correction_through_the_round_to_the_rent(settled):
    settled.apply(correct(mw=50))
    assert stale(settled) == [("result", "T")]
    settled.refuses(FINALIZE_MONTH, saying="result of T is stale")
    settled.apply(do("catch_up"))
    assert settled.owed(kind="congestion_rent") == {"A": 50 * 1442, "B": 50 * 1442}
    assert told(settled, participant="A") == [
        ("A", "auction T", "auction_purchase", -240, -200),
        ("A", "auction T", "holding_mw", 60, 50),
        ("A", "month 2017-11", "congestion_rent", 60 * 1442, 50 * 1442),
    ]
    assert settled.apply(do("catch_up")) == []


def test_catching_up_does_what_it_can_and_says_what_it_cannot(settled):
    settled.apply(correct(mw=50), *parties("D"), do("register_point", point="Z"))
    settled.apply(grant("D", 1, "grandfathered_tcc", pow="Z", start="2017-12-01", end="2017-12-01"))
    settled.apply(*prices("2017-10-01", "2017-10-31", X=0), do("settle_month", month="2017-10"))
    settled.apply(grant("D", 1, start="2017-10-01", end="2017-10-31"), do("catch_up"))
    assert any("2017-10 stays stale: Day-Ahead prices are missing" in note for note in settled.notes)
    assert stale(settled) == [("rent", "2017-10")]
    settled.refuses(do("catch_up", kind="rents"), saying="did you mean 'rent'")


def test_a_corrected_limit_holds_an_auction_back_only_if_it_matters(rules):
    rules.apply(*parties("A"), line(100), monthly_auction(), bid("A", 60, 5), clear(), CLOSE, limit(80))
    assert stale(rules) == []
    rules.apply(limit(50))
    rules.refuses(FINALIZE, saying="the network grid was corrected after round 1 cleared")
    rules.apply(do("catch_up"), FINALIZE)
    assert rules.held("2017-11-01") == {"A": 50}


def test_a_round_is_stale_when_a_recorded_round_before_it_is_corrected(rules):
    given = {"auction": "T", "round": "1", "prices": {"X": 0, "Y": 4}}
    award = {"participant": "A", "poi": "X", "pow": "Y", "mw": 50}
    rules.apply(*parties("A B"), line(100), centralized(("1", 50, WINTER), ("2", 50, WINTER)))
    rules.apply(do("record_round", **given, awards=[award]), bid("B", 200, 1, "2"), clear("2"))
    rules.apply(do("correct_recorded_round", **given, awards=[award | {"mw": 30}], reason="version 2"))
    assert stale(rules) == [("result", "T")]
    rules.apply(do("catch_up"))
    assert rules.held("2017-11-01") == {"A": 30, "B": 70}


@pytest.mark.parametrize(
    "correction",
    [
        correct(mw=50),
        limit(50),
        do("rerun_round", auction="T", round="1", reason="upheld"),
        do("correct_round_prices", auction="T", round="1", prices={"Y": 3}, reason="a slip"),
        do("reverse", tcc="t", reason="void"),
        *DEARER_DAY,
    ],
)
def test_a_correction_is_not_dated_before_what_it_corrects(settled, correction):
    settled.apply(grant("C", 1, tcc="t", start="2018-01-01"))
    settled.refuses(correction | {"at": "2017-08-31"}, saying="dated 2017-08-31, before event")
    settled.apply(correction)


def test_what_was_dated_in_the_future_by_mistake_can_be_reversed_today(closed):
    closed.apply(
        grant("C", 1, tcc="t", start="2018-01-01", at="2171-01-01"), do("reverse", tcc="t", reason="a slip", at=None)
    )
    assert closed.held("2018-01-01") == {}


def test_a_future_date_does_not_end_a_period_that_is_running(rules):
    rules.apply(*parties("A"), line(100), monthly_auction(), clear(), CLOSE | {"at": None})
    rules.refuses(FINALIZE | {"at": "2199-01-01"}, saying="a later `at` does not end it")


def test_a_months_rent_is_disputed_with_evidence_and_waits_for_the_outcome(settled):
    evidence = {"details": "Our meter shows $3.", "attachments": [{"name": "ours.csv", "digest": DIGEST.upper()}]}
    dispute = do("open_dispute", dispute="d", participant="A", month="2017-11", reason="the 1st looks wrong")
    settled.refuses(dispute | {"auction": "T"}, saying="give either")
    settled.apply(dispute | evidence)
    settled.refuses(FINALIZE_MONTH, saying="dispute d is open")
    resolve = do("resolve_dispute", dispute="d", outcome="upheld", reason="the price was reissued")
    settled.refuses(resolve | {"at": "2017-08-31"}, saying="before event")
    settled.apply(*DEARER_DAY, SETTLE, resolve, FINALIZE_MONTH)
    (row,) = settled.report("disputes")
    assert (row["month"], row["details"], row["attachments"]) == (
        "2017-11",
        "Our meter shows $3.",
        f"ours.csv {DIGEST}",
    )
    notices = settled.report("correction-notices")
    assert [(row["participant"], row["change"], row["dispute"]) for row in notices] == [
        ("A", 1440, "d"),
        ("B", 960, "d"),
    ]
    assert notices[0]["reason"] == "the Day-Ahead prices of 2017-11-01 were corrected: reissued"
    settled.refuses(dispute | {"dispute": "again"}, saying="can no longer be disputed")


def test_a_notice_names_the_dispute_that_the_correction_names(closed):
    for name in ("first", "second", "denied"):
        closed.apply(do("open_dispute", dispute=name, auction="T", participant="C", reason="too dear"))
    closed.apply(do("resolve_dispute", dispute="denied", outcome="denied", reason="no"))
    reprice = do("correct_round_prices", auction="T", round="1", prices={"Y": 3}, reason="a slip")
    closed.refuses(reprice | {"dispute": "secnod"}, saying="did you mean 'second'")
    closed.apply(reprice | {"dispute": "second"}, reprice | {"prices": {"Y": 2}})
    assert [row["dispute"] for row in closed.report("correction-notices", participant="A")] == [
        "second",
        "first; second",
    ]


def test_both_parties_are_told_when_a_sale_is_reversed(closed):
    closed.apply(transfer("A", "C", 4))
    closed.apply(do("reverse", position=closed.position, reason="never agreed"))
    assert told(closed) == [("A", "tcc T/1/a", "holding_mw", 56, 60), ("C", "tcc T/1/a", "holding_mw", 4, 0)]


def test_a_first_settlement_is_no_correction(settled):
    assert told(settled) == []


def test_a_file_that_was_imported_with_no_date_can_be_corrected_as_of_any_day(rules):
    undated = [bid("A", 60, 5, bid="a", at=None), grant("A", 1, tcc="t", at=None)]
    rules.apply(*parties("A"), line(100), monthly_auction(), *undated)
    rules.apply(correct(mw=50), do("reverse", tcc="t", reason="void"), clear())
    assert rules.held("2017-11-01") == {"A": 50}
