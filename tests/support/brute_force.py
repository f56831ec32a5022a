"""A slow, dense power flow that rebuilds the network for each contingency. It shares nothing with the solver."""

import numpy as np
from scipy.optimize import linprog


def reached(case, branches):
    found = {case.reference_bus}
    for _ in case.buses:
        found |= {end for branch in branches for end in branch[:2] if found & set(branch[:2])}
    return found


def power_flow(network, lost, names):
    """Branches by points, with the phase shifters' own flows as a last column. None if the network splits."""
    case = network.case
    live = {n: b for n, b in enumerate(case.branches, 1) if b.in_service and n not in lost}
    buses = sorted(reached(case, live.values()))
    if len(buses) < len(reached(case, [branch for branch in case.branches if branch.in_service])):
        return None
    incidence, susceptance = np.zeros((len(case.branches), len(buses))), np.zeros(len(case.branches))
    forced = np.zeros((len(case.branches), len(names) + 1))
    for number, branch in live.items():
        if branch.from_bus in buses:
            incidence[number - 1, buses.index(branch.from_bus)] += 1
            incidence[number - 1, buses.index(branch.to_bus)] -= 1
            susceptance[number - 1] = 1 / (branch.reactance * (branch.tap or 1))
            forced[number - 1, -1] = -susceptance[number - 1] * np.radians(branch.shift_degrees) * case.base_mva
    injected = np.zeros((len(buses), len(names) + 1))
    for column, name in enumerate(names):
        for bus, weight in network.points[name].items():
            injected[buses.index(bus), column] += weight / sum(network.points[name].values())
        injected[buses.index(case.reference_bus), column] -= 1
    weighted = susceptance[:, None] * incidence
    return forced + weighted @ np.linalg.pinv(incidence.T @ weighted) @ (injected - incidence.T @ forced)


def network_limits(network, names):
    """Each side of each limit, as (flow per MW at each point and then with none, limit)."""
    branches = network.case.branches
    listed = network.contingencies
    island = reached(network.case, [branch for branch in branches if branch.in_service])
    singles = [(number,) for number, branch in enumerate(branches, 1) if branch.in_service and branch[0] in island]
    cases = singles if listed == "all" else listed.values()
    base = power_flow(network, (), names)
    for flow, branch in zip(base, branches, strict=True):
        if branch.rate_a_mw:
            yield from ((flow, branch.rate_a_mw), (-flow, branch.rate_a_mw))
    for interface in network.interfaces.values():
        flow = sum(weight * base[number - 1] for number, weight in interface.directions.items())
        yield from ((flow, interface.max_mw), (-flow, -interface.min_mw))
    for lost in cases:
        if (after := power_flow(network, lost, names)) is not None:
            for flow, branch in zip(after, branches, strict=True):
                if limit_mw := branch.rate_c_mw or branch.rate_a_mw:
                    yield from ((flow, limit_mw), (-flow, limit_mw))


def inequalities(request, paths, runs_in, loading_scales=None):
    """Every limit of a study, as flows @ mw <= room."""
    flows, room = [np.zeros(len(paths))], [0.0]
    for index, stretch in enumerate(request.stretches):
        names = list(request.networks[stretch.network].points)
        fixed = [*(stretch.fixed_mw.get(name, 0) for name in names), 1]
        ends = np.array([[(name == poi) - (name == pow) for poi, pow in paths] for name in names])
        running = np.array([runs_in(path, index) for path in range(len(paths))])
        for flow, limit_mw in network_limits(request.networks[stretch.network], names):
            per_mw = flow[:-1] @ ends * running
            scales = np.where(per_mw > 0, loading_scales or request.scale, request.scale)
            flows.append(per_mw if stretch.unscaled else scales * per_mw)
            room.append(max(limit_mw - flow @ fixed, 0))
    return np.array(flows).round(12), np.array(room)


def round_inequalities(request):
    def runs_in(order, stretch):
        return (
            request.orders[order].first_period <= request.stretches[stretch].period <= request.orders[order].last_period
        )

    paths = [(order.poi, order.pow) if order.side == "buy" else (order.pow, order.poi) for order in request.orders]
    return inequalities(request, paths, runs_in, [order.loading_scale or request.scale for order in request.orders])


def fit_inequalities(request):
    def runs_in(claim, stretch):
        return stretch in (request.claims[claim].stretches or [stretch])

    return inequalities(request, [claim[:2] for claim in request.claims], runs_in)


def maximum(worth, flows, room, bounds):
    found = linprog(-np.array(worth, dtype=float), flows, room + 1e-9, bounds=bounds)
    assert found.success, found.message
    return -found.fun
