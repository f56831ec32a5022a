import pytest

from tests.support.capacity import allocate_rcrrs, convert_rcrrs, rows, six_month_auction
from tests.support.market import bid, clear, do, grant, line, owners, parties, transfer

BONDS = "it would jeopardize Local Furnishing Bonds"


def deny(participant="A", **more):
    return do("deny_right", participant=participant, poi="X", pow="Y", reason=BONDS, **more)


@pytest.fixture
def market(market):
    market.apply(*owners("TO"), *parties("A B"), line(100), six_month_auction())
    return market


def test_a_denied_bid_is_rejected_with_the_reason_and_an_open_one_is_withdrawn(market):
    market.apply(bid("A", 10, 9), bid("A", 10, 1, poi="Y", pow="X"), deny(), bid("A", 10, 9), bid("B", 10, 5), clear())
    bids = rows(market, "bids", "status awarded_mw reason")
    assert [each[:2] for each in bids] == [("withdrawn", 0), ("accepted", 10), ("rejected", 0), ("accepted", 10)]
    assert all(BONDS in reason and "2009 edition, 2B" in reason for _, _, reason in bids[::2])


def test_a_denied_right_cannot_be_gained_by_any_route(market):
    market.apply(grant("B", 10), allocate_rcrrs(), deny(), deny("TO"))
    eta = do("register_eta", eta="old", holder="A", poi="X", pow="Y", mw=5, end="2017-10-31")
    conversion = do("convert_eta", eta="old", tcc="f", mw=5, years=5, start="2017-11-01", certified=True, price=1)
    for route in ([grant("A", 1)], [transfer("B", "A", 1)], [convert_rcrrs(1)], [eta, conversion]):
        market.refuses(*parties("A", roles=["lse"]), *route, saying=BONDS)


def test_a_denial_leaves_other_days_and_what_is_already_held(market):
    market.apply(grant("A", 10, tcc="old"), deny(end="2017-11-30"))
    assert "keeps what it already holds on that path: old" in market.notes[0]
    market.apply(grant("A", 5, start="2017-12-01"), transfer("A", "B", 4, tcc="old"))
    assert market.held("2017-12-01") == {"A": 11, "B": 4}


def test_a_lifted_denial_stays_on_record(market):
    market.apply(deny())
    denied = market.position
    market.apply(do("reverse", position=denied, reason="bond counsel agrees"), grant("A", 1))
    assert rows(market, "denials", "reason status lifted_because") == [(BONDS, "lifted", "bond counsel agrees")]
    assert rows(market, "denials", "status", as_of=denied) == [("in_force",)]
