"""The power flow against PYPOWER's, on its own test systems, with each contingency solved as a network of its own."""

import random
from importlib import import_module

import numpy as np
import pytest
from pypower.ppoption import ppoption
from pypower.rundcpf import rundcpf

from solver.api import Branch, Case, Network, Stretch, Study
from solver.network import outages, power_flow, screening
from solver.network.constraints import LimitKey
from solver.network.feasibility import FeasibilityTest

pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
STATUS, FLOW = 10, 13


def pypower_flows(system, lost=()):
    branches = system["branch"].copy()
    branches[list(lost), STATUS] = 0
    solved, succeeded = rundcpf({**system, "branch": branches}, ppoption(VERBOSE=0, OUT_ALL=0))
    assert succeeded
    return solved["branch"][:, FLOW]


def awkward(name):
    """The systems have taps, and the largest a series capacitor. This adds a phase shifter and an open branch."""
    system = getattr(import_module(f"pypower.{name}"), name)()
    system["branch"][:, 5:8] = 100
    system["branch"] = np.vstack([system["branch"], system["branch"][[3, 5]]])
    system["branch"][-2, 9] = 4
    system["branch"][-1, STATUS] = 0
    return system


def study_of(system, contingencies):
    buses, generators = system["bus"], system["gen"]
    injected = {str(int(bus[0])): -bus[2] - bus[4] for bus in buses}
    for generator in generators[generators[:, 7] > 0]:
        injected[str(int(generator[0]))] += generator[1]
    case = Case(
        base_mva=system["baseMVA"],
        buses=buses[:, 0].tolist(),
        reference_bus=buses[buses[:, 1] == 3][0, 0],
        branches=[Branch(*row) for row in system["branch"][:, [0, 1, 3, 5, 7, 8, 9, STATUS]].tolist()],
    )
    network = Network(case=case, points={bus: {int(bus): 1} for bus in injected}, contingencies=contingencies)
    return Study(networks=[network], stretches=[Stretch(network=0, fixed_mw=injected)])


@pytest.mark.parametrize("keeps_tables", [True, False])
@pytest.mark.parametrize("name", ["case30", "case118", "case300"])
def test_flows_before_and_after_contingencies_are_pypowers(name, keeps_tables, monkeypatch):
    monkeypatch.setattr(screening, "_cached", [])
    if not keeps_tables:
        monkeypatch.setattr(outages, "LARGEST_TABLE", 0)
        monkeypatch.setattr(power_flow, "LARGEST_TABLE", 0)
    system = awkward(name)
    count = len(system["branch"])
    rng = random.Random(1)
    groups = [[count - 1], *(rng.sample(range(1, count - 1), size) for size in (1, 1, 2, 2, 2, 3, 3))]
    listed = {str(group): group for group in groups}
    study = study_of(system, listed)
    test = FeasibilityTest(study)
    injections = np.array([study.stretches[0].fixed_mw[point] for point in test.points])
    idle = FeasibilityTest(study.model_copy(update={"stretches": [Stretch(network=0)]}))
    tested = test.screens[0].outages.names
    assert any(len(listed[each]) > 1 for each in tested)

    for contingency, named in enumerate([None, *tested], screening.BASE_CASE):
        lost = [number - 1 for number in listed.get(named, ())]
        monitored = [branch for branch in range(count - 1) if branch not in lost]
        keys = [LimitKey(0, branch, contingency, 1) for branch in monitored]
        expected = pytest.approx(pypower_flows(system, lost)[monitored], abs=1e-6)
        assert test.constraints(keys).fixed_mw == expected
        by_shift_factors = idle.constraints(keys)
        assert by_shift_factors.fixed_mw + by_shift_factors.shift_factors @ injections == expected
