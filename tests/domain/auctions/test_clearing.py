from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver.api import SolverError
from solver.local import LocalSolver
from tests.support.market import (
    NOVEMBER,
    WINTER,
    YEAR,
    Market,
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
    transfer,
)  # fmt: skip


@pytest.fixture
def market(market):
    market.apply(*parties("A B C H"), *owners("TO TP"), line(100))
    return market


@pytest.mark.parametrize("engine", ["highs", "cvxpy"])
def test_the_lowest_winning_bid_sets_the_price(market, engine):
    market.apply(monthly_auction(), bid("A", 60, 5), bid("B", 40, 4), bid("C", 30, 2), clear(engine=engine))
    assert market.owed() == {"A": -240, "B": -160, "UNALLOCATED": 400}
    market.refuses(clear(), saying="already cleared")


def test_equal_bids_share_pro_rata_and_a_leftover_goes_by_name(market):
    market.apply(monthly_auction(), bid("C", 50, 5), bid("B", 50, 5), bid("A", 50, 5), clear())
    assert market.held("2017-11-01") == {"A": 34, "B": 33, "C": 33}


def test_a_bid_that_is_no_multiple_of_the_step_says_that_it_was_cut(market):
    market.apply(monthly_auction(), bid("A", 10.5, 5), bid("B", 0.5, 5), bid("C", 20, 5), bid("H", 7.5, -1), clear())
    outcomes = [(row["awarded_mw"], "rounding" in (row["reason"] or "")) for row in market.report("bids")]
    assert outcomes == [(10, True), (0, True), (20, False), (0, False)]


def test_awards_are_multiples_of_the_step(market):
    market.apply(monthly_auction(mw_step="0.5"), bid("A", "10.7", 5), bid("B", "0.4", 5), clear())
    assert market.held("2017-11-01") == {"A": Decimal("10.5")}


def test_a_bid_cut_by_rounding_says_so(market):
    market.apply(line("100.5"), monthly_auction(), bid("A", 200, 5), clear())
    (row,) = market.report("bids")
    assert (row["awarded_mw"], row["reason"][:15]) == (100, "cut by rounding")


def test_a_counterflow_that_expires_halfway_creates_no_capacity(market):
    market.apply(grant("H", 50, poi="Y", pow="X", end="2017-11-15"), monthly_auction(), bid("A", 200, 5), clear())
    assert market.sums("awards", "participant", "mw") == {"A": 100}


def test_on_peak_rights_limit_a_round_for_all_hours(market):
    held = do("record_holding", holder="H", poi="X", pow="Y", mw=30, hours="on_peak", **NOVEMBER)
    market.apply(held, monthly_auction(), bid("A", 200, 5), clear())
    assert market.sums("awards", "participant", "mw") == {"A": 70}


def test_a_limit_already_exceeded_admits_no_more_and_is_reported(market):
    market.apply(grant("H", 120), monthly_auction(), bid("A", 10, 5), clear())
    assert market.report("awards") == []
    assert ("exceeded", 120) in [(row["status"], row["flow_mw"]) for row in market.report("constraints")]


def test_a_release_that_would_break_feasibility_is_cut_and_says_why(market):
    counterflow = {"poi": "Y", "pow": "X"}
    market.apply(
        grant("A", 130), grant("H", 50, **counterflow), monthly_auction(), offer("H", 50, **counterflow), clear()
    )
    (row,) = market.report("bids")
    assert (row["awarded_mw"], "simultaneous feasibility" in row["reason"]) == (20, True)


def test_a_right_off_the_network_stops_the_round(market):
    market.apply(do("record_holding", holder="H", poi="X", pow="FAR", mw=1, **NOVEMBER), monthly_auction())
    market.refuses(clear(), saying="outstanding rights use FAR")


def test_original_residual_tccs_are_fixed_outside_centralized_rounds(market):
    market.apply(
        grant("TO", 30, "original_residual"), grant("TO", 50, "etcnl"), monthly_auction(), bid("A", 200, 1), clear()
    )
    assert market.owed() == {"A": -70, "UNALLOCATED": 70}


def test_each_round_pays_for_its_share_of_capacity_and_uses_it_up_for_its_term(market):
    market.apply(
        grant("TO", 33, "etcnl", **YEAR), centralized(("1", 25, YEAR), ("2", 75, WINTER), revenue_shares={"TP": 1})
    )
    market.apply(bid("A", 200, 10), clear(), bid("A", 200, 4, "2"), clear("2"))
    assert market.owed(round="1") == {"A": -250, "TO": Decimal("82.50"), "TP": Decimal("167.50")}
    assert market.owed(round="2") == {"A": -300, "TO": 99, "TP": 201}
    assert (market.held("2018-04-30", kind="etcnl"), market.held("2018-05-01", kind="etcnl")) == (
        {},
        {"TO": Decimal("24.75")},
    )


def test_capacity_sold_directly_between_rounds_is_not_paid_for_again(market):
    market.apply(
        grant("TO", 100, "etcnl"), centralized(("1", 50, WINTER), ("2", 50, WINTER)), bid("A", 200, 1), clear()
    )
    market.apply(transfer("TO", "B", 30, action="direct_sale"), bid("A", 200, 1, "2"), clear("2"))
    assert market.sums("charges", "round", kind="capacity_payment") == {"1": 50, "2": 20}


def test_the_residual_is_split_to_the_cent(market):
    shares = {"TO": 1, "TP": 1, "H": 1}
    market.apply(monthly_auction(revenue_shares=shares), bid("A", 200, 1), clear())
    assert market.owed(kind="auction_residual") == {
        "H": Decimal("33.34"),
        "TO": Decimal("33.33"),
        "TP": Decimal("33.33"),
    }


@pytest.mark.parametrize(
    ("opening", "cause"),
    [
        (centralized(("1", 40, WINTER), ("2", 50, WINTER)), "total 90, not 100"),
        (centralized(("1", 100, WINTER), owners_consent=False), "fewer than four rounds"),
        (centralized(("1", 50, WINTER), ("2", 50, YEAR)), "longer terms go first"),
        (centralized(("1", 50, WINTER), ("1", 50, WINTER)), "2 rounds are named '1'"),
        (centralized(("1", 50, NOVEMBER), ("2", 50, NOVEMBER), kind="reconfiguration"), "a single round"),
        (monthly_auction(revenue_shares={"TO": "0.75", "TP": "0.025"}), "shares total 0.775"),
        (monthly_auction(network="gird"), "did you mean 'grid'?"),
        (monthly_auction(network={"summer": "grid"}), "summer and winter"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_refused(market, opening, cause):
    market.refuses(opening, saying=cause)


def test_rounds_clear_in_order_and_all_before_the_auction_closes(market):
    market.apply(centralized(("1", 50, WINTER), ("2", 50, WINTER)))
    market.refuses(clear("2"), saying="clear round 1 of T first")
    market.refuses(clear(), do("close_auction", auction="T"), saying="before round 2 clears")


def test_closing_sends_each_party_a_notice_of_its_total(market):
    market.apply(grant("H", 100), monthly_auction(), offer("H", 30, 1), bid("A", 50, 8), clear())
    _, *notices = market.apply(do("close_auction", auction="T"))
    assert [(each.participant, each.number, each.amount) for each in notices] == [("A", 1, -240), ("H", 1, 240)]


class Failing(LocalSolver):
    def clear(self, request):
        raise SolverError("it ran out of time")


class Generous(LocalSolver):
    def clear(self, request):
        return super().clear(request).model_copy(update={"steps": (101,)})


@pytest.mark.parametrize(("solver", "cause"), [(Failing, "ran out of time"), (Generous, "answer fails its check")])
def test_a_failed_or_wrong_solve_records_nothing(market, solver, cause):
    market.apply(monthly_auction(), bid("A", 200, 5))
    market.app.writer.services = replace(market.app.services, solver=solver)
    market.refuses(clear(), saying=cause)


TRIANGLE = network("X Y Z", [(1, 2, 0.1, 40, 60), (2, 3, 0.2, 30, 45), (1, 3, 0.1, 50, 70)], contingencies="all")
paths = st.permutations("XYZ").map(lambda order: {"poi": order[0], "pow": order[1]})
bids = st.builds(
    lambda *each: bid(*each[:3], **each[3]), st.sampled_from("AB"), st.integers(1, 60), st.integers(-2, 4), paths
)


def cleared(book):
    with TemporaryDirectory() as folder, (market := Market(Path(folder) / "ledger.db")).app:
        market.apply(*parties("A B"), TRIANGLE, monthly_auction(), *book, clear())
        live = market.report("charges"), market.report("holdings")
        market.app.rebuild()
        assert (market.report("charges"), market.report("holdings")) == live
        assert sum(row["amount"] for row in live[0]) == 0
        awards = sorted(
            (row["participant"], row["poi"], row["pow"], row["mw"], row["amount"]) for row in market.report("awards")
        )
        return awards, market.report("prices")


@settings(max_examples=12)
@given(st.lists(bids, min_size=3, max_size=10), st.randoms(use_true_random=False))
def test_order_of_submission_changes_nothing_money_balances_and_a_replay_agrees(book, random):
    assert cleared(book) == cleared(random.sample(book, len(book)))
