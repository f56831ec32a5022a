from pathlib import Path

import pytest

from domain.core.errors import Refused
from tests.support.capacity import SEASONS, annual_auction, etcnl, rows
from tests.support.market import NOVEMBER, YEAR, do, grant, line, network, owners, parties

OVERLOAD = "start end element limit_mw flow_mw excess_mw"


@pytest.fixture
def market(market):
    market.apply(*owners("TO"), *parties("A"), line(100))
    return market


def test_an_overload_is_listed_for_the_days_on_which_it_occurs(market):
    market.apply(grant("A", 130), grant("A", 40, poi="Y", pow="X", **NOVEMBER), etcnl("set", 500))
    assert rows(market, "feasibility", OVERLOAD) == [("2017-12-01", "2018-04-30", "branch 1", 100, 130, 30)]
    assert market.report("feasibility", month="2017-11") == []
    assert rows(market, "feasibility", "start end", on="2018-01-05") == [("2018-01-05", "2018-01-05")]


def test_flows_against_a_branch_are_negative_and_classes_of_hour_are_apart(market):
    back = {"holder": "A", "poi": "Y", "pow": "X", **NOVEMBER}
    market.apply(do("record_holding", mw=90, **back), do("record_holding", mw=15, hours="on_peak", **back))
    assert rows(market, "feasibility", "hours limit_mw flow_mw excess_mw") == [("on_peak", -100, -105, 5)]


def test_the_worst_contingency_is_named(market):
    market.apply(network("X Y", [(1, 2, 0.1, 100, 110), (1, 2, 0.1, 200)], contingencies="all"), grant("A", 150))
    assert rows(market, "feasibility", "element contingency limit_mw flow_mw") == [("branch 1", "branch 2", 110, 150)]


def test_an_auction_lends_its_seasonal_networks(market):
    market.apply(line(80, "hot"), line(100, "cold"), annual_auction(network=SEASONS), grant("A", 90, **YEAR))
    assert rows(market, "feasibility", "start excess_mw", auction="T") == [("2018-05-01", 10)]
    assert market.report("feasibility", network="cold") == []
    with pytest.raises(Refused, match="--network with one of cold, grid, hot"):
        market.report("feasibility")


def test_the_command_tests_a_proposal_and_records_nothing(market, tccledger):
    def check(*words, status=0):
        return tccledger("--db", market.location, "feasibility", *words, "--format", "csv", status=status)

    market.apply(etcnl("set", 50))
    empty = market.position
    market.apply(grant("A", 70))
    Path("wanted.csv").write_text("poi,pow,mw,start,end\nX,Y,45,2017-11-01,2017-11-30\n")
    Path("derated.yaml").write_text("- {action: correct_limit, network: grid, branch: 1, rate_a_mw: 60, reason: heat}")
    assert "Simultaneously feasible" in check().err
    assert [(row["end"], row["excess_mw"]) for row in check("wanted.csv", status=1).rows] == [("2017-11-30", "15")]
    assert check("wanted.csv", "--alone").rows == check("wanted.csv", "--as-of", empty).rows == []
    assert [row["excess_mw"] for row in check("--etcnl", status=1).rows] == ["20"]
    assert [row["excess_mw"] for row in check("derated.yaml", status=1).rows] == ["10"]
    assert "needs a FILE" in check("--alone", status=2).err
    assert market.position == empty + 1
