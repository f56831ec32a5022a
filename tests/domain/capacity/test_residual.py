import pytest

from tests.support.capacity import SEASONS, etcnl, rows, six_month_auction
from tests.support.market import YEAR, bid, clear, do, grant, network, owners, parties

INTERFACES = [
    {"interface": "WEST", "branch": 1, "direction": 1, "min_mw": -300, "max_mw": 1000},
    {"interface": "EAST", "branch": 2, "direction": 1, "min_mw": -300, "max_mw": 600},
]


def chain(name, rating_mw=0):
    return network("X Y Z", [(1, 2, 0.1, rating_mw), (2, 3, 0.1, 0)], name, interfaces=INTERFACES)


def allocate(*interfaces, **more):
    return do("allocate_residual", **{"allocation": "R", "network": "grid", **YEAR, "interfaces": interfaces, **more})


def west(**more):
    return {"interface": "WEST", "poi": "X", "pow": "Y", "shares": {"TO": 1}, **more}


@pytest.fixture
def market(market):
    rights = grant("A", 200, pow="Z", winter_mw=150, **YEAR), grant("A", 50, "grandfathered_right", **YEAR)
    market.apply(*owners("TO OTHER"), *parties("A"), chain("grid"), *rights, etcnl("set", 100, **YEAR))
    return market


def test_the_study_flow_less_existing_rights_goes_to_the_owners_by_their_shares(market):
    east = {"interface": "EAST", "poi": "Y", "pow": "Z", "shares": {"OTHER": 1}}
    market.apply(allocate(west(summer_mw=900, winter_mw=951, shares={"TO": 0.75, "OTHER": 0.25}), east))
    assert rows(market, "residual-capacity", "interface season study_mw used_mw participant mw") == [
        ("WEST", "winter", 951, 300, "OTHER", 163),
        ("WEST", "winter", 951, 300, "TO", 488),
        ("EAST", "winter", 600, 150, "OTHER", 450),
        ("WEST", "summer", 900, 350, "OTHER", 138),
        ("WEST", "summer", 900, 350, "TO", 412),
        ("EAST", "summer", 600, 200, "OTHER", 400),
    ]
    summer = {"R/WEST/TO": 412, "R/WEST/OTHER": 138, "R/EAST/OTHER": 400}
    assert market.held("2018-07-01", by="tcc", kind="original_residual") == summer


def test_the_allocation_is_simultaneously_feasible(market):
    market.apply(chain("hot", 800), chain("cold"), allocate(west(), network=SEASONS))
    assert rows(market, "residual-capacity", "season residual_mw feasible_mw") == [
        ("winter", 700, 700),
        ("summer", 650, 450),
    ]


def test_against_the_interfaces_direction_existing_rights_add_room_but_etcnl_does_not(market):
    market.apply(allocate(west(poi="Y", pow="X")))
    assert rows(market, "residual-capacity", "used_mw residual_mw mw") == [(-300, 600, 500), (-350, 650, 550)]
    assert market.report("feasibility") == []


def test_the_next_centralized_auction_sells_them_for_their_owners(market):
    market.apply(allocate(west(shares={"OTHER": 1})), six_month_auction(), bid("A", 5000, 2), clear())
    assert market.owed() == {"A": -800 * 2, "OTHER": 700 * 2, "TO": 100 * 2}


def test_an_allocation_stays_the_same_unless_replaced_with_a_reason(market):
    market.apply(allocate(west()))
    market.refuses(allocate(west(), allocation="again"), saying="the allocation R stands")
    market.apply(allocate(west(shares={"TO": 50, "OTHER": 50}), reason="the owners voted"))
    assert market.held("2018-01-01", kind="original_residual") == {"TO": 350, "OTHER": 350}
    replacement = market.report("log", type="ResidualCapacityAllocated")[-1]
    market.apply(do("reverse", position=replacement["position"], reason="void"))
    assert market.report("residual-capacity") == []


@pytest.mark.parametrize(
    ("interface", "cause"),
    [
        (west(interface="WEDT"), "did you mean 'WEST'"),
        (west(poi="Y", pow="Z"), "does not cross the interface WEST"),
        (west(shares={"A": 1}), "lacks the role transmission_owner"),
        (west(shares={"TO": 0.5, "OTHER": 0.4}), "total 0.9"),
    ],
)
def test_a_wrong_allocation_is_refused(market, interface, cause):
    market.refuses(allocate(interface), saying=cause)


def test_a_replacement_cannot_be_dated_before_the_allocation(market):
    market.apply(allocate(west(), at="2017-09-10"))
    market.refuses(allocate(west(summer_mw=900), reason="a slip", at="2017-09-09"), saying="before event")
