import pytest

from tests.support.market import NOVEMBER, do, grant, network, parties, prices, transfer


def hold(poi, pow="Y", mw=1):
    return do("record_holding", holder="A", poi=poi, pow=pow, mw=mw, **NOVEMBER)


def priced(name, ptid, day="2017-11-01"):
    (action,) = prices(day, day, Y=100)
    return {**action, "points": [*action["points"], {"point": name, "ptid": ptid, "congestion": [0] * 24}]}


def test_a_point_answers_to_any_letter_case_and_to_its_ptid(market):
    market.apply(*parties("A"), do("register_point", point="West", ptid=61752), do("register_point", point="Y"))
    market.apply(grant("A", 1, poi="WEST"), grant("A", 2, poi="61752"))
    assert market.held("2017-11-01", "poi") == {"West": 3}
    market.refuses(do("register_point", point="west", ptid=1), saying="already has the PTID 61752")


def test_a_ptid_gains_its_name_and_stays_one_point_when_that_changes(market):
    market.apply(hold("7"), priced("OLD", "7"), priced("NEW", "7", "2017-11-02"), hold("new"))
    assert market.sums("rents", "poi", first="2017-11-01", last="2017-11-02") == {"OLD": 96}


def test_points_known_only_by_name_and_only_by_ptid_are_merged(market):
    market.apply(hold("7", mw=2), hold("WEST", mw=3), priced("WEST", "7"), transfer("A", "B", 5, poi="WEST"))
    assert market.held("2017-11-01") == {"B": 5}
    assert market.sums("rents", "poi", first="2017-11-01", last="2017-11-01") == {"WEST": 120}


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (
            {"points": [{"point": "X", "bus": 9, "place": "points.csv, row 2"}]},
            "row 2: point X lies on the unknown bus 9",
        ),
        ({"points": [{"point": "X", "bus": 3}]}, "cut off from the network"),
        ({"points": [{"point": "X", "bus": 1, "weight": 0}]}, "every weight of point X is zero"),
        ({"contingencies": [{"contingency": "c", "branch": 3}]}, "unknown branch 3"),
        ({"interfaces": [{"interface": "i", "branch": 1, "direction": 1, "min_mw": 2, "max_mw": 1}]}, "min_mw above"),
    ],
)
def test_a_faulty_network_table_is_refused_by_row(market, more, cause):
    market.refuses(network("X Y", [(1, 2, 0.1, 100), (3, 4, 0.1, 100)], **more), saying=cause)


def test_without_a_table_each_bus_is_a_point(market):
    market.apply(network("X Y", [(1, 2, 0.1, 100)], points=None))
    assert [row["point"] for row in market.report("points")] == ["1", "2"]
