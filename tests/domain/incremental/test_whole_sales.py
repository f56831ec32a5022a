"""A sale of a whole award follows the award, and a sale of so many MW does not."""

import pytest

from tests.support.expansions import accept, award, cast, request, step
from tests.support.market import NOVEMBER, do, line, prices, transfer

CATCH_UP = do("catch_up")


def limit(mw, network="new"):
    return {**line(mw, network), "reason": "mistyped"}


def sale(seller="DEV", buyer="B", **more):
    return step("transfer_incremental", seller=seller, buyer=buyer, **more)


@pytest.fixture
def rules(rules):
    """The award is of 130 - 100 = 30 MW."""
    networks = [{**each, "at": "2017-01-01"} for each in (line(100, "old"), line(130, "new"))]
    rules.apply(*cast(), *networks, request(), award(), accept())
    return rules


def assert_up_to_date(rules):
    assert rules.report("stale") == []
    assert [each for each in rules.findings() if each.verdict != "proved"] == []


@pytest.mark.parametrize("term", [NOVEMBER, {}])
def test_a_sale_and_its_resale_follow_the_award_up_and_down(rules, term):
    rules.apply(sale(price=2, primary_holder=True, **term), sale("B", "C", **term))
    for limit_mw, mw in ((150, 50), (120, 20)):
        rules.apply(limit(limit_mw), CATCH_UP)
        assert (rules.held("2017-11-15"), rules.held("2017-11-15", "primary_holder")) == ({"C": mw}, {"B": mw})
        assert_up_to_date(rules)


def test_a_sale_is_stale_until_it_has_followed(rules):
    rules.apply(sale(**NOVEMBER), limit(150), do("catch_up", kind="incremental award"))
    assert [(row["kind"], row["subject"]) for row in rules.report("stale")] == [("holder", "x/final/1")]
    assert any("sold of a whole award" in each.detail for each in rules.findings())


def test_a_sale_may_come_to_have_more_lots_and_then_fewer(rules):
    """C's 30 MW of November leave DEV nothing in that month, until the award is of 50 MW."""
    rules.apply(transfer("DEV", "C", 30, **NOVEMBER), sale(end="2017-12-31"), limit(150), CATCH_UP)
    assert [rules.held(day) for day in ("2017-11-15", "2017-12-15")] == [{"B": 20, "C": 30}, {"B": 50}]
    assert_up_to_date(rules)
    rules.apply(limit(130), CATCH_UP)
    assert [rules.held(day) for day in ("2017-11-15", "2017-12-15")] == [{"C": 30}, {"B": 30}]
    assert_up_to_date(rules)


def test_a_later_termination_leaves_what_the_sale_comes_to_take(rules):
    rules.apply(sale(end="2019-12-31"), step("terminate_incremental", holder="DEV", at="2018-05-20"))
    rules.apply({**limit(150), "at": "2018-06-01"}, {**CATCH_UP, "at": "2018-06-01"})
    assert [rules.held(day) for day in ("2019-12-31", "2020-01-01")] == [{"B": 50}, {}]
    assert_up_to_date(rules)


def test_settled_rent_follows_the_sale(market):
    """November has 721 hours, at $2 a MW."""
    networks = [{**each, "at": "2017-01-01"} for each in (line(100, "old"), line(130, "new"))]
    market.apply(*cast(), *networks, request(), award(), accept(), sale(primary_holder=True, **NOVEMBER))
    settling = *prices("2017-11-01", "2017-11-30", X=0, Y=200), do("settle_month", month="2017-11")
    market.apply(*({**each, "at": "2017-12-02"} for each in (*settling, limit(150), CATCH_UP)))
    assert (market.owed(participant="B"), market.report("stale")) == ({"B": 50 * 721 * 2}, [])
