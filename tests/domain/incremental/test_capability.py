import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver.api import FitResult
from tests.support.expansions import XY, YZ, accept, award, cast, quantities, request
from tests.support.market import YEAR, Market, grant, line, network

XZ, YX = {"poi": "X", "pow": "Z"}, {"poi": "Y", "pow": "X"}


def chain(name, first_mw, second_mw):
    return network("X Y Z", [(1, 2, 0.1, first_mw), (2, 3, 0.1, second_mw)], name)


def test_only_the_added_capability_is_awarded_in_whole_mw(market):
    market.apply(*cast(), line(100, "old"), line(160.7, "new"), grant("B", 30, **YEAR), request(), award())
    assert quantities(market, "estimate") == quantities(market, "final") == [60]
    row = market.report("incremental")[-1]
    assert (row["before_mw"], str(row["after_mw"])) == (70, "130.7")


def test_rounding_error_does_not_cost_the_last_mw(market):
    market.apply(*cast(), line(355.044393, "old"), line(541.044393, "new"), request())
    assert quantities(market, "estimate") == [186]


def test_summer_and_winter_are_studied_apart(market):
    networks = line(100, "old"), line(160, "new"), line(175, "cold")
    market.apply(*cast(), *networks, request(after={"summer": "new", "winter": "cold"}), award(), accept())
    assert (market.held("2017-11-01"), market.held("2018-05-01")) == ({"DEV": 75}, {"DEV": 60})


def test_rights_that_oversell_the_old_network_come_first_in_their_own_season(market):
    later = grant("B", 120, start="2019-11-01", end="2019-11-30")
    market.apply(*cast(), line(100, "old"), line(160, "new"), later, request(), award())
    assert (quantities(market, "final", "summer"), quantities(market, "final", "winter")) == ([60], [40])


def test_the_final_award_reflects_what_was_sold_since_the_estimate(market):
    market.apply(*cast(), line(100, "old"), line(160, "new"), request(), grant("B", 150, **YEAR), award())
    assert (quantities(market, "estimate"), quantities(market, "final")) == ([60], [10])


@pytest.mark.parametrize(
    ("paths", "after", "expected"),
    [
        pytest.param([XY, XZ], (160, 500), [30, 30], id="two paths share one gain"),
        pytest.param([XY, YZ], (160, 500), [60, 0], id="a path that gains nothing gets nothing"),
        pytest.param([XY, YX], (160, 500), [60, 60], id="opposite paths do not inflate each other"),
        pytest.param([XY, YZ], (160, 480), [40, 0], id="a loss on one path counts against the set"),
        pytest.param([XZ], (160, 120), [20], id="the next limit caps the gain"),
        pytest.param([XY], (90, 500), [0], id="a weaker network earns nothing"),
    ],
)
def test_the_paths_are_studied_as_one_set(market, paths, after, expected):
    market.apply(*cast(), chain("old", 100, 500), chain("new", *after), request(paths=paths))
    assert quantities(market, "estimate") == expected


def test_a_new_circuit_counts_under_contingencies(market):
    circuit = (1, 2, 0.1, 100, 110)
    old, new = (network("X Y", [circuit] * n, name, contingencies="all") for name, n in (("old", 2), ("new", 3)))
    market.apply(*cast(), old, new, request())
    assert quantities(market, "estimate") == [110]


def test_a_raised_stability_limit_counts(market):
    def limited(name, limit_mw):
        interface = {"interface": "EAST", "branch": 1, "direction": 1, "min_mw": -limit_mw, "max_mw": limit_mw}
        return network("X Y", [(1, 2, 0.1, 900)], name, interfaces=[interface])

    market.apply(*cast(), limited("old", 300), limited("new", 345), request())
    assert quantities(market, "estimate") == [45]


def test_a_point_that_the_expansion_creates_had_no_capability(market):
    sold = grant("B", 10, poi="Y", pow="Z", **YEAR)
    market.apply(*cast(), line(100, "old"), chain("new", 100, 80), sold, request(paths=[YZ]))
    assert quantities(market, "estimate") == [70]
    market.refuses(request(paths=[YZ], after="old"), saying="the network old does not have Z")


def test_an_unlimited_path_is_refused(market):
    market.apply(*cast(), line(100, "old"), line(0, "new"))
    market.refuses(request(), saying="no limit of the network new restricts X to Y")


def test_an_infeasible_answer_from_the_solver_is_refused(market, monkeypatch):
    market.apply(*cast(), line(100, "old"), line(160, "new"))
    monkeypatch.setattr(type(market.app.services.solver()), "fit", lambda solver, asked: FitResult(mw=(170,)))
    market.refuses(request(), saying="the solver's answer fails its check")


@settings(max_examples=8)
@given(st.lists(st.integers(20, 300), min_size=4, max_size=4), st.integers(1, 9), st.integers(0, 60))
def test_a_meshed_award_fits_beside_what_is_outstanding(tmp_path_factory, ratings, reactance, sold_mw):
    ring = [(1, 2, 0.1, ratings[0]), (2, 3, 0.2, ratings[1]), (1, 3, 0.3, ratings[2])]
    built = [*ring, (1, 3, reactance / 10, ratings[3])]
    market = Market(tmp_path_factory.mktemp("mesh") / "ledger.db")
    with market.app:
        networks = network("X Y Z", ring, "old"), network("X Y Z", built, "new")
        market.apply(*cast(), *networks, grant("B", sold_mw + 1, **YEAR), request(paths=[XZ, YZ]), award())
        xz, yz = map(float, quantities(market, "final"))

    def flows(from_x, from_y):
        """With Z as the reference, by Cramer's rule."""
        xy, y_z, x_z = 10, 5, 1 / 0.3 + 10 / reactance
        determinant = (xy + x_z) * (xy + y_z) - xy * xy
        x = (from_x * (xy + y_z) + xy * from_y) / determinant
        y = (from_y * (xy + x_z) + xy * from_x) / determinant
        return xy * (x - y), y_z * y, x / 0.3, x * 10 / reactance

    fixed, total = flows(sold_mw + 1, -sold_mw - 1), flows(sold_mw + 1 + xz, yz - sold_mw - 1)
    assert all(abs(flow) <= max(limit, abs(was)) + 1e-4 for flow, was, limit in zip(total, fixed, ratings, strict=True))
