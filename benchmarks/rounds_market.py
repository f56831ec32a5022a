"""A generated network and book of bids, as files for the command line and as a request for the solver."""

import calendar
import csv
import json
import math
import random
from pathlib import Path

from solver.api import Branch, Case, Network, Order, RoundRequest, Stretch

BIDDERS, ZONES, YEAR = 60, 10, 2019
FIRST_MONTH = 5


def make_network(bus_count: int, point_count: int, outage_count: int | None, rng: random.Random) -> Network:
    """Buses on a square lattice, joined by most of its edges and by a coarse lattice of strong lines."""
    side, branches = math.isqrt(bus_count), []
    for bus in range(2, bus_count + 1):
        row, column = divmod(bus - 1, side)
        neighbours = [bus - 1] * (column > 0) + [bus - side] * (row > 0)
        rng.shuffle(neighbours)
        for other in neighbours[: 1 + (rng.random() < 0.75)]:
            rating = rng.choice([120, 200, 300, 450])
            branches.append(Branch(other, bus, round(rng.uniform(0.02, 0.12), 4), rating, round(rating * 1.15)))
        if row % 5 == column % 5 == 0:
            for other in [bus - 5] * (column > 0) + [bus - 5 * side] * (row > 0):
                branches.append(Branch(other, bus, round(rng.uniform(0.01, 0.04), 4), 1200, 1400))
    buses = range(1, bus_count + 1)
    points = {f"G{bus}": {bus: 1.0} for bus in rng.sample(buses, point_count - ZONES)}
    for bus in buses[::2]:
        points.setdefault(f"ZONE{(bus - 1) * ZONES // bus_count}", {})[bus] = rng.randint(5, 100)
    strongest = sorted(range(1, len(branches) + 1), key=lambda number: -branches[number - 1].rate_a_mw)
    outages = {f"c{number}": (number,) for number in strongest[:outage_count]} if outage_count else "all"
    case = Case(base_mva=100, buses=buses, reference_bus=1, branches=branches)
    return Network(case=case, points=points, contingencies=outages)


def make_round(network: Network, bid_count: int, months: int, rng: random.Random) -> RoundRequest:
    """Bidders roughly agree on what each point is worth. Every run of months is as likely as any other."""
    worth, orders = {point: rng.gauss(0, 1500) for point in network.points}, []
    names, terms = list(worth), [(first, last) for first in range(months) for last in range(first, months)]
    for _ in range(bid_count):
        (poi, pow), (first, last) = rng.sample(names, 2), rng.choice(terms)
        price = (worth[pow] - worth[poi] + rng.gauss(-300, 900)) * (last - first + 1)
        orders.append(Order("buy", poi, pow, rng.randint(1, 50), round(price, 2), first, last))
    stretches = [Stretch(network=0, period=month) for month in range(months)]
    return RoundRequest(networks=[network], stretches=stretches, orders=orders)


def write_files(folder: Path, request: RoundRequest) -> None:
    """Writes setup.json, bids.csv and clear.json, with the files that they name."""
    (network,), months = request.networks, len(request.stretches)
    bus_rows = "".join(f"{bus} {3 if bus == 1 else 1};\n" for bus in network.case.buses)
    branch_rows = "".join("{} {} 0 {} 0 {} 0 {} 0 0 1;\n".format(*branch) for branch in network.case.branches)
    (folder / "case.m").write_text(f"mpc.baseMVA = 100;\nmpc.bus = [{bus_rows}];\nmpc.branch = [{branch_rows}];\n")
    shares = [(point, *share) for point, weights in network.points.items() for share in weights.items()]
    _write_table(folder / "points.csv", "point bus weight", shares)
    grid = {"action": "load_network", "network": "grid", "case": "case.m", "points": "points.csv"}
    if network.contingencies != "all":
        grid["contingencies"] = "outages.csv"
        outages = [(name, *lost) for name, lost in network.contingencies.items()]
        _write_table(folder / "outages.csv", "contingency branch", outages)
    bids = [
        (number, f"P{number % BIDDERS}", *order[1:5], *_term(order.first_period, order.last_period))
        for number, order in enumerate(request.orders)
    ]
    _write_table(folder / "bids.csv", "bid bidder poi pow mw price start end", bids)

    start, end = _term(0, months - 1)
    rounds = [{"round": "1", "start": start, "end": end, "percent": 100}]
    kind = "balance_of_period" if months > 1 else "reconfiguration"
    party = {"action": "register_participant", "credit_limit": 10**12, "signed_statement": True}
    auction = {"action": "open_auction", "auction": "A", "kind": kind, "network": "grid", "rounds": rounds}
    parties = [{**party, "participant": f"P{number}"} for number in range(BIDDERS)]
    (folder / "setup.json").write_text(json.dumps([*parties, grid, auction]))
    (folder / "clear.json").write_text(json.dumps([{"action": "clear_round", "auction": "A", "round": "1"}]))


def write_expansion(folder: Path, request: RoundRequest) -> None:
    """Writes expanded.json and study.json, beside the files of `write_files`. A new line joins the first two points."""
    (network,) = request.networks
    points = list(network.points)[:4]
    ends = [next(iter(network.points[point])) for point in points[:2]]
    case = (folder / "case.m").read_text()
    new_line = "{} {} 0 0.02 0 1200 0 1400 0 0 1;".format(*ends)
    (folder / "expanded.m").write_text(case.removesuffix("];\n") + f"{new_line}];\n")
    party = {"action": "register_participant", "participant": "DEV", "roles": ["expander"], "signed_statement": True}
    grid = {"action": "load_network", "network": "expanded", "case": "expanded.m", "points": "points.csv"}
    (folder / "expanded.json").write_text(json.dumps([party, grid]))
    paths = [{"poi": points[0], "pow": point} for point in points[1:]]
    study = {"expansion": "x", "expander": "DEV", "paths": paths, "before": "grid", "after": "expanded"}
    (folder / "study.json").write_text(json.dumps([{"action": "request_incremental", "at": f"{YEAR}-01-01", **study}]))


def _term(first: int, last: int) -> tuple[str, str]:
    first, last = FIRST_MONTH + first, FIRST_MONTH + last
    return f"{YEAR}-{first:02}-01", f"{YEAR}-{last:02}-{calendar.monthrange(YEAR, last)[1]}"


def _write_table(path: Path, header: str, rows: list) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header.split(), *rows])
