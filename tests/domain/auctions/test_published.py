from decimal import Decimal as D

import pytest

from domain.core.errors import Refused
from ledger.inputs.imports import ImportOptions, Upload, read_import
from ledger.write.batch import Batch
from tests.support.market import bid, do, line, monthly_auction, parties, transfer

CENTRALIZED = "Autumn 2017\nCentralized TCC Auction\nRound 6 - Six Month TCCs"
MONTHLY = "Winter 2017-2018\nBalance-of-Period TCC Auction\nNovember 2017"
WINTER, NOVEMBER, DECEMBER = "11/01/2017,04/30/2018", "11/01/2017,11/30/2017", "12/01/2017,12/31/2017"
HEADERS = {
    "awards": "POI,POI Name,POI Zone,POW,POW Name,POW Zone,Award Type,TCCs Awarded,MCP ($/TCC-Period Duration)",
    "nodal-prices": "PTID,PTID Name,Zone,Nodal Price ($/TCC-Period Duration)",
}


def award(mw, price=10, kind="Bid", term=WINTER):
    return f"{term},101,X,WEST,102,Y,LONGIL,{kind},{mw},{price}"


def nodal(price, term=WINTER):
    return f"{term},102,Y,LONGIL,{price}"


def publish(market, kind, *rows, title=CENTRALIZED, version=1, **options):
    body = "".join(f"1,{row}\n" for row in rows)
    text = f"Report\n\n{title}\nVersion #{version}\n\nPeriod ID,Start Date,End Date,{HEADERS[kind]}\n{body}"
    upload = Upload("r.csv", f"{text}\nReport Created:,10/08/2017 01:44:21\n".encode())
    sources = read_import(kind, [upload], ImportOptions(**{"holder": "ME", **options}))
    return market.app.write(Batch.of(sources, "tester"))


def rows(market, report, *columns):
    return [tuple(row[column] for column in columns) for row in market.report(report)]


def test_identical_rows_are_separate_awards_and_offers_sell_nothing_that_is_held(market):
    publish(market, "awards", award(5), award(5), award(3, 10, "Offer"))
    assert rows(market, "awards", "auction", "round", "side", "mw", "amount") == [
        *[("autumn-2017", "6", "buy", 5, -50)] * 2,
        ("autumn-2017", "6", "sell", 3, 30),
    ]
    assert market.held("2017-11-01") == {"ME": 10}


def test_a_later_version_corrects_and_an_earlier_one_is_skipped(market):
    publish(market, "awards", award(5), award(7))
    publish(market, "awards", award(5, 12), version=3)
    late = publish(market, "awards", award(99), version=2)
    assert "version 3" in late.notes[0]
    assert (market.held("2017-11-01"), market.owed()) == ({"ME": 5}, {"ME": -60, "UNALLOCATED": 60})


def test_the_same_version_with_other_content_needs_a_reason(market):
    publish(market, "awards", award(5), award(7))
    assert not publish(market, "awards", award("7.0"), award(5)).records
    with pytest.raises(Refused, match="--correct"):
        publish(market, "awards", award(6))
    publish(market, "awards", award(6), correct="wrong rows")
    assert market.held("2017-11-01") == {"ME": 6}


def test_a_correction_leaves_a_later_sale_of_the_tcc_standing(market):
    publish(market, "awards", award(2), award(7))
    market.apply(*parties("B"), transfer("ME", "B", 6, tcc="autumn-2017/6/published-2"))
    publish(market, "awards", award(7, 11), version=2)
    assert market.held("2017-11-01") == {"ME": 1, "B": 6}
    with pytest.raises(Refused):
        publish(market, "awards", award(5), version=3)


def test_holders_prices_and_rounds_add_up_in_any_order(market):
    publish(market, "awards", award(5))
    publish(market, "nodal-prices", nodal("10.01"))
    publish(market, "awards", award(2), holder="YOU")
    publish(market, "nodal-prices", nodal(30, "11/01/2017,10/31/2018"), title=CENTRALIZED.replace("6 - Six", "1 - 12"))
    publish(market, "nodal-prices", nodal(11), version=2)
    assert market.owed() == {"ME": -50, "YOU": -20, "UNALLOCATED": 70}
    assert sorted(rows(market, "prices", "round", "point", "price")) == [("1", "Y", 30), ("6", "Y", 11)]


def test_a_balance_of_period_round_grows_to_the_months_published(market):
    publish(market, "awards", award(5, term=NOVEMBER), title=MONTHLY)
    publish(market, "nodal-prices", nodal(1, NOVEMBER), nodal("-2.5", DECEMBER), title=MONTHLY)
    assert rows(market, "prices", "auction", "round", "price") == [
        ("november-2017", "1", 1),
        ("november-2017", "1", D("-2.5")),
    ]
    assert str(market.report("rounds")[0]["end"]) == "2017-12-31"


def test_a_final_auction_takes_no_later_version(market):
    publish(market, "awards", award(5))
    market.apply(do("close_auction", auction="autumn-2017"))
    market.apply(do("finalize_auction", auction="autumn-2017", at="2017-10-01"))
    with pytest.raises(Refused, match="final"):
        publish(market, "awards", award(6), version=2)


def test_a_round_planned_here_takes_published_results_only_while_it_has_no_bids(market):
    market.apply(*parties("A"), line(10), monthly_auction(), monthly_auction(auction="U"), bid("A", 1, 1))
    publish(market, "awards", award(5, term=NOVEMBER), auction="U", round="1")
    assert market.held("2017-11-01") == {"ME": 5}
    with pytest.raises(Refused, match="is run in this ledger"):
        publish(market, "awards", award(5, term=NOVEMBER), auction="T", round="1")


@pytest.mark.parametrize(
    ("kind", "body", "more", "cause"),
    [
        ("awards", [award(5)], {"holder": None}, "--holder"),
        ("awards", [award(5)], {"title": ""}, "--auction and --round"),
        ("awards", [award(5, kind="Swap")], {}, "row 9: award type 'Swap'"),
        ("nodal-prices", [nodal(1), nodal(2)], {}, "two prices"),
        ("nodal-prices", [nodal(1), nodal(2, NOVEMBER)], {}, "overlap"),
    ],
)
def test_a_doubtful_report_is_refused(market, kind, body, more, cause):
    with pytest.raises(Refused, match=cause):
        publish(market, kind, *body, **more)
