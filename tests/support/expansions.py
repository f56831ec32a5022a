"""Expansion x, which entered operation on 2017-06-01. A final award made in September takes effect on 2017-11-01."""

from tests.support.market import do, owners, parties, points

XY = {"poi": "X", "pow": "Y"}
YZ = {"poi": "Y", "pow": "Z"}


def mw(summer, winter=None, path=XY):
    return {**path, "summer_mw": summer, "winter_mw": summer if winter is None else winter}


def cast():
    return [*parties("DEV", roles=["expander"]), *parties("B C"), *owners("TO"), *points("X Y Z")]


def request(*published, **more):
    """As published, or else studied on the networks old and new."""
    paths = [{"poi": each["poi"], "pow": each["pow"]} for each in published] or [XY]
    basis = {"published": published} if published else {"before": "old", "after": "new"}
    fields = {"at": "2017-02-01", "expansion": "x", "expander": "DEV", "paths": paths, **basis}
    return do("request_incremental", **{**fields, **more})


def award(*published, **more):
    fields = {"expansion": "x", "stage": "final", "in_service": "2017-06-01", "published": published}
    return do("award_incremental", **{**fields, **more})


def accept(**more):
    return do("accept_incremental", **{"expansion": "x", "years": 20, **more})


def awarded(*published, **more):
    return [*cast(), request(*published), award(*published, **more), accept()]


def upgrade(*published, **more):
    """B has half of it, and C and TO a quarter each."""
    shares = {"B": "0.5", "C": "0.25", "TO": "0.25"}
    asked = request(*published, expander="TO", deliverability_upgrade=True)
    return [*cast(), asked, award(*published, **{"shares": shares, **more})]


def step(action, **fields):
    return do(action, expansion="x", **fields)


def outage(start="2017-11-20T10:00", end="2017-11-20T12:00", **more):
    return step("record_outage", start=start, end=end, **more)


def reverse(position):
    return do("reverse", position=position, reason="wrongly recorded")


def quantities(market, stage, season="summer", expansion="x"):
    rows = market.report("incremental")
    wanted = expansion, stage, season
    return [row["mw"] for row in rows if (row["expansion"], row["stage"], row["season"]) == wanted]


def shares(market, on, status="active"):
    rows = market.report("incremental-shares", on=on)
    return {row["participant"]: row["mw"] for row in rows if row["status"] == status}
