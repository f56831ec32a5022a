from decimal import Decimal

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


def register(name, ptid, **more):
    return do("register_point", point=name, ptid=ptid, **more)


def november(*rows):
    """Rows as (name, PTID, cents an hour)."""
    days = prices(**NOVEMBER, **{str(ptid): cents for _, ptid, cents in rows})
    for day in days:
        for row, (name, ptid, _) in zip(day["points"], rows, strict=True):
            row.update(point=name, ptid=ptid)
    return days


SETTLE = do("settle_month", month="2017-11")
BY_PTID = november((None, 1, 0), (None, 2, 200), (None, 3, 50))
MEND = register("X", 1, reason="3 for 1")


@pytest.mark.parametrize(
    "history",
    [
        [register("X", 3), register("Y", 2), hold("X"), *BY_PTID],
        [*BY_PTID, register("X", 3), register("Y", 2), hold("X")],
        [hold("X"), *BY_PTID, register("X", 3), register("Y", 2)],
        [register("X", 3), hold("X"), *november(("WEST", 1, 0), ("Y", 2, 200), ("M", 3, 50))],
    ],
    ids=["imported under it", "named after the import", "merged by it", "given another's name by it"],
)
def test_a_wrong_ptid_is_corrected_and_the_month_follows(rules, history):
    """One MW earns $1.50 in each of 721 hours at the prices of PTID 3, and $2 at those of PTID 1."""
    rules.apply(*history, SETTLE)
    assert rules.owed() == {"A": Decimal("1081.50")}
    rules.apply(MEND)
    assert [row["subject"] for row in rules.report("stale")] == ["2017-11"]
    rules.apply(SETTLE, hold("3", mw=2), SETTLE)
    assert rules.owed() == {"A": 1442 + 2163}
    assert "point X" in {row["subject"] for row in rules.report("corrections")}


def test_two_points_that_had_each_others_ptids_get_their_own_prices(rules):
    rules.apply(register("X", 2), register("Y", 1), hold("X"), *BY_PTID, SETTLE)
    assert rules.owed() == {"A": -1442}
    rules.apply(MEND, register("Y", 2, reason="swapped"), SETTLE)
    assert rules.owed() == {"A": 1442}


def test_prices_that_came_by_name_stay_when_the_ptid_is_corrected(rules):
    rules.apply(register("X", 9), hold("X"), *november(("X", 9, 0), ("Y", 2, 200)), SETTLE, MEND)
    assert rules.report("stale") == []
    assert {row["point"]: row["ptid"] for row in rules.report("points")} == {"X": "1", "Y": "2"}


def test_a_month_has_no_price_until_those_of_the_right_ptid_are_imported(rules):
    rules.apply(register("X", 3), register("Y", 2), hold("X"), *november((None, 2, 200), (None, 3, 50)), SETTLE, MEND)
    rules.refuses(SETTLE, saying="missing on 2017-11-01 to 2017-11-30 at X")
    rules.apply(*november((None, 1, 0)), SETTLE)
    assert rules.owed() == {"A": 1442}


@pytest.mark.parametrize("first", [[], [register("X", 3)]], ids=["X into it", "into M"])
def test_two_named_points_that_a_wrong_ptid_merged_get_their_rights_back(rules, first):
    rules.apply(*first, hold("X"), hold("M", mw=2), *november(("M", 3, 50), ("Y", 2, 200)), register("X", 3))
    assert len(rules.held("2017-11-01", "poi")) == 1
    rules.apply(MEND, *november(("X", 1, 0)), SETTLE)
    assert rules.held("2017-11-01", "poi") == {"X": 1, "M": 2}
    assert rules.owed() == {"A": 1442 + 2163}


def test_a_sale_that_rests_on_a_wrong_merger_is_reversed_first(rules):
    rules.apply(hold("X"), hold("3"), register("X", 3), transfer("A", "B", 2, **NOVEMBER))
    rules.refuses(MEND, saying=f"first reverse event {rules.position}")
    rules.apply(do("reverse", position=rules.position, reason="r"), MEND)
    assert rules.held("2017-11-01", "poi") == {"X": 1, "3": 1}


def test_a_final_month_keeps_the_prices_of_a_wrong_ptid(rules):
    rules.apply(register("X", 3), register("Y", 2), hold("X"), *BY_PTID, SETTLE, do("finalize_month", month="2017-11"))
    rules.refuses(MEND, saying="2017-11 is final")


def test_a_merger_that_would_revise_a_settled_month_is_a_correction(rules):
    rules.apply(hold("X"), *prices(**NOVEMBER, X=50, Y=200), *november((None, 1, 0)), SETTLE)
    rules.refuses(register("X", 1), saying="register_point with a reason")
    rules.apply(MEND, SETTLE)
    assert rules.owed() == {"A": 1442}
