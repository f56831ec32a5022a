"""One market's year, in order of date, with every kind of right in play. The twins make their mistakes in it."""

from dataclasses import dataclass
from itertools import count

from tests.simulation.hostile_stories import RELEASED, SHAPES, TWO_YEARS, reverse_of, rounds
from tests.simulation.lawful_market import random_network
from tests.simulation.world import DECEMBER, LSES, OWNERS, POINTS, REASON, TRADERS, cast, part_of, path_of
from tests.support.market import NOVEMBER, YEAR, do, grant, prices

SHARES = {"TO1": 2, "TO2": 1}
OFF_THE_NETWORK = "V"
MONTHS = {"2017-11": NOVEMBER, "2017-12": DECEMBER}
WITH_FIXED_PRICE = "centralized", rounds((25, TWO_YEARS), (70, YEAR))


@dataclass
class Untaken:
    """This action would have been plausible here. A twin may take it by mistake."""

    action: dict


def perhaps(dice, chance, action):
    return action if dice.random() < chance else Untaken(action)


def is_traded(lot):
    return lot["owner"] == lot["primary_holder"] in TRADERS and lot["kind"] != "grandfathered_right"


def season(dice, with_finality):
    """Give each action with its date. The dice read the market, so take each action before asking for the next."""
    path = dice.path()
    names = (f"n{number}" for number in count(1))
    finality = 0.5 if with_finality else 0
    goes_on = dice.random() < 0.3
    chapters = [
        ("2009-02-01", founding(dice)),
        ("2009-02-01", ten_years(dice) if goes_on else ()),
        ("2017-02-01", endowment(dice, path, names)),
        ("2017-06-01", expansion(dice, path)),
        ("2017-07-03", before_the_auction(dice)),
        ("2017-07-20", conversion(dice, path)),
        ("2017-08-01", centralized_auction(dice, path, names)),
        ("2017-09-01", trading(dice)),
        ("2017-10-02", monthly_auction(dice, "R", NOVEMBER, path, names)),
        ("2017-10-04", dispute(dice)),
        ("2017-10-12", finalising(dice, finality, "finalize_auction", auction=["C", "R"])),
        ("2017-10-20", elsewhere(dice) if dice.random() < 0.4 else ()),
        ("2017-11-01", paying(dice)),
        ("2017-11-12", [do("run_deadlines")]),
        ("2017-11-14", changes(dice)),
        ("2017-11-20", monthly_auction(dice, "D", DECEMBER, path, names)),
        ("2017-11-28", finalising(dice, finality, "finalize_auction", auction=["D"])),
        ("2017-11-28", finalising(dice, finality, "finalize_fixed_price", tcc=["fp"])),
        ("2017-12-05", month_end(dice, "2017-11")),
        ("2017-12-20", finalising(dice, finality / 2, "finalize_month", month=["2017-11"])),
        ("2018-01-05", month_end(dice, "2017-12") if dice.random() < 0.3 else ()),
    ]
    if goes_on:
        chapters += [
            ("2018-06-01", leaving(dice)),
            ("2018-11-01", paying(dice)),
            ("2018-12-01", extension(dice)),
            ("2019-08-01", renewal(dice)),
        ]
    for day, steps in chapters:
        for step in steps:
            yield Untaken({"at": day} | step.action) if isinstance(step, Untaken) else {"at": day} | step


def founding(dice):
    yield from (each for each in cast() if each["participant"] != "Thin")
    yield do("register_participant", participant="Thin", credit_limit=dice.choice([500, 20_000]), signed_statement=True)
    grid = random_network(dice)
    weaker = [each._replace(rate_a_mw=each.rate_a_mw * 3 // 4) for each in grid["case"].branches]
    yield grid | {"network": "old", "case": grid["case"].model_copy(update={"branches": tuple(weaker)})}
    yield grid
    yield do("register_point", point=OFF_THE_NETWORK)
    yield perhaps(dice, 0.5, do("register_point", point="X", ptid="61001"))
    yield perhaps(dice, 0.2, do("record_nda", participant="A"))


def endowment(dice, path, names):
    for kind in ("grandfathered_tcc", "grandfathered_right", "etcnl", dice.choice(RELEASED)):
        holder = dice.choice(OWNERS if kind in RELEASED else TRADERS)
        where = path if kind == "etcnl" else dice.choice([path, reverse_of(path), dice.path()])
        more = dice.choice([TWO_YEARS, TWO_YEARS, YEAR]) | dice.some(winter_mw=dice.randint(5, 30))
        reducible = kind == "etcnl" and dice.random() < 0.6
        mw = dice.mw(150) + 20 if kind == "etcnl" else dice.mw(25)
        yield grant(holder, mw, kind, tcc=next(names), reducible=reducible, **where, **more)
    holding = {"holder": dice.choice(TRADERS), "mw": dice.mw(15), "hours": dice.choice(["all", "on_peak"])}
    yield perhaps(dice, 0.5, do("record_holding", tcc=next(names), **holding, **dice.path(), **dice.term()))
    yield perhaps(dice, 0.2, do("deny_right", participant=dice.choice(TRADERS), **dice.path(), **REASON))


def expansion(dice, path):
    def step(action, **fields):
        return do(action, expansion="x", **fields)

    is_shared = dice.random() < 0.3
    published = {"published": [{**path, "summer_mw": dice.randint(5, 20), "winter_mw": dice.randint(5, 20)}]}
    basis = dice.choice([published, published, {"before": "old", "after": "grid"}])
    asker = {"expander": "TO1" if is_shared else "DEV", "deliverability_upgrade": is_shared}
    yield step("request_incremental", paths=[path], **asker, **basis, at="2017-02-01")
    yield Untaken(step("deny_incremental", ground="uncertain_effect"))
    award = step("award_incremental", stage="final", in_service="2017-06-01", **basis if basis is published else {})
    if is_shared:
        yield award | {"shares": {"A": 0.5, "B": 0.25, "TO1": 0.25}}
        yield from (step("accept_incremental", participant=name, years=20) for name in ("A", "TO1"))
        yield step("reject_incremental", participant="B")
        yield perhaps(dice, 0.6, step("transfer_headroom", developer="DEV", shares={"A": 0.2}))
        yield perhaps(dice, 0.3, step("end_headroom"))
    else:
        yield award
        yield Untaken(step("reject_incremental"))
        yield step("accept_incremental", years=dice.randint(20, 50))


def before_the_auction(dice):
    east = {"interface": "EAST", **dice.path(), "shares": SHARES, **dice.some(summer_mw=60, winter_mw=50)}
    yield perhaps(dice, 0.7, do("allocate_residual", allocation="r", network="grid", interfaces=[east], **YEAR))
    yield from selling(dice, "direct_sale", lambda lot: lot["kind"] in RELEASED)
    for lot in dice.row("holdings", lambda row: row["kind"].startswith("grandfathered")):
        other = "grandfathered_tcc" if lot["kind"] == "grandfathered_right" else "grandfathered_right"
        yield perhaps(dice, 0.5, do("elect_grandfathered", holder=lot["owner"], tcc=lot["tcc"], kind=other))


def conversion(dice, path):
    agreement = {"holder": LSES[0], "mw": dice.randint(10, 90), **dice.choice([path, dice.path()])}
    has_right = dice.random() < 0.5
    if has_right:
        term = {"start": "2017-05-01", "end": "2017-10-31"}
        yield do("grant", kind="grandfathered_tcc", tcc="right", **agreement, **term)
    yield do("register_eta", eta="e", end="2017-10-31", **agreement, **{"right": "right"} if has_right else {})
    values = {f"2017-{month:02}-01": dice.randint(100, 110) for month in (1, 4)}
    yield perhaps(dice, 0.3, do("record_deflator", values=values, source="deflator.csv", digest="d"))
    terms = {"years": dice.choice([5, 10]), "start": "2017-11-01", "price": dice.randint(1, 300)}
    more = dice.some(revenue_shares=SHARES)
    yield do("convert_eta", eta="e", tcc="fp", mw=agreement["mw"], certified=True, network="grid", **terms, **more)


def opening(dice, auction, kind, plans, **more):
    terms = dice.some(revenue_shares=SHARES, mw_step=0.5, credit_floor_per_mw=2) | more
    return do("open_auction", auction=auction, kind=kind, rounds=plans, network="grid", owners_consent=True, **terms)


def centralized_auction(dice, path, names):
    shapes = [each for each in SHAPES[:-1] if each[0] == "centralized" and len(each[1]) < 5]
    kind, plans = WITH_FIXED_PRICE if dice.random() < 0.6 else dice.choice(shapes)
    has_share = plans is WITH_FIXED_PRICE[1]
    auction, lse = {"auction": "C"}, {"participant": LSES[1], "mw": dice.randint(2, 30)}
    yield opening(dice, "C", kind, plans, fixed_price_percent=5 if has_share else 0)
    yield from preparing(dice, path, **auction)
    if has_share:
        deadlines = {"notice_deadline": "2017-08-05", "nomination_deadline": "2017-08-09"}
        yield perhaps(dice, 0.3, do("set_fixed_price_deadlines", **deadlines, **auction))
        notice = {"zone": path["pow"], "pois": [path["poi"]], "certified": True, "average_load_mw": 999}
        yield do("notice_to_purchase", **notice, **lse, **auction)
    for plan in plans:
        yield from bidding(dice, path, names, plan, **auction)
        if has_share and plan is plans[0]:
            yield do("nominate_fixed_price", tcc="nh", **path, **lse, **auction)
            yield do("award_fixed_price", **auction)
    yield do("close_auction", **auction)


def preparing(dice, path, **auction):
    yield perhaps(dice, 0.3, do("post_timeline", conversion_deadline="2017-08-01", **auction))
    yield do("reduce", **auction)
    if dice.random() < 0.5:
        yield do("allocate_aars", load_shares={path["pow"]: {LSES[0]: 0.6}}, **auction)
        yield perhaps(dice, 0.8, do("convert_aars", participant=LSES[0], mw=dice.randint(1, 5), **path, **auction))
    if dice.random() < 0.5:
        pair = dice.path()
        yield do("allocate_rcrrs", pairs=[{**pair, "interface_revenue": SHARES}], **auction)
        yield perhaps(dice, 0.8, do("convert_rcrrs", participant="TO1", mw=dice.randint(1, 2), **pair, **auction))
    for lot in dice.row("holdings", lambda row: row["kind"] == "etcnl"):
        yield perhaps(dice, 0.5, do("convert_etcnl", tcc=lot["tcc"], mw=1, **auction))


def bidding(dice, path, names, plan, auction):
    where = {"auction": auction, "round": plan["round"]}
    for lot in dice.row("holdings", is_traded, on=plan["start"]):
        sale = {"holder": lot["owner"], "mw": part_of(dice, lot["mw"]), "bid": next(names), **path_of(lot), **where}
        sale |= dice.some(tcc=lot["tcc"])
        yield perhaps(dice, 0.6, dice.choice([do("offer", price=dice.price()), do("release")]) | sale)
    for _ in range(dice.randint(2, 4)):
        terms = {"bidder": dice.choice(TRADERS), "mw": dice.mw(300), "price": dice.price(), "bid": next(names)}
        yield do("bid", **terms, **dice.choice([path, path, dice.path()]), **where)
    yield perhaps(dice, 0.15, do("withdraw_bid", bid=terms["bid"], **where))
    yield do("clear_round", **where)


def monthly_auction(dice, auction, term, path, names):
    (plan,) = rounds((100, term))
    yield opening(dice, auction, "reconfiguration", [plan])
    yield from bidding(dice, path, names, plan, auction)
    yield do("close_auction", auction=auction)


def elsewhere(dice):
    awards = [{"participant": dice.choice(TRADERS), "mw": dice.mw(10), **dice.path()}]
    yield opening(dice, "E", "reconfiguration", rounds((100, DECEMBER)))
    yield do("record_round", auction="E", round="1", prices={point: dice.price() for point in POINTS}, awards=awards)
    yield do("close_auction", auction="E")


def selling(dice, action, is_for_sale):
    """A sale states all its terms, so that it means the same in both twins."""
    for lot in dice.row("holdings", is_for_sale, on="2017-11-20"):
        buyer = dice.choice([each for each in TRADERS if each != lot["owner"]])
        term = {"start": max(str(lot["start"]), dice.choice(["2017-11-01", "2017-11-18"])), "end": "2017-11-30"}
        terms = {"mw": part_of(dice, min(lot["mw"], 20)), "tcc": lot["tcc"], "hours": lot["hours"], **path_of(lot)}
        more = dice.some(price=dice.price()) | {"primary_holder": dice.random() < 0.6}
        yield perhaps(dice, 0.8, do(action, seller=lot["owner"], buyer=buyer, **term, **terms, **more))


def trading(dice):
    for _ in range(2):
        yield from selling(dice, "transfer", is_traded)
    yield from selling(dice, "direct_sale", lambda lot: lot["owner"] in OWNERS)
    for lot in dice.row("holdings", lambda row: row["owner"] != row["primary_holder"]):
        yield perhaps(dice, 0.6, do("elect_primary_holder", owner=lot["owner"], tcc=lot["tcc"], start="2017-11-20"))
    for lot in dice.row("holdings", is_traded):
        via = [dice.choice([point for point in POINTS + OFF_THE_NETWORK if point not in path_of(lot).values()])]
        yield perhaps(dice, 0.6, do("unbundle", holder=lot["owner"], tcc=lot["tcc"], via=via))
    sale = {"expansion": "x", "seller": "DEV", "buyer": dice.choice(TRADERS), "start": "2017-11-10"}
    whole = do("transfer_incremental", end="2018-04-30", primary_holder=True)
    yield perhaps(dice, 0.5, dice.choice([whole, do("assign_incremental")]) | sale)


def dispute(dice):
    if dice.random() < 0.5:
        yield do("open_dispute", dispute="d", auction="R", participant=dice.choice(TRADERS), **REASON)
        yield perhaps(dice, 0.5, do("resolve_dispute", dispute="d", outcome="denied", **REASON))
    yield perhaps(dice, 0.2, do("notify_owners", auction="R", round="1", text="simulated"))
    yield perhaps(dice, 0.2, do("post_notice", notice="news", kind="general", text="simulated"))


def finalising(dice, chance, action, **subjects):
    ((field, names),) = subjects.items()
    return (do(action, **{field: name}) for name in names if dice.random() < chance)


def paying(dice):
    for tcc in ("fp", "nh"):
        for award in dice.row("fixed-price", lambda row: row["mw"] * row["price"] > 0, tcc=tcc):
            yield perhaps(dice, 0.85, do("pay_fixed_price", tcc=tcc, amount=round(award["mw"] * award["price"], 2)))


def changes(dice):
    for start in dice.sample(["2017-11-15", "2017-12-10"], 2):
        load = {"to": dice.choice(LSES), "load_mw": dice.randint(10, 60), "total_load_mw": 100, "start": start}
        yield perhaps(dice, 0.5, do("reassign_load", tcc="nh" if load["to"] == LSES[0] else "fp", **load))
    for lot in dice.row("holdings", lambda row: row["kind"].startswith("grandfathered"), on="2017-11-20"):
        yield perhaps(dice, 0.4, do("terminate_agreement", tcc=lot["tcc"], end=dice.day("2017-11-20", 30), **REASON))
    for lot in dice.row("holdings", lambda row: row["owner"] in TRADERS, on="2017-11-25"):
        days = {"start": "2017-11-25", "end": "2017-11-30"}
        terms = {"holder": lot["owner"], "tcc": lot["tcc"], "mw": part_of(dice, lot["mw"]), "price": dice.price()}
        yield perhaps(dice, 0.3, do("retire", funded_by=SHARES, **terms, **days, **REASON))
    yield perhaps(dice, 0.6, do("record_outage", expansion="x", start="2017-11-07T08:00", end="2017-11-09T19:00"))
    yield from selling(dice, "transfer", lambda lot: is_traded(lot) or lot["owner"] in LSES)


def month_end(dice, month):
    yield from prices(
        *MONTHS[month].values(), **{point: dice.randint(-3000, 9000) for point in POINTS + OFF_THE_NETWORK}
    )
    yield perhaps(dice, 0.6, do("record_congestion_revenue", month=month, amount=dice.price(), shares=SHARES))
    yield do("settle_month", month=month)
    for _ in range(2):
        yield perhaps(dice, 0.5, do("record_payment", participant=dice.choice(TRADERS), amount=abs(dice.price())))


def ten_years(dice):
    yield do("register_eta", eta="old", holder=LSES[0], mw=8, end="2007-10-31", **dice.path())
    terms = {"mw": 8, "certified": True, "price": 10, "network": "grid", "start": "2009-05-01"}
    yield do("elect_ten_years", eta="old", tcc="ten", **terms)
    yield do("pay_fixed_price", tcc="ten", amount=800, in_advance=True)


def leaving(dice):
    yield do("offer_extension", tcc="ten", price=500, notice_deadline="2019-01-31")
    yield perhaps(dice, 0.4, do("surrender_fixed_price", tcc="fp", start="2018-11-01"))
    for share in dice.row("incremental-shares"):
        yield perhaps(dice, 0.5, do("terminate_incremental", expansion="x", holder=share["participant"]))


def extension(dice):
    buy = do("extend_fixed_price", extends="ten", tcc="ten+1", mw=dice.randint(1, 8), certified=True, network="grid")
    untaken, taken = dice.sample([buy, do("decline_extension", tcc="ten")], 2)
    yield from (Untaken(untaken), taken)


def renewal(dice):
    auction = {"auction": "N"}
    yield opening(dice, "N", "centralized", rounds((100, {"start": "2019-11-01", "end": "2020-10-31"})))
    yield do("notice_to_renew", tcc="nh", mw=1, certified=True, average_load_mw=999, **auction)
    yield do("clear_round", round="1", **auction)
    yield do("renew_fixed_price", renews="nh", tcc="nh+1", mw=1, **auction)
    yield do("close_auction", **auction)
