"""Auctions of every shape, among parties that look for ways to get MW or dollars that are not theirs."""

from itertools import count

from tests.simulation.world import DECEMBER, LSES, OWNERS, TRADERS, part_of, path_of
from tests.support.market import NOVEMBER, WINTER, YEAR, do, grant

TWO_YEARS = {"start": "2017-11-01", "end": "2019-10-31"}
SECOND_YEAR = {"start": "2018-11-01", "end": "2019-10-31"}
SUMMER = {"start": "2018-05-01", "end": "2018-10-31"}
RELEASED = ["etcnl", "etcnl", "original_residual", "original_residual", "withheld"]


def rounds(*plans):
    """Each plan is a percent, which is None in Stage 2, a term, and perhaps a class of hour."""
    return [
        {"round": str(number), "percent": percent, "stage": 1 if percent else 2, "hours": hours, **term}
        for number, (percent, term, hours) in enumerate(((*plan, "all")[:3] for plan in plans), 1)
    ]


SHAPES = [
    ("reconfiguration", rounds((100, NOVEMBER))),
    ("balance_of_period", rounds((100, {"start": "2017-11-01", "end": "2018-01-31"}))),
    ("end_state", rounds((40, YEAR), (60, YEAR))),
    ("centralized", rounds((6.25, YEAR), (18.75, YEAR), (75, WINTER))),
    ("centralized", rounds((25, YEAR), (None, YEAR), (None, YEAR), (75, WINTER), (None, WINTER))),
    ("centralized", rounds((10, TWO_YEARS), (20, YEAR), (20, YEAR), (50, WINTER))),
    ("centralized", rounds((30, TWO_YEARS), (70, YEAR), (50, SECOND_YEAR), (50, SECOND_YEAR))),
    ("centralized", rounds((33.333, YEAR), (66.667, WINTER, "on_peak"), (66.667, WINTER, "off_peak"))),
    ("centralized", rounds((25, TWO_YEARS), (None, TWO_YEARS), (70, YEAR))),
]


def reverse_of(path):
    return {"poi": path["pow"], "pow": path["poi"]}


def endowment(dice, path):
    """Rights and capacity crowd one path, in both directions, so that some rely on others' counterflow."""
    for number in range(dice.randint(2, 6)):
        kind = dice.choice([*RELEASED, "grandfathered_tcc", "grandfathered_tcc", "grandfathered_right"])
        holder = dice.choice(OWNERS if kind in RELEASED else TRADERS)
        where = dice.choice([path, path, reverse_of(path), dice.path()])
        more = dice.some(winter_mw=dice.randint(0, 120)) | dice.choice([TWO_YEARS, TWO_YEARS, YEAR, WINTER, DECEMBER])
        reducible = kind == "etcnl" and dice.random() < 0.4
        yield grant(holder, dice.mw(150), kind, tcc=f"{dice.name}-{number}", reducible=reducible, **where, **more)


def preparing(dice, path):
    auction, lse = {"auction": dice.name}, dice.choice(LSES)
    yield do("reduce", **auction)
    if dice.random() < 0.4:
        yield do("allocate_aars", load_shares={path["pow"]: {lse: 1}}, **auction)
        yield do("convert_aars", participant=lse, mw=dice.randint(1, 12), **path, **auction)
    for lot in dice.row("holdings", lambda row: row["kind"] == "etcnl"):
        yield from dice.maybe(0.3, do("convert_etcnl", tcc=lot["tcc"], mw=1, **auction))


def selling_directly(dice):
    for lot in dice.row("holdings", lambda row: row["kind"] in RELEASED):
        terms = dice.some(price=dice.price(), primary_holder=True) | {"start": lot["start"], "end": lot["end"]}
        parties = {"seller": lot["owner"], "buyer": dice.choice(TRADERS)}
        yield do("direct_sale", mw=part_of(dice, lot["mw"]), tcc=lot["tcc"], **parties, **path_of(lot), **terms)


def hostile_round(dice, path, plan, periods, names):
    where = {"auction": dice.name, "round": plan["round"]}
    bids = []
    for _ in range(dice.randint(0, 3)):
        for lot in dice.row("holdings", lambda row: row["owner"] in TRADERS, on=plan["start"]):
            sale = {"holder": lot["owner"], "mw": part_of(dice, lot["mw"]), "bid": next(names), **path_of(lot)}
            reserve = dice.choice([dice.price(), dice.price(), -(10**6), 10**6])
            spread = do("release", auction=dice.name)
            yield dice.choice([do("offer", price=reserve, **where), do("release", **where), spread]) | sale
            # The holder bids for its own TCCs, or a rival offers to take one MW of them for a fortune.
            own = {"bidder": lot["owner"], "mw": sale["mw"], "price": 1000}
            bids += [dice.choice([own, {"bidder": "B", "mw": 1, "price": -(10**6)}]) | path_of(lot)]
    for _ in range(dice.choice([1, 3, 6, 15])):
        direction = dice.choice([path, path, reverse_of(path), dice.path(), dice.path()])
        price = dice.choice([dice.price(), dice.price(), dice.price(), -dice.randint(1, 50), 0.01, 0])
        bids += [{"bidder": dice.choice(TRADERS), "mw": dice.mw(400), "price": price, **direction}]
    for each in bids:
        yield do("bid", bid=next(names), **where, **each, **dice.choice(periods))
    yield do("clear_round", **where)


def hostile_auction(dice):
    path = dice.path()
    kind, plans = dice.choice(SHAPES)
    has_share = sum(plan["percent"] or 0 for plan in plans) == 95
    periods = {"balance_of_period": [{}, NOVEMBER, DECEMBER], "end_state": [{}, WINTER, SUMMER]}.get(kind, [{}])
    names = (f"{dice.name}.{number}" for number in count(1))
    yield from endowment(dice, path)
    yield do(
        "open_auction",
        auction=dice.name,
        kind=kind,
        rounds=plans,
        network=dice.choice(["grid", "grid", {"summer": "hot", "winter": "grid"}]),
        owners_consent=True,
        fixed_price_percent=5 if has_share else 0,
        **dice.some(revenue_shares={"TO1": 2, "TO2": 1}, mw_step=0.5, credit_floor_per_mw=2),
    )
    if kind in ("centralized", "end_state"):
        yield from preparing(dice, path)
    lse = {"auction": dice.name, "participant": dice.choice(LSES), "mw": dice.randint(1, 30)}
    if has_share:
        yield do("notice_to_purchase", zone=path["pow"], pois=[path["poi"]], certified=True, average_load_mw=999, **lse)
    for plan in plans:
        yield from hostile_round(dice, path, plan, periods, names)
        if has_share and plan is plans[0] and dice.random() < 0.7:
            yield do("nominate_fixed_price", tcc=f"{dice.name}-fp", **path, **lse)
            yield do("award_fixed_price", auction=dice.name)
        if dice.random() < 0.2:
            yield from selling_directly(dice)
    yield from selling_directly(dice)


def churning(dice):
    """Between other stories' rounds, the parties sell, elect, bid and withdraw as far as title and credit let them."""
    where = {"auction": dice.name, "round": "1"}
    yield do("open_auction", auction=dice.name, kind="reconfiguration", network="grid", rounds=rounds((100, NOVEMBER)))
    yield grant("Thin", 80, **dice.path(), **YEAR)
    for number in range(40):
        for lot in dice.row("holdings", lambda row: row["owner"] in TRADERS, on="2017-11-01"):
            part = {"mw": dice.choice([1, 1, part_of(dice, lot["mw"]), lot["mw"] + 1]), **path_of(lot)}
            sale = {"seller": lot["owner"], "buyer": dice.choice(TRADERS), "tcc": lot["tcc"], "price": dice.price()}
            yield dice.choice(
                [
                    do("transfer", primary_holder=dice.random() < 0.6, **sale, **part),
                    do("elect_primary_holder", owner=lot["owner"], tcc=lot["tcc"]),
                    do("offer", holder=lot["owner"], price=dice.price(), bid=f"offer{number}", **part, **where),
                ]
            )
            yield do("bid", bidder=lot["owner"], price=dice.price(), bid=f"bid{number}", **part, **where)
        earlier = f"{dice.choice(['bid', 'offer'])}{dice.randint(0, number)}"
        limit = do("register_participant", participant="Thin", credit_limit=dice.choice([0, 500, 5000, 50_000]))
        yield dice.choice([do("withdraw_bid", bid=earlier, **where)] * 3 + [limit])
    yield do("clear_round", **where)
