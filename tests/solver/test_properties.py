"""Seeded random studies, judged by a brute-force power flow and by linear programmes that hold every limit at once."""

import random

import numpy as np
import pytest

from solver.rounding import awards as rounding
from solver.rounding import repair
from tests.support.brute_force import fit_inequalities, maximum, round_inequalities
from tests.support.networks import cleared, fitted
from tests.support.random_studies import random_fit, random_round


def unrounded(request, result):
    return np.array([result.certificate.unrounded_mw.get(i, n * request.step_mw) for i, n in enumerate(result.steps)])


def path_price(result, order):
    return sum(
        prices[order.pow] - prices[order.poi] for prices in result.prices[order.first_period : order.last_period + 1]
    )


def signs(request):
    return np.array([1 if order.side == "buy" else -1 for order in request.orders])


def sizes(request):
    return np.array([int(order.mw / request.step_mw + 1e-9) * request.step_mw for order in request.orders])


def assert_feasible(request, result):
    flows, room = round_inequalities(request)
    assert (flows @ result.steps * request.step_mw <= room + 1e-5).all()


@pytest.mark.parametrize("seed", range(60))
def test_awards_are_feasible_optimal_and_fairly_priced(seed):
    request = random_round(random.Random(seed))
    result = cleared(request)
    assert_feasible(request, result)
    for order, sign, steps in zip(request.orders, signs(request), result.steps, strict=True):
        assert not steps or order.price is None or sign * (path_price(result, order) - order.price) < 1.01e-4

    flows, room = round_inequalities(request)
    mw, releases = unrounded(request, result), np.array([order.price is None for order in request.orders])
    bounds = np.c_[np.zeros(len(mw)), sizes(request)]
    assert mw @ releases == pytest.approx(maximum(releases, flows, room, bounds), abs=1e-4)
    bounds[releases] = mw[releases, None]
    worth = signs(request) * [order.price or 0 for order in request.orders]
    assert result.certificate.bound == pytest.approx(maximum(worth, flows, room, bounds), rel=1e-6, abs=1e-2)


@pytest.mark.parametrize("seed", range(100, 130))
def test_no_supporting_prices_make_purchases_pay_more(seed):
    request = random_round(random.Random(seed))
    request = request.model_copy(update={"orders": [order for order in request.orders if order.price is not None]})
    result = cleared(request)
    (flows, room), mw = round_inequalities(request), unrounded(request, result)
    tight = np.vstack([flows[flows @ mw > room - 1e-6], np.zeros(len(mw))]) / request.scale
    worth = signs(request) * [order.price for order in request.orders]
    awarded, unfilled, purchases = mw > 1e-6, mw < sizes(request) - 1e-6, mw * (signs(request) > 0)
    supporting = np.vstack([tight.T[awarded], -tight.T[unfilled]]), np.r_[worth[awarded], -worth[unfilled]] + 1e-7
    paid = purchases @ [path_price(result, order) for order in request.orders]
    assert paid == pytest.approx(maximum(tight @ purchases, *supporting, (0, None)), abs=4e-4 * mw.sum() + 1e-3)


@pytest.mark.parametrize("seed", range(200, 225))
def test_the_tuned_engine_equals_the_model_of_record(seed, monkeypatch):
    request = random_round(random.Random(seed))
    record = cleared(request.model_copy(update={"engine": "cvxpy"}))
    assert cleared(request).certificate.bound == pytest.approx(record.certificate.bound, abs=1e-3)
    monkeypatch.setattr("solver.fast.highs.LARGE_ROUND", 0)
    monkeypatch.setattr("solver.fast.highs.ORDERS_PER_LIMIT", 0)
    assert cleared(request).certificate.bound == pytest.approx(record.certificate.bound, abs=1e-3)


@pytest.mark.parametrize("seed", range(300, 325))
def test_the_rounding_of_last_resort_is_feasible(seed, monkeypatch):
    monkeypatch.setattr(rounding, "FEW_MARGINAL", -1)
    monkeypatch.setattr(repair.Repair, "within", lambda *_: None)
    monkeypatch.setattr("solver.certificate.adjustments.EXACT_ORDERS", -1)
    request = random_round(random.Random(seed))
    assert_feasible(request, cleared(request))


@pytest.mark.parametrize("seed", range(40))
def test_fits_are_feasible_and_optimal(seed):
    request = random_fit(random.Random(seed))
    flows, room = fit_inequalities(request)
    assert (flows @ fitted(request).mw <= room + 2e-5).all()
    mw = np.array(fitted(request.model_copy(update={"step_mw": None})).mw)
    claimed = np.array([claim.mw for claim in request.claims])
    slope = np.ones(len(mw)) if request.objective == "total" else 1 - mw / np.maximum(claimed, 1e-9)
    assert slope @ mw == pytest.approx(maximum(slope, flows, room, np.c_[0 * claimed, claimed]), abs=1e-3)
