"""Sound histories of the long-term rights, with the fields and turns that the stored ledgers lack."""

import json
from datetime import UTC, datetime

from ledger.format.lines import GENESIS
from ledger.store.lines import encode
from tests.support import capacity as cap
from tests.support import expansions as ex
from tests.support import fixed_price as fp
from tests.support.market import (
    YEAR,
    MemoryMarket,
    bid,
    centralized,
    clear,
    do,
    grant,
    line,
    network,
    owners,
    parties,
    prices,
)

REASON = {"reason": "a mistake"}


def capacity():
    """Three sets share a line of 1,100 MW into the zone Y, whose buses are P and Q."""
    rows = [{"point": name, "bus": 1, "zone": "X"} for name in "GH"] + [{"point": "X", "bus": 1}]
    rows += [{"point": "Y", "bus": bus} for bus in (2, 3)] + [{"point": "P", "bus": 2}, {"point": "Q", "bus": 3}]
    west = {"interface": "WEST", "branch": 1, "direction": 1, "min_mw": -1100, "max_mw": 1100}
    grid = network("", [(1, 2, 0.1, 1100), (2, 3, 0.1, 5000)], points=rows, interfaces=[west])
    shares = {"interface": "WEST", "poi": "X", "pow": "Y", "shares": {"TO": 2, "TO2": 1}, "summer_mw": 200}
    return [
        *(*owners("TO TO2"), *parties("A B"), *parties("BLUE", roles=["lse"]), grid),
        grant("A", 110, "grandfathered_right", tcc="eta", **YEAR),
        do("elect_grandfathered", at="2017-08-01", holder="A", tcc="eta", kind="grandfathered_tcc"),
        do("terminate_agreement", tcc="eta", end="2018-08-31", reason="by consent"),
        do("allocate_residual", allocation="R", network="grid", interfaces=[shares | {"winter_mw": 150}], **YEAR),
        *(cap.etcnl(poi, mw, poi=poi, reducible=True, **YEAR) for poi, mw in (("G", 700), ("H", 400))),
        grant("A", 200, tcc="table-1", reducible=True, **YEAR),
        do("transfer", seller="A", buyer="B", tcc="table-1", poi="X", pow="Y", mw=70, primary_holder=True),
        cap.annual_auction(reservation_cap_percent=4),
        do("post_timeline", auction="T", conversion_deadline="2017-09-01", bidding_starts="2017-09-08"),
        *(cap.REDUCE, cap.convert_etcnl("H", 25), cap.allocate_rcrrs("YX"), cap.convert_rcrrs(10, poi="Y", pow="X")),
        *(cap.allocate_aars(), cap.convert_aars(10, poi="G"), cap.REDUCE | {"disaggregate": {"H": {"P": 1, "Q": 2}}}),
        *(bid("A", 5000, 10, "year"), bid("B", 50, 20, "year")),
        do("deny_right", participant="B", poi="X", pow="Y", reason="tax-exempt bonds"),
        clear("year"),
    ]


def historic():
    """An ETA Agent converts 50 MW, of which 40 fit, at a computed price. Its LSE then loses load, and defaults."""
    auctions = [(80, 9000), (20, 11000)], [(100, 12000)], [(100, 14000)], [(100, 16000)]
    starts = "2016-05-01", "2016-11-01", "2017-05-01", "2017-11-01"
    actions = [
        *(*fp.SETUP, *parties("AGENT", roles=["eta_agent"]), fp.deflator(y2015=100, y2016=102, y2017=105)),
        *fp.congestion(),
        *(each for start, rounds in zip(starts, auctions, strict=True) for each in fp.past_auction(start, *rounds)),
        *(line(40), grant("AGENT", 5, tcc="g", end="2018-05-31")),
        fp.eta(holder="AGENT", on_behalf_of="LSE", transmission_owner="TO1", right="g", end="2018-05-31", winter_mw=60),
        do("amend_eta", eta="e", end="2018-04-30", **REASON),
        fp.convert(years=5, price=None, revenue_shares={"TO1": 2, "TO2": 1}),
        do("correct_fixed_price", tcc="fp", mw=30, **REASON),
        do("correct_fixed_price", tcc="fp", mw=38, **REASON),
        *prices("2017-07-01", "2017-07-01", correct="reissued", X=0, Y=300),
        do("correct_fixed_price", tcc="fp", **REASON),
        do("open_dispute", dispute="d", tcc="fp", participant="LSE", **REASON),
        do("resolve_dispute", dispute="d", outcome="denied", **REASON),
        fp.convert(tcc="second", years=5, start="2023-05-01", mw=30),
        fp.pay(100_000, "2018-05-01"),
        do("refund_fixed_price", tcc="fp", amount=1, at="2018-05-02", **REASON),
        fp.reassign(33, "2018-08-01", at="2018-05-03"),
        fp.run("2018-05-20"),
    ]
    return [{"at": "2018-01-15"} | each for each in actions]


def elections():
    """Both elections of 2008, and an offer of extension that gets no answer."""
    of_2008 = {"eta": "e", "certified": True, "at": "2009-01-05"}
    return [
        *(*fp.SETUP, line(100), fp.eta(end="2008-06-30", notice_deadline="2009-02-01", at="2008-06-01")),
        fp.convert(mw=30, years=5, start="2008-11-01", at="2008-07-01"),
        fp.pay(150_000, "2008-11-01", in_advance=True),
        do("elect_ten_years", tcc="rest", replaces="fp", mw=30, **of_2008),
        do("elect_ten_years", tcc="late", start="2009-05-01", mw=20, **of_2008),
        fp.pay(150_000, "2009-01-06", tcc="rest", in_advance=True),
        do("surrender_fixed_price", tcc="late", start="2010-05-01", at="2009-01-06"),
        fp.pay(20_000, "2009-05-01", tcc="late"),
        *fp.past_auction("2018-05-01", (75, 800), (25, 1200)),
        do("offer_extension", tcc="rest", notice_deadline="2018-07-31", at="2018-06-04"),
        fp.run("2018-08-01"),
    ]


def late_facts():
    """Load moves, and the old LSE defaults. Its payments, and a second move, are recorded after the deadlines ran."""
    return [
        *(*fp.SETUP, line(100), fp.eta(), fp.convert(), fp.pay(50_000, "2018-05-01")),
        do("surrender_fixed_price", tcc="fp", start="2024-05-01", at="2018-06-01"),
        *(fp.reassign(40, "2019-06-01", at="2019-04-01"), fp.pay(20_000, "2019-05-02", "fp/NEW"), fp.run("2019-06-01")),
        *(fp.pay(20_000, "2019-05-03"), fp.pay(30_000, "2019-05-04"), fp.run("2020-06-01")),
        fp.reassign(50, "2020-05-01", at="2020-04-01"),
    ]


def refitted():
    """A line of 45 MW was typed as 30. The award grows, with its move of load and its surrender. A payment bounces."""
    may = {"at": "2018-05-02"}
    return [
        *(*fp.SETUP, line(30), fp.eta(), fp.convert(), fp.reassign(40, "2019-05-01"), fp.run("2018-05-01")),
        do("surrender_fixed_price", tcc="fp", start="2024-05-01", at="2018-05-01"),
        *(line(45) | REASON | may, do("catch_up", **may), fp.pay(45_000, "2018-05-02")),
        do("finalize_fixed_price", tcc="fp", **may),
        *(do("refund_fixed_price", tcc="fp", amount=45_000, **REASON, **may), fp.run("2018-06-01")),
    ]


def non_historic():
    """Two LSEs nominate 100 MW, and share the 50 MW that fit. One renews, and the other misses a payment."""
    notice = {"auction": "T", "zone": "Y", "pois": ["X"], "certified": True, "average_load_mw": 100}
    path, renewal = {"auction": "T", "poi": "X", "pow": "Y"}, {"auction": "U", "at": "2020-02-03"}
    rounds = ("1", 20, {"start": "2018-05-01", "end": "2020-04-30"}), ("2", 75, fp.year_from("2018-05-01"))
    return [
        *(*fp.SETUP, line(1000), centralized(*rounds, fixed_price_percent=5, revenue_shares={"TO1": 1})),
        grant("LSE", 40, **fp.year_from("2018-05-01")),
        do("notice_to_purchase", participant="LSE", mw=80, limit_mw=70, **notice),
        do("notice_to_purchase", participant="NEW", mw=40, **notice),
        *(bid("B", 500, 3000), clear()),
        do("nominate_fixed_price", participant="LSE", tcc="fp", mw=60, **path),
        do("nominate_fixed_price", participant="NEW", tcc="fq", mw=40, **path),
        do("award_fixed_price", auction="T"),
        *(fp.pay(1000, "2018-04-30", tcc="fq"), fp.pay(84_000, "2018-05-01", in_advance=True), fp.run("2018-05-02")),
        centralized(("1", 100, fp.year_from("2020-05-01")), **renewal),
        do("notice_to_renew", tcc="fp", mw=25, certified=True, average_load_mw=100, **renewal),
        *(bid("B", 2000, 10, **renewal), clear(**renewal)),
        do("renew_fixed_price", renews="fp", tcc="fp+1", mw=20, **renewal),
    ]


def incremental():
    """An Expansion x of one path, from its temporary award to its termination, and an Expansion y of two paths."""

    def chain(name, first_mw, second_mw):
        return network("X Y Z", [(1, 2, 0.1, first_mw), (2, 3, 0.1, second_mw)], name)

    networks = chain("old", 100, 100), chain("new", 160.7, 100), chain("half", 125, 100), chain("newer", 200, 130)
    of_y = [
        ex.request(paths=[ex.XY, ex.YZ], before="new", after="newer", expected_in_service="2017-07-01"),
        ex.award(in_service="2017-07-01", accept_by="2017-10-01", life_years=30),
        ex.accept(years=25),
        ex.step("transfer_incremental", seller="DEV", buyer="C", start="2017-11-01", end="2018-04-30"),
    ]
    return [
        *(*ex.cast(), *networks, ex.request(), ex.award(stage="temporary"), ex.accept(years=None)),
        *(ex.award(partial_outages={"one": "half"}, limit_approved="2017-06-15"), ex.accept()),
        ex.step("assign_incremental", seller="DEV", buyer="B", mw=20, winter_mw=15, price=100),
        ex.step("terminate_incremental", portions=[50, 50], prohibited_points=["X"], prohibited=[["Y", "Z"]]),
        *(each | {"expansion": "y"} for each in of_y),
        *prices("2017-11-01", "2017-11-30", X=100, Y=lambda hour: 100 * hour.hour, Z=2500),
        *(ex.outage(state="one"), do("settle_month", month="2017-11")),
    ]


def left_to_stand():
    """A line of 80 MW was sold as 100. The result stands, and so the auction can be final."""
    return [
        *(*parties("A B"), line(100), centralized(("1", 100, YEAR)), bid("A", 60, 5), bid("B", 70, 4), clear()),
        *(do("close_auction", auction="T"), line(80) | REASON, do("let_stand", subject="T", **REASON)),
        do("finalize_auction", auction="T", at="2017-09-20"),
    ]


STORIES = {
    story.__name__: story
    for story in (left_to_stand, capacity, historic, elections, late_facts, refitted, non_historic, incremental)
}


def told(name):
    """Give a market in which the story has happened, under today's rules."""
    market = MemoryMarket()
    for action in STORIES[name]():
        market.apply(action)
    return market


def bodies_of(market):
    """Give its events as an export has them."""
    now = datetime.now(UTC)
    return [json.loads(encode(record, now, GENESIS, record.nonce)[1])["event"] for record in market.ledger.log.records]
