"""An award follows its corrected inputs, and takes its later steps along."""

import pytest

from domain.incremental.events import AwardStep
from tests.support.expansions import accept, award, cast, mw, outage, quantities, request, shares, step, upgrade
from tests.support.market import bid, centralized, clear, do, grant, line, monthly_auction, parties, prices, transfer
from tests.support.retyping import reversal_of

CATCH_UP = do("catch_up")
SUMMER = {"start": "2018-05-01", "end": "2018-10-31"}
NETWORKS = [line(100, "old"), line(160, "new"), line(130, "half")]


def limit(rating_mw, network="old"):
    return do("correct_limit", network=network, branch=1, rate_a_mw=rating_mw, reason="mistyped")


def stale(rules):
    return [(row["kind"], row["subject"]) for row in rules.report("stale")]


def said_to_be_stale(rules):
    return [
        each.detail for each in rules.findings() if each.check == "nothing_is_stale" and each.verdict == "irregular"
    ]


@pytest.fixture
def built(rules):
    rules.apply(*cast(), *NETWORKS, request(), award(partial_outages={"one": "half"}), accept())
    return rules


@pytest.mark.parametrize(("correction", "gain_mw"), [(limit(140), 20), (limit(190, "new"), 90), (limit(160), 0)])
def test_an_award_and_its_acceptance_follow_a_corrected_network(built, correction, gain_mw):
    built.apply(correction)
    assert stale(built) == [("incremental award", "x")]
    assert f"gains {gain_mw}.0 MW" in said_to_be_stale(built)[0]
    built.apply(CATCH_UP)
    assert (built.held("2017-11-01").get("DEV", 0), stale(built), said_to_be_stale(built)) == (gain_mw, [], [])
    built.apply(limit(100), limit(160, "new"), CATCH_UP)
    assert built.held("2037-10-31", "tcc") == {"x/final/1": 60}


@pytest.mark.parametrize(("correction", "held_mw"), [(limit(80), 80 + 40), (limit(120, "half"), 60 + 40)])
def test_an_award_is_made_again_beside_one_for_a_later_expansion(built, correction, held_mw):
    later = {"expansion": "y"}
    built.apply(line(200, "newer"), request(before="new", after="newer", **later), award(**later), accept(**later))
    built.apply(grant("B", 80, at="2017-10-01"), correction, CATCH_UP)
    assert (built.held("2017-11-01")["DEV"], stale(built)) == (held_mw, [])


def test_an_award_that_is_typed_again_is_not_fitted_around_the_auctions_since(rules):
    """On the wrong network it gained 30 MW, so the auction sold 130 MW of the 160."""
    rules.apply(*cast(), *NETWORKS, request(), award(before="old", after="half"), accept())
    rules.apply(monthly_auction(network="new"), bid("B", 500, 5), clear())
    steps = [each.position for each in rules.ledger.log.records if isinstance(each.event, AwardStep)]
    rules.apply(*(do("reverse", position=each, reason="the wrong network") for each in reversed(steps)))
    rules.apply(award(), accept(), CATCH_UP)
    assert (rules.held("2017-11-01"), stale(rules), said_to_be_stale(rules)) == ({"B": 100, "DEV": 60}, [], [])
    rules.apply(limit(80), CATCH_UP)
    assert rules.held("2017-11-01") == {"B": 80, "DEV": 80}


def test_an_acceptance_is_recorded_late_beside_a_later_expansion(rules):
    later = {"expansion": "y", "at": "2017-09-20"}
    rules.apply(*cast(), *NETWORKS, line(200, "newer"), request(), award())
    rules.apply(request(before="new", after="newer", **later), award(**later), accept(**later))
    rules.apply(grant("B", 100, at="2017-10-01"), accept())
    assert rules.held("2017-11-01") == {"B": 100, "DEV": 60 + 40}


@pytest.mark.parametrize(("start", "held_mw", "left"), [("2017-11-01", 80, []), ("2017-10-01", 50, [("result", "T")])])
def test_a_rerun_stands_beside_a_later_expansion_only_on_its_days(rules, start, held_mw, left):
    """The old line carries 100 MW. In October there is no Expansion, and a later auction has sold 50 MW of it."""
    terms = {"T": {"start": start, "end": "2017-11-30"}, "U": {"start": "2017-10-01", "end": "2017-10-31"}}
    rules.apply(*cast(), *NETWORKS)
    for name, term in terms.items():
        rules.apply(centralized(("1", 100, term), auction=name, network="old"))
        rules.apply(bid("B", 50, 5, auction=name, bid=name), clear(auction=name), do("close_auction", auction=name))
    rules.apply(request(), award(), accept())
    rules.today = "2017-09-25"
    rules.apply(do("finalize_auction", auction="U"))
    rules.apply(do("correct_bid", auction="T", round="1", bid="T", mw=80, reason="mistyped"), CATCH_UP)
    assert (rules.held("2017-11-01"), stale(rules)) == ({"B": held_mw, "DEV": 60}, left)


def test_what_changes_no_mw_or_came_later_makes_nothing_stale(built):
    built.apply(limit("99.5"), line(160, "old"), limit(150), grant("B", 500, at="2017-10-01"))
    assert (stale(built), said_to_be_stale(built)) == ([], [])


def test_an_award_follows_a_grant_that_is_recorded_late_or_reversed(built):
    """With 130 MW granted, the old line had no room and the new one has 30 MW."""
    built.apply(grant("B", 130, tcc="g", at="2017-08-01"), CATCH_UP)
    assert (quantities(built, "final"), quantities(built, "final", "winter")) == ([60], [30])
    built.today = "2017-10-01"
    built.apply(do("reverse", tcc="g", reason="120 MW"), grant("B", 120), CATCH_UP)
    assert quantities(built, "final", "winter") == [40]


def test_outage_charges_follow_a_corrected_partial_outage(built):
    built.today = "2017-12-05"
    built.apply(
        outage(state="one"), *prices("2017-11-01", "2017-11-30", X=0, Y=100), do("settle_month", month="2017-11")
    )
    assert built.owed(kind="outage_charge") == {"DEV": -(60 - 30) * 2}
    built.apply(limit(110, "half"))
    built.refuses(do("finalize_month", month="2017-11"), saying="the incremental award of x is stale")
    built.apply(CATCH_UP, do("finalize_month", month="2017-11"))
    assert built.owed(kind="outage_charge") == {"DEV": -(60 - 10) * 2}


def test_assignments_and_terminations_are_made_again_on_their_own_dates(built):
    built.apply(step("assign_incremental", seller="DEV", buyer="B", mw=10, price=1))
    built.apply(step("terminate_incremental", portions=[50, 50]))
    built.today = "2019-01-01"
    built.apply(limit(130), CATCH_UP)
    held = [built.held(day) for day in ("2018-10-31", "2018-11-01", "2019-05-01")]
    assert held == [{"DEV": 20, "B": 10}, {"DEV": 10, "B": 10}, {"B": 10}]
    built.apply(limit(155), CATCH_UP)
    assert "would fail, so reverse it first" in built.notes[0]


def test_a_termination_follows_a_sale_that_is_reversed(built):
    built.apply(transfer("DEV", "B", 10), step("terminate_incremental"))
    built.apply(reversal_of(built, "SecondaryTransferReported"), CATCH_UP)
    assert (built.held("2018-10-31"), built.held("2018-11-01")) == ({"DEV": 60}, {})


def test_a_temporary_award_is_made_again_with_the_final_one(rules):
    rules.apply(*cast(), *NETWORKS, request(), award(stage="temporary", at="2017-07-01"), accept(at="2017-07-01"))
    rules.apply(award(), accept(), limit(140), CATCH_UP)
    assert rules.held("2017-10-31", "kind") == {"incremental_temporary": 20}
    assert rules.held("2017-11-01", "kind") == {"incremental": 20}


def test_an_award_whose_mw_were_sold_on_stays_stale_until_it_is_left_to_stand(built):
    built.apply(transfer("DEV", "B", 30), limit(140), CATCH_UP)
    assert "has sold on" in built.notes[0]
    built.apply(do("let_stand", subject="x", reason="sold"))
    assert (stale(built), built.held("2017-11-01")) == ([], {"DEV": 30, "B": 30})


def test_under_a_final_month_the_excess_is_retired_and_the_award_left_to_stand(built):
    built.today = "2018-01-05"
    built.apply(*prices("2017-11-01", "2017-12-31", X=0, Y=1), do("settle_month", month="2017-11"))
    built.apply(do("finalize_month", month="2017-11"), limit(140), CATCH_UP, do("settle_month", month="2017-12"))
    built.refuses(do("finalize_month", month="2017-12"), saying="let_stand")
    excess = {"holder": "DEV", "tcc": "x/final/1", "mw": 40, "start": "2017-12-01", "price": 0, "reason": "too many"}
    built.apply(do("retire", **excess), do("let_stand", subject="x", reason="November is final"), CATCH_UP)
    built.apply(do("finalize_month", month="2017-12"))
    assert (built.held("2017-11-30"), built.held("2017-12-01")) == ({"DEV": 60}, {"DEV": 20})


@pytest.mark.parametrize("answers", [[accept()], []])
@pytest.mark.parametrize(("old_mw", "sold_mw"), [(140, 140), (80, 80)])
def test_a_later_auction_follows_the_award_whether_or_not_it_was_accepted(rules, answers, old_mw, sold_mw):
    rules.apply(*cast(), *NETWORKS, request(), award(), *answers, monthly_auction(network="new"), bid("C", 200, 1))
    rules.apply(clear())
    rules.apply(limit(old_mw), CATCH_UP)
    assert (rules.held("2017-11-01")["C"], stale(rules)) == (sold_mw, [])


@pytest.mark.parametrize(("at", "sold_mw"), [("2017-09-05", 160), ("2017-09-15", 100)])
@pytest.mark.parametrize("steps", [[step("reject_incremental")], [accept(), step("terminate_incremental")]])
def test_a_round_follows_a_rejection_or_a_termination_that_is_dated_before_it(rules, steps, at, sold_mw):
    rules.apply(*cast(), *NETWORKS, request(), award())
    rules.today = "2017-09-10"
    plan = {"round": "1", "start": "2018-11-01", "end": "2018-11-30"}
    rules.apply(monthly_auction(network="new", rounds=[plan]), bid("C", 200, 1), clear())
    rules.apply(*(each | {"at": at} for each in steps))
    rules.apply(do("catch_up", at="2017-09-16"))
    assert rules.held("2018-11-01") == {"C": sold_mw}


def test_reserves_and_headroom_transfers_follow_the_award(rules):
    rules.apply(*NETWORKS, *upgrade(), *parties("NEW"), accept(participant="B"))
    rules.apply(step("reject_incremental", participant="C"))
    rules.apply(step("transfer_headroom", developer="NEW", shares={"B": "0.1"}, reserved_share="0.2", years=20))
    rules.today = "2018-03-01"
    rules.apply(centralized(("1", 100, SUMMER), network="new"), bid("C", 200, 1), clear())
    rules.apply(do("close_auction", auction="T"), do("run_deadlines"), step("end_headroom"))
    assert rules.held("2018-05-01") == {"B": 24, "NEW": 6 + 12, "C": 160 - 42 - 15}
    rules.apply(limit(120), CATCH_UP)
    assert rules.held("2018-05-01") == {"B": 16, "NEW": 4 + 8, "C": 160 - 28 - 10}
    assert shares(rules, "2018-05-01", "reserved") == {}


def test_reserved_tccs_come_back_only_as_far_as_their_capacity_is_unsold(rules):
    rules.apply(*upgrade(mw(80)), *parties("NEW"), line(100), accept(participant="B"))
    rules.apply(*(step("reject_incremental", participant=each) for each in ("C", "TO")))
    rules.apply(
        centralized(("1", 100, {"start": "2017-11-01", "end": "2019-10-31"})), bid("C", 50, 1, bid="b"), clear()
    )
    rules.today = "2018-03-01"
    rules.apply(step("transfer_headroom", developer="NEW", reserved_share="0.5", years=20))
    rules.apply(centralized(("1", 100, SUMMER), auction="U"), clear(auction="U"), do("close_auction", auction="U"))
    rules.apply(do("run_deadlines"))
    assert [rules.held(day)["NEW"] for day in ("2018-05-01", "2019-10-31", "2019-11-01")] == [10, 10, 40]
    assert rules.apply(do("run_deadlines")) == []
    rules.apply(do("correct_bid", auction="T", round="1", bid="b", mw=35, reason="mistyped"), CATCH_UP)
    assert (rules.held("2018-05-01"), stale(rules)) == ({"B": 40, "C": 35, "NEW": 25}, [])
