"""Miniature networks and rounds."""

from solver.api import Branch, Case, FitRequest, Network, Order, RoundRequest, Stretch
from solver.checker import FlowChecker
from solver.local import LocalSolver

NOTHING_FIXED = (Stretch(network=0),)


def network(points, branches, contingencies=None, **more):
    """Points sit on buses 1, 2, ..., and bus 1 is the Reference Bus."""
    buses = range(1, max(max(branch[:2]) for branch in branches) + 1)
    case = Case(base_mva=100, buses=buses, reference_bus=1, branches=[Branch(*branch) for branch in branches])
    placed = {point: {bus: 1} for bus, point in enumerate(points, 1)}
    return Network(case=case, points=placed, contingencies=contingencies or {}, **more)


def line(limit_mw):
    return network("XY", [(1, 2, 0.1, limit_mw)])


def triangle(limit_mw):
    """Only A-C is limited. It carries 2/3 of a MW from A to C, and 1/3 of one from B to C."""
    return network("ABC", [(1, 3, 0.1, limit_mw), (1, 2, 0.1), (2, 3, 0.1)])


def buy(mw, price, path="XY", periods=(0, 0)):
    return Order("buy", *path, mw, price, *periods)


def sell(mw, price=None, path="XY", periods=(0, 0)):
    return Order("sell", *path, mw, price, *periods)


def held(mw, path="XY", **more):
    return Stretch(**{"network": 0, **more}, fixed_mw={path[0]: mw, path[1]: -mw})


def round_on(grid, *orders, stretches=NOTHING_FIXED, **more):
    return RoundRequest(networks=grid if isinstance(grid, list) else [grid], stretches=stretches, orders=orders, **more)


def claims_on(grid, *claims, stretches=NOTHING_FIXED, **more):
    return FitRequest(networks=grid if isinstance(grid, list) else [grid], stretches=stretches, claims=claims, **more)


def cleared(request):
    result = LocalSolver().clear(request)
    assert FlowChecker().review(request, result) == ([], [])
    assert result.certificate.price_proof is not None
    return result


def fitted(request):
    result = LocalSolver().fit(request)
    assert FlowChecker().review_fit(request, result.mw, result.certificate) == ([], [])
    return result
