import math

import pytest

from solver.api import Interface, SolverError, Study
from solver.checker import FlowChecker
from tests.support.networks import buy, cleared, held, line, network, round_on, triangle


def capacity(grid, path="XY"):
    return cleared(round_on(grid, buy(10_000, 1, path))).steps[0]


@pytest.mark.parametrize(
    ("branches", "contingencies", "mw"),
    [
        pytest.param([(1, 2, 0.1, 0)], {}, 10_000, id="no-rating"),
        pytest.param([(1, 2, 0.1, 100), (1, 2, 0.1, 0, 0, 2)], {}, 150, id="tap"),
        pytest.param([(1, 2, 0.1, 100), (1, 2, 0, 5, 0, 0, 0, False)], {}, 100, id="out-of-service"),
        pytest.param([(1, 2, 0.1, 100), (1, 3, 0.3), (3, 2, -0.2)], {}, 200, id="series-capacitor"),
        pytest.param([(1, 2, 0.1, 100), (1, 2, 0.1, 0, 0, 0, math.degrees(0.06))], {}, 140, id="phase-shifter"),
        pytest.param([(1, 2, 0.1, 100), (3, 4, 0.1, 1, 0, 0, 30)], "all", 100, id="island"),
        pytest.param([(1, 2, 0.1, 100, 120)] * 2, "all", 120, id="emergency-rating"),
        pytest.param([(1, 2, 0.1, 100)] * 2, "all", 100, id="normal-rating-stands-in"),
        pytest.param([(1, 2, 0.1, 100)] * 3, "all", 200, id="one-of-three"),
        pytest.param([(1, 2, 0.1, 100)] * 3, {"tower": (1, 2, 2)}, 100, id="two-of-three"),
        pytest.param([(1, 2, 1e-7), (1, 2, 1, 100)], "all", 100, id="a-short-line-is-no-bridge"),
    ],
)
def test_capacity_of_a_path(branches, contingencies, mw):
    assert capacity(network("XY", branches, contingencies)) == mw


def test_an_interface_limits_each_direction_in_the_base_case():
    cut = {"EAST": Interface(directions={1: 1, 2: -1}, min_mw=-30, max_mw=70)}
    grid = network("XY", [(1, 2, 0.1), (2, 1, 0.3)], "all", interfaces=cut)
    assert (capacity(grid), capacity(grid, "YX")) == (70, 30)
    assert FlowChecker().interface_flows(Study(networks=[grid], stretches=[held(12)])) == [{"EAST": 12}]


def test_a_zone_is_spread_by_weight():
    grid = network("XY", [(1, 2, 0.1), (2, 3, 0.1, 10)])
    assert capacity(grid.model_copy(update={"points": {"X": {1: 1}, "Y": {2: 300, 3: 100}}})) == 40


def test_contingencies_that_split_the_network_are_listed():
    listed = {"one": (1,), "both": (1, 2), "spur": (3,)}
    grid = network("XYZ", [(1, 2, 0.1), (1, 2, 0.1), (2, 3, 0.1)], listed)
    assert cleared(round_on(grid)).certificate.skipped_contingencies == ("both", "spur")


def test_overloads_give_each_elements_worst_case_in_each_stretch():
    grid = network("XY", [(1, 2, 0.1, 100, 120), (1, 2, 0.1)], "all")
    found = FlowChecker().overloads(Study(networks=[grid], stretches=[held(120), held(250, "YX")]))
    assert [(f.stretch, f.element, f.contingency, f.direction, f.limit_mw, f.flow_mw) for f in found] == [
        (1, "branch 1", "branch 2", -1, 120, 250)
    ]


def test_a_paths_flow_is_measured_in_the_limits_direction():
    study, checker = Study(networks=[triangle(10)], stretches=[held(30, "CA")]), FlowChecker()
    assert checker.path_flows(study, tuple(checker.overloads(study)), "B", "C") == [pytest.approx(-1 / 3)]


@pytest.mark.parametrize(
    ("grid", "cause"),
    [
        (network("XY", [(1, 2, 0)]), "branch 1 has no reactance"),
        (network("XY", [(1, 2, 0.1), (1, 2, -0.1)]), "cancel out"),
        (network("XY", [(1, 2, 0.1, 5), (1, 2, -0.1), (1, 2, 0.2)], "all"), "cancel out"),
        (network("XY", [(1, 3, 0.1), (2, 4, 0.1)]), "point Y lies on bus 2"),
        (network("XY", [(1, 2, 0.1)], {"c": (2,)}), "contingency c names branch 2"),
        (line(1).model_copy(update={"points": {"X": {1: 1}, "Y": {2: 0}}}), "weights of point Y"),
    ],
)
def test_an_unsound_network_is_refused_with_its_cause(grid, cause):
    with pytest.raises(SolverError, match=cause):
        capacity(grid)
