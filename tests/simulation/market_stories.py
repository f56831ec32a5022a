"""Stories of holdings, auctions, disputes and settlement. Each yields an action, or a list of them for one batch."""

from tests.simulation.world import DECEMBER, LSES, OWNERS, POINTS, REASON, TRADERS, grid, part_of, path_of
from tests.support.market import NOVEMBER, WINTER, YEAR, do, grant, prices

PLANS = [
    ("reconfiguration", [{"round": "1", **NOVEMBER}]),
    ("balance_of_period", [{"round": "1", **WINTER}]),
    ("transitional", [{"round": "1", **WINTER}]),
    ("end_state", [{"round": "1", "percent": 40, **YEAR}, {"round": "2", "percent": 60, **YEAR}]),
    ("centralized", [{"round": "1", "percent": 25, **YEAR}, {"round": "2", "percent": 75, **WINTER}]),
    ("centralized", [{"round": hours, "percent": 100, "hours": hours, **WINTER} for hours in ("on_peak", "off_peak")]),
    ("centralized", [{"round": "1", "percent": 100, **WINTER}, *({"round": n, "stage": 2, **WINTER} for n in "23")]),
]


def trading(dice):
    kind, terms = dice.choice(["grandfathered_tcc", "grandfathered_right"]), dice.term() | dice.some(winter_mw=40)
    yield grant(dice.choice(TRADERS), dice.mw(), kind, tcc=dice.name, **dice.path(), **terms)
    hours = dice.choice(["all", "on_peak", "off_peak"])
    yield do("record_holding", holder=dice.choice(TRADERS), mw=dice.mw(), hours=hours, **dice.path(), **dice.term())
    yield grant(dice.choice(OWNERS), dice.mw(), dice.choice(["etcnl", "original_residual", "withheld"]), **dice.path())
    for _ in range(4):
        for lot in dice.row("holdings"):
            sale = "direct_sale" if lot["owner"] in OWNERS else "transfer"
            terms = dice.some(tcc=lot["tcc"], start=dice.day(), price=dice.price(), primary_holder=True)
            parties = {"seller": lot["owner"], "buyer": dice.choice(TRADERS + LSES)}
            yield do(sale, mw=part_of(dice, lot["mw"]), hours=lot["hours"], **parties, **path_of(lot), **terms)
    for lot in dice.row("holdings", lambda row: row["owner"] != row["primary_holder"]):
        yield do("elect_primary_holder", owner=lot["owner"], tcc=lot["tcc"], start=dice.day())
    for lot in dice.row("holdings"):
        via = [dice.choice([point for point in POINTS if point not in path_of(lot).values()])]
        yield do("unbundle", holder=lot["owner"], tcc=lot["tcc"], via=via, **dice.some(start=dice.day()))
    for lot in dice.row("holdings", tcc=dice.name):
        other = "grandfathered_tcc" if lot["kind"] == "grandfathered_right" else "grandfathered_right"
        yield from dice.maybe(0.5, do("elect_grandfathered", holder=lot["owner"], tcc=dice.name, kind=other))
        yield from dice.maybe(0.5, do("terminate_agreement", tcc=dice.name, end=dice.day(), **REASON))
    for lot in dice.row("holdings"):
        terms = {"mw": part_of(dice, lot["mw"]), "price": dice.price(), "funded_by": {"TO1": 2, "TO2": 1}, **REASON}
        yield do("retire", holder=lot["owner"], tcc=lot["tcc"], **terms, **dice.some(start=dice.day()))
    yield from dice.undo("Secondary", "Direct", "Primary", "Right", "TccUnbundled", "TccRetired")


def administration(dice):
    yield do("register_participant", participant="Thin", credit_limit=dice.choice([0, 5000, 50_000]))
    yield do("register_point", point=(point := dice.choice(POINTS)), ptid=61_000 + POINTS.index(point))
    yield do("record_nda", participant=(reader := dice.choice(TRADERS)))
    yield do("correct_limit", network="grid", branch=dice.randint(1, 5), rate_a_mw=dice.randint(50, 400), **REASON)
    yield do("deny_right", participant=dice.choice(TRADERS + LSES), **dice.path(), **REASON)
    yield do("post_notice", notice=dice.name, kind="general", text="simulated")
    yield do("end_nda", participant=reader, **REASON)
    yield from dice.maybe(0.5, grid(dice.randint(150, 400), **REASON))


def opening(dice, kind, rounds, **more):
    terms = dice.some(revenue_shares={"TO1": 2, "TO2": 1}, mw_step=0.5, credit_floor_per_mw=20) | more
    return do("open_auction", auction=dice.name, kind=kind, rounds=rounds, network="grid", owners_consent=True, **terms)


def bidding(dice, round):
    where = {"auction": dice.name, "round": round}
    yield [
        do("bid", bidder=dice.choice(TRADERS), mw=dice.mw(600), price=dice.price(), **dice.path(), **where)
        for _ in range(dice.randint(1, 6))
    ]
    sales = [do("offer", price=dice.price(), **where), do("release", **where), do("release", auction=dice.name)]
    for sale in dice.sample(sales, 2):
        for lot in dice.row("holdings", lambda row: row["owner"] == row["primary_holder"], on="2017-11-01"):
            yield sale | {"holder": lot["owner"], "mw": part_of(dice, lot["mw"]), **path_of(lot)}
    for order in dice.row("bids", **where):
        yield from dice.maybe(0.3, do("withdraw_bid", bid=order["bid"], **where))
    yield do("clear_round", **where)


def correcting(dice, round):
    where = {"auction": dice.name, "round": round, **REASON}
    for order in dice.row("bids", auction=dice.name, round=round):
        change = dice.choice([{"mw": dice.mw()}, {"price": dice.price()}, {"void": True}])
        yield from dice.maybe(0.7, do("correct_bid", bid=order["bid"], **change, **where))
    yield from dice.maybe(0.3, do("notify_owners", auction=dice.name, round=round, text="simulated"))
    yield from dice.maybe(0.8, do("rerun_round", **where))
    for period in dice.row("prices", auction=dice.name, round=round):
        new = {period["point"]: dice.price()}
        yield from dice.maybe(0.4, do("correct_round_prices", prices=new, start=period["start"], **where))


def closing(dice, corrections):
    yield do("close_auction", auction=dice.name)
    yield do("open_dispute", dispute=dice.name, auction=dice.name, participant=dice.choice(TRADERS), **REASON)
    yield from corrections()
    yield do("resolve_dispute", dispute=dice.name, outcome=dice.choice(["upheld", "denied"]), **REASON)
    yield from dice.maybe(0.2, do("close_auction", auction=dice.name, at="2017-09-02", **REASON))
    yield do("finalize_auction", auction=dice.name, at="2017-10-01")
    yield from corrections()


def auction(dice):
    kind, rounds = dice.choice(PLANS)
    yield grant("A", dice.mw(), **dice.path(), **YEAR)
    yield opening(dice, kind, rounds)
    for plan in rounds:
        if plan.get("stage") == 2:
            yield from dice.maybe(0.5, do("end_stage_two", auction=dice.name, round=plan["round"], **REASON))
        yield from bidding(dice, plan["round"])
    yield from closing(dice, lambda: correcting(dice, dice.choice(rounds)["round"]))


def amended_auction(dice):
    def amending(**fields):
        return do("amend_auction", auction=dice.name, **fields, **REASON)

    kind, rounds = dice.choice(PLANS)
    yield opening(dice, kind, rounds) | {"network": None}
    yield from dice.maybe(0.2, amending(cancel=True))
    yield amending(network="grid")
    yield from bidding(dice, rounds[0]["round"])
    yield amending(revenue_shares={"TO1": dice.randint(1, 3), "TO2": 1})
    yield do("register_participant", participant="Thin", credit_limit=dice.choice([0, 5000, 50_000]), **REASON)
    yield do("catch_up")


def reopened_auction(dice):
    kind, rounds = dice.choice(PLANS)
    first, path = rounds[0]["round"], dice.path()
    yield grant("A", 20, **path, **YEAR)
    yield opening(dice, kind, rounds)
    yield from bidding(dice, first)
    yield do("offer", auction=dice.name, round=first, holder="A", mw=10, price=dice.price(), **path, **REASON)
    yield do("catch_up")
    for result in dice.row("log", lambda row: row["type"] == "RoundCleared", auction=dice.name):
        yield [do("reverse", position=result["position"], **REASON), do("catch_up")]
    yield from dice.maybe(0.3, do("amend_auction", auction=dice.name, cancel=True, **REASON))
    for plan in rounds:
        yield from bidding(dice, plan["round"])
    yield from closing(dice, lambda: correcting(dice, first))


def auction_elsewhere(dice):
    def result(action, **more):
        awards = [{"participant": dice.choice(TRADERS), "mw": dice.mw(), **dice.path()} for _ in range(2)]
        by_point = {point: dice.price() for point in POINTS}
        return [do(action, auction=dice.name, round="1", prices=by_point, awards=awards, **more)]

    yield opening(dice, "reconfiguration", [{"round": "1", **dice.choice([NOVEMBER, DECEMBER])}])
    yield result("record_round")
    yield from closing(dice, lambda: result("correct_recorded_round", **REASON))


def publication(dice):
    report = {"auction": dice.name, "kind": "centralized", "round": "1", "source": "report.csv"}
    for version in (1, 2):
        edition = {**report, "version": version, "digest": f"{dice.name} {version}"}
        ends = {end: {"name": point} for end, point in dice.path().items()}
        award = {**ends, **WINTER, "mw": dice.mw(), "price": dice.price(), "side": dice.choice(["buy", "buy", "sell"])}
        nodal = [{"point": {"name": point}, **WINTER, "price": dice.price()} for point in POINTS]
        awards = do("record_published_awards", holder=dice.choice(TRADERS), awards=[award], **edition)
        yield from dice.sample([awards, do("record_published_prices", prices=nodal, **edition)], 2)


def settlement(dice):
    def congestion(start, end):
        cents = {point: lambda _: dice.randint(-3000, 9000) for point in POINTS}
        return prices(start, end, correct="simulated", **cents)

    term = dice.choice([NOVEMBER, NOVEMBER, DECEMBER])
    month, day = {"month": term["start"][:7], "at": "2018-01-05"}, dice.day(term["start"], 30)
    yield congestion(*term.values())
    yield do("settle_month", **month)
    yield congestion(day, day)
    yield do("settle_month", **month)
    yield from dice.maybe(0.5, do("finalize_month", **month))
    yield congestion(day, day)
    yield do("settle_month", **month)


def oversold_auction(dice):
    """A right turns up that a round should have left room for. The result is made again, or is left to stand."""
    where = {"auction": dice.name, "round": "1"}
    path = dice.path()
    rounds = [{"round": "1", **DECEMBER}]
    yield do("open_auction", auction=dice.name, kind="reconfiguration", network="grid", rounds=rounds)
    yield do("bid", bidder="A", mw=2000, price=5, **path, **where)
    yield do("clear_round", **where)
    yield do("grant", holder="B", kind="grandfathered_tcc", mw=dice.mw(), **path, **DECEMBER)
    yield dice.choice([do("catch_up"), do("let_stand", subject=dice.name, **REASON)])


STORIES = [
    oversold_auction,
    trading,
    administration,
    auction,
    amended_auction,
    reopened_auction,
    auction_elsewhere,
    publication,
    settlement,
]
