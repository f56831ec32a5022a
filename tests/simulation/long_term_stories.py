"""Stories of capacity, Fixed Price TCCs and Incremental TCCs."""

from tests.simulation.market_stories import bidding, closing, correcting, opening
from tests.simulation.world import LSES, OWNERS, REASON, TRADERS, grid, part_of, path_of
from tests.support.market import WINTER, YEAR, do, grant


def capacity(dice):
    auction, tcc, path, lse = {"auction": dice.name}, f"{dice.name}-etcnl", dice.path(), dice.choice(LSES)
    yield grant(dice.choice(OWNERS), dice.mw(500), "etcnl", tcc=tcc, reducible=True, **path, **YEAR)
    east = {"interface": "EAST", "poi": "W", "pow": "Y", "shares": {"TO1": 1, "TO2": 2}}
    yield from dice.maybe(0.4, do("allocate_residual", allocation=dice.name, network="grid", interfaces=[east], **YEAR))
    yield opening(dice, "centralized", [{"round": "1", "percent": 40, **YEAR}, {"round": "2", "percent": 60, **WINTER}])
    yield do("post_timeline", conversion_deadline="2017-09-01", **auction)
    yield do("reduce", **auction)
    yield from dice.maybe(0.7, do("allocate_aars", load_shares={path["pow"]: {lse: 0.6}}, **auction))
    pair = {**dice.path(), "interface_revenue": {"TO1": 3, "TO2": 1}}
    yield from dice.maybe(0.7, do("allocate_rcrrs", pairs=[pair], **auction))
    conversions = [
        do("convert_etcnl", tcc=tcc, mw=dice.randint(1, 5), **auction),
        do("convert_aars", participant=lse, mw=dice.randint(1, 9), **path, **auction),
        do("convert_rcrrs", participant="TO1", mw=dice.randint(1, 3), **path_of(pair), **auction),
    ]
    yield from dice.sample(conversions, 3)
    for round in "12":
        yield from bidding(dice, round)

    def corrections():
        for step in dice.row("log", lambda row: "Converted" in row["type"] or "Allocated" in row["type"], **auction):
            yield do("correct_capacity", **dice.some(position=step["position"]), **auction, **REASON)
        yield from correcting(dice, dice.choice("12"))

    yield from closing(dice, corrections)


def paying(dice, tcc, year):
    """A year's bill, paid on time, in part, late or in advance, with what may follow."""
    for award in dice.row("fixed-price", tcc=tcc):
        bill, due = round(award["mw"] * award["price"], 2), f"{year}-11-01"
        yield from dice.maybe(0.5, do("run_deadlines", at=due))
        amount, at = dice.choice([bill, bill, bill, bill // 2, 2 * bill]), dice.choice([due] * 4 + [f"{year}-12-20"])
        yield do("pay_fixed_price", tcc=tcc, amount=amount, in_advance=amount > bill, at=at)
        later = {"tcc": tcc, "at": f"{year + 1}-01-10"}
        load = {"to": LSES[award["participant"] == LSES[0]], "load_mw": dice.randint(5, 100), "total_load_mw": 100}
        yield from dice.maybe(0.3, do("reassign_load", start=dice.day(f"{year + 1}-02-01", 200), **load, **later))
        change = dice.choice([{"price": abs(dice.price())}, {"mw": award["mw"] // 2}])
        yield from dice.maybe(0.3, do("correct_fixed_price", **change, **later, **REASON))
        yield from dice.maybe(0.3, do("refund_fixed_price", amount=bill // 10, **later, **REASON))
        yield from dice.maybe(0.3, do("finalize_fixed_price", **later))


def converting(dice, end):
    eta, mw = {"eta": dice.name, "at": f"{end[:4]}-09-01"}, dice.randint(4, 40)
    yield do("register_eta", holder=dice.choice(LSES), mw=mw + 5, end=end, **dice.path(), **eta)
    yield from dice.maybe(0.5, do("amend_eta", mw=mw, **eta, **REASON))
    shares = dice.some(revenue_shares={"TO1": 1, "TO2": 2})
    return {**eta, "tcc": dice.name, "mw": mw, "certified": True, "price": abs(dice.price()), **shares}


def historic(dice):
    terms = yield from converting(dice, "2017-10-31")
    values = {f"2017-{month:02}-01": dice.randint(100, 110) for month in (1, 4, 7)}
    yield do("record_deflator", values=values, source="deflator.csv", digest=dice.name)
    yield do("convert_eta", years=dice.choice([5, 10]), start="2017-11-01", **terms)
    yield from paying(dice, dice.name, 2017)
    yield from dice.maybe(0.4, do("surrender_fixed_price", tcc=dice.name, start="2018-11-01", at="2018-08-01"))
    yield from paying(dice, dice.name, 2018)
    yield do("run_deadlines", at=dice.day("2018-11-01", 500))
    yield do("finalize_fixed_price", tcc=dice.name, at="2020-06-01")


def extension(dice):
    terms = yield from converting(dice, "2007-10-31")
    yield do("elect_ten_years", start="2009-05-01", **terms | {"at": "2009-02-01"})
    for award in dice.row("fixed-price", tcc=dice.name):
        total = 10 * round(award["mw"] * award["price"], 2)
        yield do("pay_fixed_price", tcc=dice.name, amount=total, in_advance=True, at="2009-02-01")
    yield do("offer_extension", tcc=dice.name, price=500, notice_deadline="2019-01-31", at="2018-06-01")
    mw = part_of(dice, terms["mw"])
    buy = do("extend_fixed_price", extends=dice.name, tcc=f"{dice.name}+1", mw=mw, certified=True)
    yield dice.choice([buy, do("decline_extension", tcc=dice.name)]) | {"at": "2018-12-01"}


def non_historic(dice):
    auction, path, lse = {"auction": dice.name}, dice.path(), dice.choice(LSES)
    notice = {"mw": dice.randint(2, 30), "certified": True, "average_load_mw": 5000}
    rounds = [{"round": "1", "percent": 25, **YEAR, "end": "2019-10-31"}, {"round": "2", "percent": 70, **YEAR}]
    yield opening(dice, "centralized", rounds, fixed_price_percent=5)
    yield do("set_fixed_price_deadlines", notice_deadline="2017-09-01", nomination_deadline="2017-09-09", **auction)
    yield do("notice_to_purchase", participant=lse, zone=path["pow"], pois=[path["poi"]], **notice, **auction)
    yield from bidding(dice, "1")
    yield do("nominate_fixed_price", participant=lse, tcc=dice.name, mw=notice["mw"], **path, **auction)
    yield do("award_fixed_price", **auction)
    yield from bidding(dice, "2")
    yield from closing(dice, lambda: correcting(dice, dice.choice("12")))
    for year in (2017, 2018):
        yield from paying(dice, dice.name, year)
    renewal = {"auction": f"{dice.name}+1", "at": "2019-08-01"}
    third_year = {"round": "1", "percent": 100, "start": "2019-11-01", "end": "2020-10-31"}
    yield opening(dice, "centralized", [third_year]) | renewal
    yield do("notice_to_renew", tcc=dice.name, **notice | {"mw": 1}, **renewal)
    yield do("clear_round", round="1", **renewal)
    yield do("renew_fixed_price", renews=dice.name, tcc=f"{dice.name}+1", mw=1, **renewal)


def expansion(dice):
    def step(action, **fields):
        return do(action, expansion=dice.name, **fields)

    path, shared, studied = dice.path(), dice.random() < 0.4, dice.random() < 0.4
    published = {"published": [{**path, "summer_mw": dice.randint(20, 80), "winter_mw": dice.randint(20, 80)}]}
    if studied:
        yield grid(dice.randint(420, 500), dice.name)
    basis = {"before": "grid", "after": dice.name} if studied else published
    asker = {"expander": "TO1" if shared else "DEV", "deliverability_upgrade": shared}
    yield step("request_incremental", paths=[path], **asker, **basis, at="2017-02-01")
    yield from dice.maybe(0.15, step("deny_incremental", ground="uncertain_effect"))
    terms = {"in_service": "2017-06-01", **({} if studied else published)}
    if shared:
        yield step("award_incremental", stage="final", shares={"A": 0.5, "B": 0.25, "TO1": 0.25}, **terms)
        yield [step("accept_incremental", participant=name, years=20) for name in ("A", "TO1")]
        yield step("reject_incremental", participant="B")
        elected = dice.choice([{}, {"reserved_share": 0.1, "years": 20}])
        yield step("transfer_headroom", developer="DEV", shares={"A": 0.2}, **elected)
        yield from dice.maybe(0.5, step("end_headroom"))
    else:
        temporary = step("award_incremental", stage="temporary", **terms), step("accept_incremental")
        yield from dice.maybe(0.3, *(each | {"at": "2017-06-01"} for each in temporary))
        yield step("award_incremental", stage="final", **terms)
        yield step("accept_incremental", years=dice.randint(20, 50))
        sale = {"seller": "DEV", "buyer": dice.choice(TRADERS), **dice.some(start=dice.day())}
        whole = step("transfer_incremental", end="2018-04-30", **sale, **dice.some(primary_holder=True))
        yield from dice.sample([whole, step("assign_incremental", **sale, **dice.some(mw=10))], 2)
    for _ in range(2):
        start, end = sorted([f"{dice.day()}T08:00", f"{dice.day()}T19:00"])
        yield step("record_outage", start=start, end=end, at="2018-01-15")
    for share in dice.row("incremental-shares", lambda row: row["expansion"] == dice.name):
        yield step("terminate_incremental", holder=share["participant"], at="2018-06-15")
    yield from dice.undo("Outage", "Incremental")


STORIES = [capacity, historic, extension, non_historic, expansion]
