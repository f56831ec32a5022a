import pytest

from tests.support.market import (
    NOVEMBER,
    bid,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    offer,
    parties,
    prices,
    transfer,
)

FIRST_DAY = {"first": "2017-11-01", "last": "2017-11-01"}


def unbundle(tcc="t", **more):
    return do("unbundle", **{"holder": "A", "tcc": tcc, **more})


def legs(market, on="2017-11-01"):
    return [
        (row["tcc"], row["poi"], row["pow"], row["mw"]) for row in market.report("holdings", on=on, participant="A")
    ]


@pytest.fixture
def market(market):
    zones = {"WEST": None, "CITY": None, "X": "WEST", "Y": "CITY", "V": "WEST", "U": "NOWHERE"}
    registered = [do("register_point", point=point, zone=zone) for point, zone in zones.items()]
    market.apply(*parties("A B"), *registered, line(100), grant("A", 10, tcc="t"))
    return market


def test_by_default_the_legs_run_through_the_zones_and_pay_the_same(market):
    market.apply(*prices("2017-11-01", "2017-11-01", X=100, WEST=50, CITY=900, Y=1100))
    assert market.sums("rents", "tcc", **FIRST_DAY) == {"t": 10 * 24 * 10}
    market.apply(unbundle())
    assert legs(market) == [("t/1", "X", "WEST", 10), ("t/2", "WEST", "CITY", 10), ("t/3", "CITY", "Y", 10)]
    assert market.sums("rents", "tcc", **FIRST_DAY) == {"t/1": -120, "t/2": 2040, "t/3": 480}


@pytest.mark.parametrize(("poi", "pow", "route"), [("X", "V", "X WEST V"), ("WEST", "Y", "WEST CITY Y")])
def test_a_zone_is_passed_once(market, poi, pow, route):
    event = market.apply(grant("A", 5, poi=poi, pow=pow, tcc="u"), unbundle("u"))[-1]
    assert event.route == tuple(route.split())


def test_only_the_days_to_come_and_the_holders_own_mw_are_unbundled(market):
    market.apply(transfer("A", "B", 4, primary_holder=True), unbundle(via=["V"], at="2017-12-01"))
    assert legs(market, "2017-11-30") == [("t", "X", "Y", 6)]
    assert legs(market, "2017-12-01") == [("t/1", "X", "V", 6), ("t/2", "V", "Y", 6)]
    assert market.apply(unbundle(holder="B", via=["V"]))[0].legs == ("t/3", "t/4")


def test_a_leg_is_sold_by_itself_and_then_the_unbundling_cannot_be_reversed(market):
    market.apply(unbundle())
    undo = do("reverse", position=market.position, reason="asked in error")
    market.refuses(transfer("A", "B", 10, poi="WEST", pow="CITY"), undo, saying="sold on")
    market.apply(undo)
    assert legs(market) == [("t", "X", "Y", 10)]


def test_the_legs_take_the_same_room_in_an_auction(market):
    market.apply(unbundle(), monthly_auction(), bid("B", 500, 1), clear())
    assert market.sums("awards", "participant", "mw") == {"B": 90}


def test_a_final_month_is_not_unbundled(market):
    market.apply(
        *prices(**NOVEMBER, X=0, Y=1), do("settle_month", month="2017-11"), do("finalize_month", month="2017-11")
    )
    market.refuses(unbundle(), saying="2017-11 is final")
    market.apply(unbundle(start="2017-12-01"))


@pytest.mark.parametrize(
    ("actions", "cause"),
    [
        ([unbundle(holder="B")], "B owns no MW"),
        ([transfer("A", "B", 10), unbundle(holder="B")], "only its Primary Holder may unbundle t, and that is A"),
        ([monthly_auction(), offer("A", 1, 5), unbundle()], "on offer"),
        ([unbundle(via=["Y"])], "one of the TCC's own ends"),
        ([grant("A", 1, poi="WEST", pow="CITY", tcc="u"), unbundle("u")], "no zone lies between WEST and CITY"),
        ([grant("A", 1, poi="U", tcc="u"), unbundle("u")], "NOWHERE is not registered as a point"),
        ([grant("A", 1, "grandfathered_right", tcc="u"), unbundle("u")], "earns no Congestion Rent"),
        ([grant("A", 1, tcc="u", reducible=True), unbundle("u")], "subject to reduction"),
    ],
)
def test_a_wrong_request_is_refused(market, actions, cause):
    market.refuses(*actions, saying=cause)
