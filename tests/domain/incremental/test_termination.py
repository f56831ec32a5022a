import pytest

from tests.support.expansions import accept, award, awarded, cast, mw, request, reverse, step
from tests.support.market import bid, monthly_auction, network, transfer

TWO_YEARS = {"start": "2019-05-01", "end": "2021-04-30"}


def terminate(**more):
    return step("terminate_incremental", **more)


@pytest.fixture
def holding(market):
    market.apply(*awarded(mw(61)), network("X Y Z", [(1, 2, 0.1, 99), (2, 3, 0.1, 99)]))
    market.today = "2018-06-15"
    return market


def mw_on(market, *days):
    return [market.held(day).get("DEV", 0) for day in days]


def test_tccs_end_with_a_capability_period_a_year_after_the_notice(holding):
    for end in ("2019-04-30", "2019-11-30"):
        holding.refuses(terminate(end=end), saying="2019-10-31 at the earliest")
    holding.apply(terminate())
    assert mw_on(holding, "2019-10-31", "2019-11-01", "2030-01-01") == [61, 0, 0]
    notice = holding.report("incremental-terminations")[0]
    assert (str(notice["noticed"]), str(notice["start"]), notice["mw"]) == ("2018-06-15", "2019-11-01", 61)


def test_a_notice_of_exactly_one_year_is_enough(holding):
    holding.refuses(terminate(at="2018-11-01", end="2019-10-31"), saying="2020-04-30 at the earliest")
    holding.apply(terminate(at="2018-10-31", end="2019-10-31"))


def test_a_notice_is_irrevocable(holding):
    holding.apply(terminate(end="2021-04-30"))
    holding.refuses(terminate(), saying="irrevocable")
    holding.refuses(terminate(end="2025-04-30"), saying="nothing to terminate")


def test_only_a_whole_final_portfolio_terminates(market):
    market.apply(*cast(), request(mw(60)), award(mw(60), stage="temporary"), accept())
    market.refuses(terminate(), saying="no final award")
    market.apply(award(mw(60)), accept())
    market.refuses(terminate(portions=[50]), saying="all must end")
    market.refuses(terminate(portions=[25] * 4), saying="portions")


def test_termination_in_portions_takes_up_to_twelve_months(holding):
    holding.apply(terminate(portions=[50, 30, 20]))
    days = "2019-10-31", "2019-11-01", "2020-04-30", "2020-05-01", "2020-10-31", "2020-11-01"
    assert mw_on(holding, *days) == [61, 30, 30, 12, 12, 0]


def test_the_option_lapses_for_sold_mw_while_they_are_sold(holding):
    holding.apply(transfer("DEV", "B", 20, primary_holder=True, **TWO_YEARS))
    holding.refuses(terminate(holder="B"), saying="B has nothing to terminate")
    holding.apply(terminate())
    assert (holding.held("2021-04-30"), holding.held("2021-05-01")) == ({"B": 20}, {})


def test_an_assignee_has_the_option_for_its_own_share(holding):
    holding.apply(step("assign_incremental", seller="DEV", buyer="B", mw=20), terminate(holder="B"))
    assert (holding.held("2019-10-31"), holding.held("2019-11-01")) == ({"DEV": 41, "B": 20}, {"DEV": 41})


def bid_status(market, term, **path):
    name = f"A{market.position}"
    auction = monthly_auction(auction=name, kind="centralized", owners_consent=True)
    market.apply({**auction, "rounds": [{"round": "1", "percent": 100, **term}]}, bid("B", 1, 1, auction=name, **path))
    return market.report("bids", auction=name)[0]["status"]


def test_long_bids_at_prohibited_points_are_rejected_until_the_last_date(holding):
    holding.apply(terminate(portions=[50, 50], prohibited_points=["z"], prohibited=[["X", "Y"]]))
    notice = holding.position
    assert bid_status(holding, TWO_YEARS) == bid_status(holding, TWO_YEARS, poi="Z") == "rejected"
    assert "19.2.4.9.1" in holding.report("bids")[0]["reason"]
    assert bid_status(holding, {"start": "2019-11-01", "end": "2021-10-31"}) == "rejected"
    assert bid_status(holding, TWO_YEARS, poi="Y", pow="X") == "accepted"
    assert bid_status(holding, {"start": "2019-05-01", "end": "2020-04-30"}) == "accepted"
    assert bid_status(holding, {"start": "2020-05-01", "end": "2022-04-30"}) == "accepted"
    posted = [(row["poi"], row["pow"]) for row in holding.report("incremental-terminations") if row["mw"] is None]
    assert posted == [("X", "Y"), ("Z", None), (None, "Z")]
    holding.apply(reverse(notice))
    assert (bid_status(holding, TWO_YEARS), mw_on(holding, "2030-01-01")) == ("accepted", [61])
