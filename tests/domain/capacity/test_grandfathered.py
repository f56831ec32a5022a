import pytest

from tests.support.capacity import REDUCE, six_month_auction
from tests.support.market import bid, clear, do, grant, line, monthly_auction, parties, prices, transfer


def elect(kind="grandfathered_tcc", **more):
    return do("elect_grandfathered", **{"holder": "A", "tcc": "eta", "kind": kind, **more})


def terminate(end):
    return do("terminate_agreement", tcc="eta", end=end, reason="ended by consent")


@pytest.fixture
def market(market):
    market.apply(*parties("A B"), line(100), grant("A", 60, "grandfathered_right", tcc="eta", reducible=True))
    return market


def test_rights_earn_rent_from_the_day_that_they_become_tccs(market):
    market.apply(elect(start="2017-11-02"), *prices("2017-11-01", "2017-11-02", X=0, Y=100))
    assert market.sums("rents", "participant", first="2017-11-01", last="2017-11-02") == {"A": 60 * 24}


def test_the_election_is_made_once_unless_it_is_reversed(market):
    market.apply(elect())
    market.refuses(elect("grandfathered_right"), saying="one-time election for eta was made")
    market.apply(do("reverse", position=market.position, reason="never asked for"))
    assert market.held("2018-01-01", by="kind") == {"grandfathered_right": 60}
    market.apply(elect())


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (elect(at="2017-12-01", start="2017-11-30"), "prospective"),
        (elect(holder="B"), "B does not hold all of eta"),
        (elect("grandfathered_right"), "already a Grandfathered Right"),
        (elect(tcc="other"), "no Grandfathered Right or TCC named 'other'"),
    ],
)
def test_a_wrong_election_is_refused(market, action, cause):
    market.refuses(action, saying=cause)


def test_a_tcc_that_was_partly_sold_cannot_become_a_right(market):
    market.apply(grant("A", 10, tcc="sold"), transfer("A", "B", 1, tcc="sold"))
    market.refuses(elect("grandfathered_right", tcc="sold"), saying="does not hold all")


def test_the_election_closes_two_weeks_before_the_first_centralized_auction(market):
    market.apply(six_month_auction(at="2017-09-15"))
    market.refuses(elect(at="2017-09-02"), saying="the deadline was 2017-09-01")
    market.apply(elect(at="2017-09-01"))


def sold_in(market, start, end):
    auction = {"auction": start}
    rounds = [{"round": "1", "start": start, "end": end}]
    market.apply(monthly_auction(rounds=rounds, **auction), bid("B", 500, 1, **auction), clear(**auction))
    return market.sums("awards", "participant", "mw", **auction)["B"]


def test_an_expired_agreements_capacity_returns_to_the_auction(market):
    assert sold_in(market, "2018-04-01", "2018-04-30") == 40
    assert sold_in(market, "2018-05-01", "2018-05-31") == 100


def test_a_terminated_agreements_capacity_returns_after_its_last_day(market):
    market.apply(terminate("2017-11-30"))
    assert sold_in(market, "2017-11-01", "2017-11-30") == 40
    assert sold_in(market, "2017-12-01", "2017-12-31") == 100
    market.refuses(terminate("2017-12-31"), saying="runs on or after 2018-01-01")


def test_undoing_a_cut_does_not_revive_a_terminated_agreement(market):
    market.apply(line(50), six_month_auction(), REDUCE, terminate("2017-11-30"))
    market.refuses(REDUCE, saying="would bring back MW of eta")


def test_the_log_gives_both_seasons_of_a_grant(market):
    (granted,) = market.apply(grant("A", 80, winter_mw=100, tcc="seasonal"))
    assert "80 MW" in granted.summary()
    assert "100 MW in winter" in granted.summary()
