"""Solves and long imports are decided outside the write lock, while another connection goes on writing."""

from dataclasses import replace

import pytest

from domain.core.errors import Refused
from ledger.inputs.imports import ImportOptions, read_import
from ledger.write import writer
from ledger.write.batch import Batch
from ledger.write.progress import Progress
from solver.api import SolverError
from tests.support.faults import opened
from tests.support.market import bid, clear, do, grant, line, monthly_auction, parties

DECEMBER = [{"round": "1", "percent": 100, "start": "2017-12-01", "end": "2017-12-31"}]


@pytest.fixture
def other(location, market, monkeypatch):
    """Its writes would be refused, and not hang, if the market held the write lock."""
    monkeypatch.setattr(writer, "WRITE_LOCK_WAIT_SECONDS", 0.2)
    market.apply(*parties("A B"), *parties("Poor", credit_limit=200), line(100), monthly_auction())
    market.apply(monthly_auction(auction="U", rounds=DECEMBER), bid("A", 200, 5, bid="a", key="a"))
    with opened(location) as other:
        yield other


def during_each_solve(market, meanwhile):
    """Give a list that gains each request."""
    services, requests = market.app.services, []

    class Solver:
        def clear(self, request):
            requests.append(request)
            meanwhile()
            return services.solver().clear(request)

    market.app.writer.services = replace(services, solver=Solver)
    return requests


def awarded(market):
    return market.sums("awards", "participant", "mw")


def test_bids_elsewhere_are_recorded_during_a_solve_and_cause_no_second_one(market, other):
    solves = during_each_solve(market, lambda: other.apply(bid("B", 1, 1, auction="U")))
    market.apply(clear())
    assert (len(solves), awarded(market)) == (1, {"A": 100})
    assert [row["status"] for row in market.report("bids", auction="U")] == ["accepted"]


@pytest.mark.parametrize("late", [bid("B", 50, 9), do("withdraw_bid", auction="T", round="1", bid="a")])
def test_an_order_for_the_round_being_solved_is_refused_at_once(market, other, late):
    def meanwhile():
        with pytest.raises(Refused, match="round 1 of T is being cleared") as refusal:
            other.apply(late)
        assert refusal.value.code == "too_late"

    solves = during_each_solve(market, meanwhile)
    market.apply(clear())
    assert (len(solves), awarded(market)) == (1, {"A": 100})


def test_a_repeat_of_a_recorded_bid_is_still_told_so_during_the_solve(market, other):
    during_each_solve(market, lambda: other.apply(bid("A", 200, 5, bid="a", key="a")))
    market.apply(clear())
    assert "already recorded" in other.notes[0]


def test_a_round_takes_bids_again_after_a_failed_solve(market, other):
    def fail():
        raise SolverError("down")

    during_each_solve(market, fail)
    market.refuses(clear(), saying="down")
    assert [type(each).__name__ for each in other.apply(bid("B", 1, 1))] == ["BidSubmitted"]


def test_a_round_is_solved_again_if_its_capacity_changed_meanwhile(market, other):
    grants = [grant("B", 30)]
    solves = during_each_solve(market, lambda: grants and other.apply(grants.pop()))
    market.apply(clear())
    assert (len(solves), awarded(market)) == (2, {"A": 70})


def test_a_solve_that_is_always_overtaken_takes_the_write_lock_in_the_end(market, other):
    refusals = []

    def meanwhile():
        try:
            other.apply(grant("B", 10))
        except Refused as refusal:
            refusals.append(str(refusal))

    solves = during_each_solve(market, meanwhile)
    market.apply(clear())
    assert (len(solves), awarded(market)) == (writer.DRAFTS + 1, {"A": 100 - 10 * writer.DRAFTS})
    assert ["is locked" in each for each in refusals] == [True]


def test_a_proposed_clearing_leaves_its_round_open_and_its_approval_solves_once(market, other):
    late = [bid("B", 1, 1)]
    solves = during_each_solve(market, lambda: late and other.apply(late.pop()))
    market.app.write(market.batch(clear()).proposed("p", "time to clear"))
    solves.clear()
    market.app.write(replace(market.batch(do("approve", proposal="p")), actor="another"))
    assert (len(solves), len(market.report("bids")), awarded(market)) == (1, 2, {"A": 100})


def test_progress_tells_another_thread_the_stage(market, other):
    progress, seen = Progress(), []
    during_each_solve(market, lambda: seen.append(str(progress)))
    market.app.write(market.batch(bid("B", 1, 1), bid("B", 1, 2), clear()), progress)
    assert seen == ["Solving: 2 events"]
    assert all(progress.seconds[stage] > 0 for stage in ("deciding", "solving", "checking", "recording"))


@pytest.fixture
def import_while(market, other, tmp_path, monkeypatch):
    """Import 150 bids that need $1 of credit each, while an action is recorded. Give how often they were decided."""
    sheet = tmp_path / "bids.csv"
    sheet.write_text("bidder,poi,pow,mw,price\n" + "Poor,X,Y,1,1\n" * 150)

    def run(action):
        batch = Batch.of(read_import("bids", [sheet], ImportOptions(auction="T", round="1")), "tester")
        decide, decisions = Batch.decide, []

        def interrupted(self, books):
            decide(self, books)
            if self is batch:
                decisions.append(books.position)
                if len(decisions) == 1:
                    other.apply(action)

        monkeypatch.setattr(Batch, "decide", interrupted)
        records = market.app.write(batch).records
        assert records[-1].event.first_position == records[0].position
        return len(decisions)

    return run


@pytest.mark.parametrize(
    ("action", "decisions", "accepted"),
    [
        pytest.param(bid("B", 1, 1, auction="U"), 1, 150, id="another-bids-elsewhere"),
        pytest.param(bid("Poor", 50, 1, auction="U"), 1, 150, id="just-enough-credit-is-left"),
        pytest.param(bid("Poor", 51, 1, auction="U"), 2, 149, id="too-little-credit-is-left"),
        pytest.param(bid("B", 1, 1), 2, 150, id="a-bid-in-the-same-round"),
        pytest.param(clear(), 2, 0, id="the-round-cleared"),
    ],
)
def test_a_long_import_is_decided_again_only_if_it_must_be(market, import_while, action, decisions, accepted):
    assert import_while(action) == decisions
    statuses = [row["status"] for row in market.report("bids", auction="T", participant="Poor")]
    assert statuses == ["accepted"] * accepted + ["rejected"] * (150 - accepted)
