"""Small awkward studies: round numbers that tie, full lines, shifters, series capacitors and islands."""

from solver.api import Branch, Case, Claim, FitRequest, Interface, Network, Order, RoundRequest, Stretch

POINTS = "ABCDE"


def random_network(rng):
    count = rng.randint(2, 8)
    ends = [(rng.randint(1, bus - 1), bus) for bus in range(2, count + 1)]
    tree_size = len(ends)
    ends += [tuple(rng.sample(range(1, count + 1), 2)) for _ in range(rng.randint(0, 7))]
    branches = [
        Branch(
            *pair,
            reactance=rng.choice([0.1, 0.1, 0.2, round(rng.uniform(0.02, 1), 3)]),
            rate_a_mw=rng.choice([0, 50, 100, round(rng.uniform(10, 150), 1)]),
            rate_c_mw=rng.choice([0, 0, 120, 160.5]),
            tap=rng.choice([0, 0, 0, 0.95]),
            shift_degrees=rng.choice([0] * 9 + [2]),
            in_service=index < tree_size or rng.random() < 0.9,
        )
        for index, pair in enumerate(ends)
    ]
    if rng.random() < 0.2:
        branches += [Branch(1, count + 1, 0.3, 60), Branch(count + 1, count, -0.1, 70)]
    branches.append(Branch(98, 99, 0.1, 5))
    numbers, buses = range(1, len(branches) + 1), range(1, count + 1)
    listed = {f"c{index}": rng.sample(numbers, rng.randint(1, min(3, len(numbers)))) for index in range(4)}
    directions = {number: rng.choice([1, -1]) for number in rng.sample(numbers, 2)}
    return Network(
        case=Case(base_mva=100, buses=[*buses, count + 1, 98, 99], reference_bus=rng.choice(buses), branches=branches),
        points={name: {bus: rng.randint(1, 3) for bus in rng.sample(buses, rng.choice([1, 1, 2]))} for name in POINTS},
        interfaces=rng.choice([{}, {"I": Interface(directions=directions, min_mw=rng.choice([0, -40]), max_mw=75)}]),
        contingencies=rng.choice(["all", "all", {}, listed]),
    )


def random_study(rng, period_count):
    networks = [random_network(rng) for _ in range(rng.choice([1, 1, 2]))]
    stretches = []
    for period in [*range(period_count), *rng.choices(range(period_count), k=rng.randint(0, 2))]:
        (poi, pow), mw = rng.sample(POINTS, 2), rng.choice([0, 0, 20, 50, 100, 300 * rng.random()])
        stretches.append(Stretch(network=rng.randrange(len(networks)), fixed_mw={poi: mw, pow: -mw}, period=period))
    return {"networks": networks, "stretches": stretches, "scale": rng.choice([1, 1, 4, 100 / 35])}


def random_round(rng):
    period_count, orders = rng.choice([1, 1, 2, 4]), {}
    for _ in range(rng.randint(1, 25)):
        side, first = rng.choice(["buy"] * 4 + ["sell"]), rng.randrange(period_count)
        price = rng.choice([rng.randint(-3, 10), round(rng.uniform(-2000, 9000), 2)])
        price = None if side == "sell" and rng.random() < 0.4 else price
        mw = rng.choice([10, 50, 100, round(rng.uniform(0, 90), 1)])
        order = Order(side, *rng.sample(POINTS, 2), mw, price, first, rng.randrange(first, period_count))
        orders[order._replace(mw=0)] = order
    study = random_study(rng, period_count)
    step_mw = rng.choice([1, 1, 1, 0.1, 5])
    loading_scale = rng.choice([None, 1, (1 + study["scale"]) / 2])
    orders = [
        order._replace(loading_scale=loading_scale) if order.price is None else order for order in orders.values()
    ]
    if rng.random() < 0.15:
        study["stretches"].append(study["stretches"][0].model_copy(update={"unscaled": True}))
    return RoundRequest(**study, orders=orders, step_mw=step_mw)


def random_fit(rng):
    study = random_study(rng, 1)
    terms = [(), (), (rng.randrange(len(study["stretches"])),)]
    claims = [
        Claim(
            *rng.sample(POINTS, 2), rng.choice([0, 50, 100, 100, 1e6, round(rng.uniform(0, 300), 1)]), rng.choice(terms)
        )
        for _ in range(rng.randint(1, 8))
    ]
    return FitRequest(
        **study, claims=claims, objective=rng.choice(["curve", "total"]), step_mw=rng.choice([1, 0.1, None])
    )
