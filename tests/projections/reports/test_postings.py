from decimal import Decimal

import pytest

from domain.core.errors import Refused
from tests.support.market import (
    WINTER,
    Market,
    bid,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    network,
    offer,
    owners,
    parties,
    transfer,
)


def posted(market, on, name="posted-bids"):
    return sorted(row["price"] for row in market.report(name, on=on))


def test_each_bid_is_posted_three_months_after_its_own_submission(market):
    market.apply(*parties("A"), line(100), monthly_auction(), bid("A", 1, 5, at="2017-08-31"), bid("A", 1, 6))
    assert [posted(market, on) for on in ("2017-11-29", "2017-11-30", "2017-12-01")] == [[], [5], [5, 6]]
    assert posted(market, None) == [5, 6]


def test_a_bid_of_today_is_not_posted(market):
    market.apply(*parties("A"), line(100), monthly_auction(), bid("A", 1, 5, at=None))
    assert market.report("posted-bids") == []


def test_under_the_older_rule_bids_are_posted_six_months_after_the_auction(market):
    market.apply(*parties("A"), line(100), monthly_auction(bid_masking="six_months"), bid("A", 1, 5), clear())
    assert posted(market, "2020-01-01") == []
    market.apply(do("close_auction", auction="T", at="2017-09-10"))
    assert [posted(market, on) for on in ("2018-03-09", "2018-03-10")] == [[], [5]]


def test_a_pseudonym_follows_its_bidder_over_time_and_does_not_come_from_its_name(market, tmp_path):
    opening = *parties("ALPHA BRAVO"), line(100), monthly_auction(), bid("ALPHA", 1, 1, bid="ALPHA-1")
    market.apply(*opening, bid("BRAVO", 1, 2), *parties("ALPHA", name="Alpha Ltd"))
    market.apply(monthly_auction(auction="U"), bid("ALPHA", 1, 3, auction="U"))
    rows = market.report("posted-bids")
    masks = {row["price"]: row["bidder"] for row in rows}
    assert masks[1] == masks[3] != masks[2]
    assert "ALPHA" not in str(rows)
    other = Market(tmp_path / "other.db")
    with other.app:
        other.apply(*opening)
        assert other.report("posted-bids")[0]["bidder"] != masks[1]


def test_only_bids_that_stand_are_posted_and_offers_apart(market):
    market.apply(*parties("A"), line(100), grant("A", 9), monthly_auction(), offer("A", 1, 7), offer("A", 1))
    market.apply(bid("A", 1, 1, bid="kept"), bid("A", 1, 2, bid="gone"), bid("STRANGER", 1, 3))
    market.today = "2017-09-20"
    market.apply(do("withdraw_bid", auction="T", round="1", bid="gone"))
    market.apply(do("correct_bid", auction="T", round="1", bid="kept", price=4, reason="a slip"))
    assert (posted(market, "2017-12-01"), posted(market, "2017-12-01", "posted-offers")) == ([4], [7])


def test_direct_and_secondary_sales_are_posted_unless_reversed(market):
    market.apply(*parties("A B"), *owners("TO"), line(100), grant("TO", 50))
    market.apply(transfer("TO", "A", 20, action="direct_sale", price=3, **WINTER))
    market.apply(transfer("A", "B", 5, at="2017-10-02", **WINTER), transfer("A", "B", 1, **WINTER))
    market.apply(do("reverse", position=market.position, reason="reported twice"))
    rows = [
        tuple(row[name] for name in ("kind", "seller", "buyer", "mw", "price")) for row in market.report("posted-sales")
    ]
    assert rows == [("direct_sale", "TO", "A", 20, 3), ("secondary", "A", "B", 5, None)]
    assert market.sums("posted-sales", "kind", "mw", first="2017-10-01") == {"secondary": 5}


def test_a_rounds_point_prices_and_awards_are_posted(market):
    market.apply(*parties("A"), line(100), monthly_auction(), bid("A", 150, 5), clear())
    assert {row["point"]: row["price"] for row in market.report("prices", round="1")} == {"X": 0, "Y": 5}
    (award,) = market.report("awards", round="1")
    assert [award[name] for name in ("participant", "poi", "pow", "mw", "price")] == ["A", "X", "Y", 100, 5]


def test_prohibited_paths_are_posted(market):
    market.apply(line(100), monthly_auction(prohibited=[["y", "x"]]), monthly_auction(auction="U"))
    assert market.report("prohibited-paths") == [{"auction": "T", "poi": "Y", "pow": "X"}]


def test_limits_are_those_of_the_network_as_corrected(market):
    rows = [{"interface": "EAST", "branch": n, "direction": 1, "min_mw": -50, "max_mw": 80.5} for n in (1, 2)]
    outages = [{"contingency": "tower", "branch": 2}]
    grid = network("X Y", [(1, 2, 0.1, 100, 120), (1, 2, 0.1, 0)], interfaces=rows, contingencies=outages)
    market.apply(grid, line(5, "spare"), monthly_auction())
    market.apply(do("correct_limit", network="grid", interface="EAST", min_mw=-60, reason="a new study"))
    (interface,) = market.report("interface-limits")
    names = "1 to 2, circuit 1; 1 to 2, circuit 2"
    assert list(interface.values()) == ["grid", "EAST", -60, Decimal("80.5"), "1:+1 2:+1", names]
    with pytest.raises(Refused, match="did you mean 'grid'"):
        market.report("branch-limits", network="grd")
    branches = market.report("branch-limits", auction="T")
    assert [(row["normal_mw"], row["emergency_mw"], row["contingencies"]) for row in branches] == [
        (100, 120, ""),
        (None, None, "tower"),
    ]
