"""Clears many generated rounds and fits of hostile shapes, and reviews each certificate.

python -m benchmarks.rounds_sweep [--small N] [--medium N] [--fits N] [--first-seed N]

It prints each failure with its seed, and then how many were proved and how many needed each fallback.
"""

import argparse
import random
from collections import Counter
from collections.abc import Callable

from benchmarks.rounds_market import make_network, make_round
from solver.api import FitRequest, Order, RoundRequest, SolverError, Stretch
from solver.checker import FlowChecker
from solver.local import LocalSolver
from tests.support.random_studies import random_fit, random_round

Shape = Callable[[RoundRequest, random.Random], RoundRequest]


def with_orders(request: RoundRequest, change: Callable[[Order], Order]) -> RoundRequest:
    distinct = {order._replace(mw=0): order for order in map(change, request.orders)}
    return request.model_copy(update={"orders": tuple(distinct.values())})


def tied_prices(request: RoundRequest, rng: random.Random) -> RoundRequest:
    return with_orders(request, lambda order: order._replace(price=order.price and rng.choice([5.0, 5.0, 10.0])))


def zonal_bids(request: RoundRequest, rng: random.Random) -> RoundRequest:
    zones = [point for point, buses in request.networks[0].points.items() if len(buses) > 1]
    if len(zones) < 2:
        return request
    return with_orders(
        request, lambda order: order._replace(**dict(zip(("poi", "pow"), rng.sample(zones, 2), strict=True)))
    )


def a_cent_to_a_million(request: RoundRequest, rng: random.Random) -> RoundRequest:
    return with_orders(request, lambda order: order._replace(price=order.price and round(10 ** rng.uniform(-2, 6), 2)))


def nearly_full(request: RoundRequest, rng: random.Random) -> RoundRequest:
    """The awards of one round are the fixed rights of the next, in which their holders offer or release some."""
    awards = LocalSolver().clear(request).steps
    held = [(order, steps * request.step_mw) for order, steps in zip(request.orders, awards, strict=True) if steps]
    stretches = []
    for stretch in request.stretches:
        fixed_mw = Counter(stretch.fixed_mw)
        for order, mw in held:
            if order.first_period <= stretch.period <= order.last_period:
                signed_mw = request.scale * (mw if order.side == "buy" else -mw)
                fixed_mw.update({order.poi: signed_mw, order.pow: -signed_mw})
        stretches.append(Stretch(network=stretch.network, period=stretch.period, fixed_mw=fixed_mw))
    sales = [
        order._replace(side="sell", mw=mw, price=rng.choice([None, order.price]))
        for order, mw in rng.sample(held, len(held) // 10)
        if order.side == "buy"
    ]
    bids = [order._replace(price=order.price and round(order.price * rng.uniform(0, 2), 2)) for order in request.orders]
    return request.model_copy(update={"stretches": tuple(stretches), "orders": (*bids, *sales)})


SHAPES: list[Shape] = [lambda request, _: request, tied_prices, zonal_bids, a_cent_to_a_million, nearly_full]


def medium_round(rng: random.Random) -> RoundRequest:
    buses, points, bids = rng.choice(
        [(30, 20, 45), (60, 25, 300), (120, 40, 1_000), (200, 60, 3_000), (200, 60, 9_000)]
    )
    request = make_round(make_network(buses, points, None, rng), bids, rng.choice([1, 1, 1, 3]), rng)
    return request.model_copy(update={"scale": rng.choice([1, 1, 4, 20])})


def outcomes(request: RoundRequest | FitRequest) -> list[str]:
    if isinstance(request, FitRequest):
        fitted = LocalSolver().fit(request)
        certificate, review = fitted.certificate, FlowChecker().review_fit(request, fitted.mw, fitted.certificate)
    else:
        result = LocalSolver().clear(request)
        certificate, review = result.certificate, FlowChecker().review(request, result)
    if review.faults:
        raise SolverError(review.faults[0])
    return ["unproved" if review.unproved else "proved", *(certificate.fallbacks if certificate else ())]


def sweep(kind: str, make: Callable[[random.Random], RoundRequest | FitRequest], seeds: range) -> int:
    """Give the number of failures."""
    counts = Counter[str]()
    for seed in seeds:
        rng = random.Random(seed)
        try:
            request = make(rng)
            found = outcomes(SHAPES[seed % len(SHAPES)](request, rng) if isinstance(request, RoundRequest) else request)
        except SolverError as error:
            found = ["failed"]
            print(f"{kind}, seed {seed}: {error}", flush=True)
        if found not in (["proved"], ["failed"]):
            print(f"{kind}, seed {seed}: {', '.join(found)}", flush=True)
        counts.update(found)
    print(f"{len(seeds)} {kind}: {dict(counts)}", flush=True)
    return counts["failed"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--small", type=int, default=1_000, help="rounds of up to 25 orders on awkward networks")
    parser.add_argument("--medium", type=int, default=100, help="rounds of 45 to 9,000 bids on 30 to 200 buses")
    parser.add_argument("--fits", type=int, default=500, help="fits of up to 8 claims on awkward networks")
    parser.add_argument("--first-seed", type=int, default=0)
    given = parser.parse_args()
    work = (
        ("small rounds", random_round, given.small),
        ("medium rounds", medium_round, given.medium),
        ("fits", random_fit, given.fits),
    )
    failures = sum(sweep(kind, make, range(given.first_seed, given.first_seed + count)) for kind, make, count in work)
    raise SystemExit(1 if failures else 0)
