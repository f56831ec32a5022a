import subprocess
import sys

import pytest

from solver.api import Order, SolverError
from tests.support.networks import buy, cleared, held, line, network, round_on, sell, triangle


@pytest.fixture(params=["highs", "cvxpy"])
def clear(request):
    return lambda *parts, **more: cleared(round_on(*parts, engine=request.param, **more))


@pytest.mark.parametrize(
    ("orders", "steps", "price"),
    [
        pytest.param([buy(60, 5), buy(50, 4)], (60, 40), 4, id="partly-filled-bid"),
        pytest.param([buy(60, 5), buy(40, 4), buy(30, 2)], (60, 40, 0), 4, id="lowest-winning-bid"),
        pytest.param([buy(100, 98765432.1234)], (100,), 98765432.1234, id="exactly-full"),
        pytest.param([buy(60, 5)], (60,), 0, id="uncongested"),
        pytest.param([buy(60, 0), buy(5, -1)], (60, 0), 0, id="bid-of-nothing"),
        pytest.param([buy(150, 10), buy(30, -4, "YX")], (130, 30), 10, id="counterflow"),
        pytest.param([buy(60.5, 5), buy(0.5, 9), buy(50, 4)], (60, 0, 40), 4, id="odd-mw"),
        pytest.param([buy(0, 5), buy(10, 1, "XX")], (0, 10), 0, id="empty-orders"),
        pytest.param([], (), 0, id="no-orders"),
    ],
)
def test_awards_and_price_on_one_line(clear, orders, steps, price):
    result = clear(line(100), *orders)
    assert (result.steps, result.prices) == (steps, ({"X": 0, "Y": price},))


@pytest.mark.parametrize(
    ("orders", "steps", "price"),
    [
        pytest.param([sell(100, 6), buy(30, 8), buy(50, 5)], (30, 30, 0), 6, id="at-the-reserve"),
        pytest.param([sell(30, 2), buy(30, 8)], (30, 30), 8, id="gross-purchases-pay-most"),
        pytest.param([sell(30, 2), buy(30, 2)], (30, 30), 2, id="bid-meets-reserve"),
        pytest.param([buy(10, 3)], (0,), 3, id="smallest-price-that-turns-it-away"),
        pytest.param([sell(30), buy(10, 3)], (30, 10), 0, id="release-takes-any-price"),
    ],
)
def test_awards_and_price_on_a_full_line(clear, orders, steps, price):
    result = clear(line(100), *orders, stretches=[held(100)])
    assert (result.steps, result.prices[0]["Y"]) == (steps, price)


def test_scaling_shrinks_awards_but_not_prices(clear):
    result = clear(line(150), buy(50, 5), buy(50, 4), scale=4, stretches=[held(50)])
    (limit,) = result.certificate.binding
    assert (result.steps, limit.shadow_price, limit.flow_mw, result.certificate.bound) == ((25, 0), 5, 150, 125)


def test_prices_follow_shift_factors(clear):
    result = clear(triangle(100), buy(500, 10, "AC"))
    assert (result.steps, result.prices[0]) == ((150,), {"A": 0, "B": 5, "C": 10})


def test_limits_that_bind_together_share_the_price(clear):
    in_series = network("XMY", [(1, 2, 0.1, 100), (2, 3, 0.1, 100)])
    assert clear(in_series, buy(200, 7)).prices[0] == {"X": 0, "M": 3.5, "Y": 7}


def test_a_tight_limit_that_was_never_broken_still_shapes_prices(clear):
    fork = network("XYZ", [(1, 2, 0.1, 100), (1, 3, 0.1, 50)])
    assert clear(fork, buy(200, 7), buy(50, 3, "XZ")).prices[0] == {"X": 0, "Y": 7, "Z": 3}


def test_a_long_bid_pays_the_sum_of_its_periods(clear):
    orders = buy(60, 10, periods=(0, 1)), buy(60, 7), buy(60, 2, periods=(1, 1))
    result = clear(line(100), *orders, stretches=[held(0), held(0, period=1)])
    assert (result.steps, [prices["Y"] for prices in result.prices]) == ((60, 40, 40), [7, 2])


def test_rounded_prices_of_many_periods_do_not_add_up_to_more_than_the_bid(clear):
    result = clear(line(100), buy(200, 1, periods=(0, 5)), stretches=[held(0, period=period) for period in range(6)])
    assert sum(prices["Y"] for prices in result.prices) == pytest.approx(1, abs=1e-9)


def test_a_counterflow_that_expires_creates_no_capacity(clear):
    assert clear(line(100), buy(500, 1), stretches=[held(50, "YX"), held(0)]).steps == (100,)


def test_only_points_in_every_network_of_a_period_are_priced(clear):
    networks = [network("XYZ", [(1, 2, 0.1, 80), (2, 3, 0.1)]), line(100)]
    result = clear(networks, buy(200, 1), stretches=[held(0), held(0, network=1), held(0, period=1)])
    assert (result.steps, result.prices) == ((80,), ({"X": 0, "Y": 1}, {"X": 0, "Y": 0, "Z": 0}))


def test_an_exceeded_limit_admits_only_what_counterflow_offsets(clear):
    result = clear(line(100), buy(50, 9), buy(20, 1, "YX"), stretches=[held(110), held(130)])
    (exceeded,) = result.certificate.exceeded
    assert (result.steps, exceeded.stretch, exceeded.flow_mw) == ((20, 20), 1, 130)


def test_a_release_that_others_rely_on_goes_only_as_far_as_it_can(clear):
    result = clear(line(100), sell(50, path="YX"), buy(5, 3), stretches=[held(80.5)])
    assert (result.steps, result.prices[0]["Y"]) == ((19, 0), 3)
    assert [limit.element for limit in result.certificate.holding_releases] == ["branch 1"]


def test_bids_help_a_release_go_and_set_its_price(clear):
    result = clear(line(100), sell(50, path="YX"), buy(20, -4, "YX"), buy(20, -6, "YX"), stretches=[held(80)])
    assert (result.steps, result.prices[0]["Y"]) == ((50, 20, 10), 6)


def test_competing_releases_go_where_they_leave_most_value(clear):
    chain = network("XYZ", [(1, 2, 0.1, 100), (2, 3, 0.1, 10)])
    orders = sell(20, path="YX"), sell(20, path="ZX"), buy(10, 5, "YZ")
    assert clear(chain, *orders, stretches=[held(90)]).steps == (10, 0, 10)


@pytest.mark.parametrize(("step_mw", "steps"), [(1, 100), (0.1, 1007), (25, 4)])
def test_awards_are_whole_steps(clear, step_mw, steps):
    assert clear(line(100.7), buy(500, 1), step_mw=step_mw).steps == (steps,)


def test_a_marginal_counterflow_is_rounded_up_so_that_no_better_bid_is_cut(clear):
    result = clear(line(100.5), buy(110, 10), buy(30, -4, "YX"))
    assert (result.steps, result.certificate.unrounded_mw) == ((110, 10), {1: pytest.approx(9.5)})


def test_rounding_does_not_buy_counterflow_that_nobody_can_use(clear):
    result = clear(triangle(10), buy(1, 7, "AC"), buy(1, -2, "CB"), stretches=[held(15, "AC")])
    assert (result.steps, result.certificate.bound) == ((0, 0), pytest.approx(1.5))


def test_when_no_whole_steps_balance_nothing_is_awarded(clear):
    pinned = network("ABC", [(1, 3, 0.1, 1), (1, 2, 0.1), (2, 3, 0.1 * 2**0.5)])
    result = clear(pinned, buy(20, 5, "AC"), buy(90, 5, "CB"), stretches=[held(9, "AC"), held(9, "CA")])
    assert result.steps == (0, 0)
    assert result.certificate.bound > 100


@pytest.mark.parametrize(
    ("orders", "more", "cause"),
    [
        ([buy(1, 1, "XQ")], {}, "point Q is not in the network"),
        ([buy(-1, 1)], {}, "negative MW"),
        ([Order("buy", "X", "Y", 1, None)], {}, "no price"),
        ([buy(1, 1, periods=(0, 1))], {}, "outside the round's periods"),
        ([buy(1, 1)._replace(loading_scale=1)], {}, "not a release"),
        ([sell(1)._replace(loading_scale=2)], {}, "no more than the scaling factor"),
        ([], {"step_mw": 0}, "step"),
        ([], {"scale": 0}, "scaling factor"),
        ([], {"stretches": [held(0, period=1)]}, "no gaps"),
        ([], {"stretches": [held(0, network=3)]}, "network that is not in the request"),
        ([], {"stretches": [held(5, "XQ")]}, "fixed rights use point Q"),
    ],
)
def test_a_senseless_request_is_refused_with_its_cause(orders, more, cause):
    with pytest.raises(SolverError, match=cause):
        cleared(round_on(line(100), *orders, **more))


@pytest.mark.parametrize(
    ("work", "unneeded"),
    [
        ("LocalSolver(), FlowChecker()", {"numpy", "scipy"}),
        ("cleared(round_on(line(100), buy(5, 1)))", {"cvxpy", "highspy"}),
        ("cleared(round_on(line(100), buy(500, 1)))", {"cvxpy"}),
    ],
)
def test_heavy_libraries_load_only_when_needed(work, unneeded, pytestconfig):
    script = f"import sys; from tests.support.networks import *; {work}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True, cwd=pytestconfig.rootpath)
    assert "solver.local" in loaded
    assert not unneeded & set(loaded.split())


def test_a_scaled_release_invents_no_congestion(clear):
    orders = sell(25)._replace(loading_scale=4), buy(10, 50), buy(10, -1000)
    result = clear(line(100), *orders, stretches=[held(100)], scale=16)
    assert (result.steps, result.prices[0]["Y"]) == ((25, 10, 0), 0)


def test_a_release_is_still_scaled_where_it_relieves_and_after_a_contingency(clear):
    pair = network("XY", [(1, 2, 0.1, 100)] * 2, "all")
    result = clear(pair, sell(25)._replace(loading_scale=4), buy(99, 50), stretches=[held(100)], scale=16)
    assert result.steps == (25, 25)


def test_an_unscaled_stretch_holds_the_real_flow(clear):
    orders = sell(80, path="YX")._replace(loading_scale=1), buy(50, -1, "YX")
    assert clear(line(100), *orders, stretches=[held(100)], scale=4).steps == (80, 20)
    assert clear(line(100), *orders, stretches=[held(100), held(100, unscaled=True)], scale=4).steps == (50, 50)
