"""Each method is made to fail in turn, and the round must clear all the same."""

import random

import highspy
import numpy as np
import pytest

from solver.api import Claim, SolverError
from solver.fast import highs
from solver.models import polishing
from solver.network.active import NumericalError
from solver.programme import Solution
from tests.support.networks import buy, claims_on, cleared, fitted, line, round_on, triangle
from tests.support.random_studies import random_round

ROUND = round_on(line(100), buy(60, 5), buy(40, 4), buy(30, 2))
REDUCTION = claims_on(triangle(100), Claim("A", "C", 150), Claim("B", "C", 150))


def fail(*_):
    raise NumericalError("it broke down")


def break_highs(monkeypatch):
    """The fast path fails, and so does HiGHS on the auction's CVXPY model."""
    from solver.models import auction

    solved = auction.solved
    monkeypatch.setattr(highs.HighsEngine, "solve", fail)
    monkeypatch.setattr(auction, "solved", lambda problem, solver: solver != "HIGHS" and solved(problem, solver))


def assert_cleared_by(*fallbacks):
    result = cleared(ROUND)
    assert (result.steps, result.prices[0]["Y"], result.certificate.fallbacks) == ((60, 40, 0), 4, fallbacks)


def test_no_fallback_is_named_if_none_was_used():
    assert_cleared_by()


def test_highs_starts_afresh_if_the_warm_solve_stalls(monkeypatch):
    monkeypatch.setitem(highs.WARM, "simplex_iteration_limit", 0)
    assert_cleared_by("fresh_start")


def test_a_wrong_answer_from_the_fast_path_is_not_returned(monkeypatch):
    monkeypatch.setattr(highs.HighsEngine, "solve", lambda *_: Solution(np.array([60.0, 10, 30]), np.array([2.0])))
    assert_cleared_by("whole_model")


def test_clarabel_clears_the_round_if_highs_cannot(monkeypatch):
    break_highs(monkeypatch)
    assert_cleared_by("interior_point")


@pytest.mark.parametrize("seed", range(400, 415))
def test_the_last_fallback_reaches_the_same_value(seed, monkeypatch):
    request = random_round(random.Random(seed))
    bound = cleared(request).certificate.bound
    break_highs(monkeypatch)
    assert cleared(request).certificate.bound == pytest.approx(bound, rel=1e-7, abs=1e-2)


def test_the_error_names_the_cause_if_every_method_fails(monkeypatch):
    monkeypatch.setattr(highs.HighsEngine, "solve", fail)
    monkeypatch.setattr("solver.models.auction.AuctionModel.solve", fail)
    with pytest.raises(SolverError, match="every method failed to clear the round: it broke down"):
        cleared(ROUND)


def test_highs_may_give_up_on_a_model_that_a_bad_forecast_made_infeasible(monkeypatch):
    class GivesUp(highspy.Highs):
        def getModelStatus(self):
            status = super().getModelStatus()
            return highs.Status.kNotset if status == highs.Status.kInfeasible else status

    monkeypatch.setattr(highspy, "Highs", GivesUp)
    monkeypatch.setattr(highs, "LARGE_ROUND", 0)
    monkeypatch.setattr(highs, "ORDERS_PER_LIMIT", 1)
    monkeypatch.setattr("solver.fast.forecast.forecast_surplus", lambda *_: np.array([1.0, 2, 3]))
    result = cleared(round_on(line(100), buy(10, 5), buy(90, 4), buy(30, 2)))
    assert (result.steps, result.certificate.fallbacks) == ((10, 90, 0), ())


def test_clarabel_solves_the_reduction_and_polishing_barely_moves_it(monkeypatch):
    answers, solved = [], polishing.solved

    def recorded(problem, solver):
        succeeded = solved(problem, solver)
        answers.append((solver, problem.variables()[0].value.tolist()))
        return succeeded

    monkeypatch.setattr(polishing, "solved", recorded)
    result = fitted(REDUCTION)
    assert answers == [("CLARABEL", pytest.approx([90, 120], abs=1e-5))]
    assert (result.mw, result.certificate.fallbacks) == ((90, 120), ())


def test_a_quadratic_model_is_finished_without_clarabel_and_says_so(monkeypatch):
    monkeypatch.setattr(polishing, "solved", lambda *_: False)
    result = fitted(REDUCTION)
    assert (result.mw, result.certificate.fallbacks) == ((90, 120), ("active_set",))
