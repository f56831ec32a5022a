import itertools
import random

import numpy as np
import pytest

from solver.api import Order, RoundRequest
from solver.checker import FlowChecker
from solver.local import LocalSolver
from solver.rounding import integer
from tests.support.brute_force import round_inequalities
from tests.support.networks import buy, cleared, held, network, round_on, triangle
from tests.support.random_studies import POINTS, random_round, random_study

FULL_TRIANGLE = round_on(triangle(100), buy(10, 90, "AC"), buy(3, -30, "CB"), stretches=[held(150, "AC")])


def tiny_round(rng):
    orders = [Order("buy", *rng.sample(POINTS, 2), 20 * rng.randint(1, 5), rng.randint(-20, 60)) for _ in range(5)]
    return RoundRequest(**random_study(rng, 1), orders=orders, step_mw=20)


@pytest.mark.parametrize("seed", range(30))
def test_a_small_round_gets_the_best_of_all_whole_steps_no_worse_than_the_price(seed):
    request = tiny_round(random.Random(seed))
    result = cleared(request)
    (prices,), (flows, room) = result.prices, round_inequalities(request)
    eligible = [order.price > prices[order.pow] - prices[order.poi] - 2e-4 for order in request.orders]
    choices = [range(0, int(order.mw) * may + 1, 20) for order, may in zip(request.orders, eligible, strict=True)]
    every = np.array(list(itertools.product(*choices)))
    feasible = every[(every @ flows.T <= room + 1e-7).all(axis=1)]
    assert result.certificate.value == (feasible @ [order.price for order in request.orders]).max()


def test_counterflow_is_bought_only_as_far_as_whole_steps_use_it():
    assert cleared(FULL_TRIANGLE).steps == (1, 2)


def test_a_small_round_rounded_for_less_is_a_fault():
    result = cleared(FULL_TRIANGLE)
    certificate = result.certificate.model_copy(update={"value": 0})
    (fault,) = FlowChecker().faults(
        FULL_TRIANGLE, result.model_copy(update={"steps": (0, 0), "certificate": certificate})
    )
    assert "could add value and fit" in fault


def test_a_deep_cut_cannot_pass_for_rounding_in_format_1():
    grid = network("XY", [(1, 2, 0.1, 100.1)])
    grid = grid.model_copy(update={"points": {**grid.points, "Z": {1: 0.6, 2: 0.4}}})
    request = round_on(grid, buy(60, 5.5), buy(400, 2, "XZ"))
    result = LocalSolver(certificate_version=1).clear(request)
    assert FlowChecker().review(request, result) == ([], [])
    certificate = result.certificate.model_copy(update={"value": 510, "unrounded_mw": {0: 60, 1: 100.25}})
    (fault,) = FlowChecker().faults(request, result.model_copy(update={"steps": (20, 200), "certificate": certificate}))
    assert fault.startswith("order 0 ")


def test_a_round_whose_best_steps_would_take_an_hour_to_prove_still_clears(monkeypatch):
    monkeypatch.setattr(integer, "EXACT_SECONDS", 0)
    request = random_round(random.Random(360))
    assert FlowChecker().faults(request, LocalSolver().clear(request)) == []


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(integer, "best_steps", lambda *_: integer.Found(None, is_best=False))
    result = LocalSolver().clear(FULL_TRIANGLE)
    review = FlowChecker().review(FULL_TRIANGLE, result)
    assert (result.certificate.fallbacks, review.faults, len(review.unproved)) == (("rounding_cut_short",), [], 1)
