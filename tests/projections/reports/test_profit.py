"""One MW from X to Y earns $2 an hour. November has 721 hours, of which the first ten days have 241."""

from decimal import Decimal as D

import pytest

from projections.reporting import Query
from tests.support.fixed_price import SETUP, convert, eta, pay
from tests.support.market import (
    NOVEMBER,
    WINTER,
    bid,
    clear,
    do,
    grant,
    line,
    monthly_auction,
    offer,
    parties,
    points,
    prices,
    transfer,
)

DECEMBER = {"start": "2017-12-01", "end": "2017-12-31"}
PRICES = prices("2017-11-01", "2017-11-30", X=100, Y=300, Z=150)


def holding(mw, price, holder="A", **more):
    fields = {"holder": holder, "poi": "X", "pow": "Y", "mw": mw, "price": price, "tcc": "t", **NOVEMBER, **more}
    return do("record_holding", **fields)


def priced(name, at, price, term, hours="all"):
    return [
        do(
            "open_auction", at=at, auction=name, kind="reconfiguration", rounds=[{"round": "1", "hours": hours, **term}]
        ),
        do("record_round", at=at, auction=name, round="1", prices={"X": 0, "Y": price}),
    ]


def pnl(market, on, *columns):
    columns = columns or ("cost", "proceeds", "rent", "value", "profit")
    rows = market.report("pnl", on=on)
    return {(row["participant"], row["tcc"]): tuple(row[name] for name in columns) for row in rows}


@pytest.fixture
def november(market):
    market.apply(*parties("A B"), *PRICES)
    return market


def test_profit_is_rent_less_cost_once_the_term_is_over(november):
    november.apply(holding(10, 1000))
    assert pnl(november, "2017-12-01") == {("A", "t"): (10_000, 0, 14_420, 0, 4420)}


def test_rent_runs_to_the_day_before_and_the_rest_is_marked_by_its_days(november):
    november.apply(holding(10, 1000), *priced("nov", "2017-10-10", 900, NOVEMBER))
    assert pnl(november, "2017-11-11") == {("A", "t"): (10_000, 0, 4820, 6000, 820)}


def test_each_day_takes_the_latest_auction_that_had_cleared(november):
    november.apply(
        holding(1, 0, **WINTER),
        *priced("winter", "2017-09-10", 181, WINTER),
        *priced("dec", "2017-11-10", 310, DECEMBER),
    )
    assert pnl(november, "2017-11-01", "value", "marked_to") == {("A", "t"): (181, "winter round 1")}
    assert pnl(november, "2017-12-01", "value", "marked_to") == {("A", "t"): (430, "dec round 1; winter round 1")}


def test_all_hours_need_both_classes_priced(november):
    november.apply(holding(1, 0, **DECEMBER), *priced("on", "2017-10-10", 30, DECEMBER, "on_peak"))
    assert pnl(november, "2017-11-01", "value") == {("A", "t"): (None,)}
    november.apply(*priced("off", "2017-10-11", 12, DECEMBER, "off_peak"))
    assert pnl(november, "2017-11-01", "value") == {("A", "t"): (42,)}


def test_what_is_not_known_is_blank_and_so_is_the_profit(november):
    november.apply(holding(1, None), holding(1, 5, tcc="u", **WINTER), holding(1, 5, tcc="v", **DECEMBER))
    november.apply(*priced("dec", "2017-11-10", 310, DECEMBER))
    assert pnl(november, "2017-12-01") == {
        ("A", "t"): (None, 0, 1442, 0, None),
        ("A", "u"): (5, 0, 1442, None, None),
        ("A", "v"): (5, 0, 0, 310, 305),
    }
    assert november.app.report("pnl", Query(on="2017-12-01")).totals == ("proceeds", "rent")
    assert pnl(november, "2017-12-02", "profit", "note")["A", "v"] == (None, "24 hours have no Day-Ahead price")


def test_a_sale_gives_the_seller_proceeds_and_the_buyer_a_cost_from_its_date(november):
    november.apply(holding(10, 1000), transfer("A", "B", 4, price=700, primary_holder=True, at="2017-11-11"))
    assert list(pnl(november, "2017-11-10")) == [("A", "t")]
    assert pnl(november, "2017-12-01") == {
        ("A", "t"): (10_000, 2800, 14_420 - 3840, 0, 3380),
        ("B", "t"): (2800, 0, 3840, 0, 1040),
    }
    november.apply(do("reverse", position=november.position, reason="never made", at="2017-12-05"))
    assert pnl(november, "2017-12-01") == {("A", "t"): (10_000, 0, 14_420, 0, 4420)}


def test_what_was_typed_in_late_waits_for_the_purchase_that_it_rests_on(november):
    november.apply(
        holding(10, 900, at="2017-10-10"),
        transfer("A", "B", 4, price=700, start="2017-11-11", at="2017-12-10"),
        do("unbundle", holder="A", tcc="t", via=["Z"], start="2017-11-21", at="2017-12-10"),
    )
    assert pnl(november, "2017-10-09") == {}
    assert pnl(november, "2017-10-10", "cost", "proceeds")["B", "t"] == (2800, 0)


def test_both_parties_are_told_when_the_seller_kept_the_rent(november):
    november.apply(holding(10, 1000), transfer("A", "B", 4, price=700, at="2017-11-11"))
    assert pnl(november, "2017-12-01", "rent", "note") == {
        ("A", "t"): (14_420, "the rent includes that of MW which another owns"),
        ("B", "t"): (0, "the ISO pays the rent to another Primary Holder"),
    }


def test_released_capacity_has_no_proceeds_before_its_round(market):
    market.apply(*parties("A B"), line(10), grant("A", 10, tcc="g", kind="original_residual", **WINTER))
    rounds = [{"round": "1", "percent": 100, **WINTER}]
    market.apply(do("open_auction", auction="T", kind="centralized", rounds=rounds, owners_consent=True))
    market.apply(do("record_round", auction="T", round="1", prices={"X": 0, "Y": 7}, at="2017-09-20"))
    assert pnl(market, "2017-09-19") == {}
    assert pnl(market, "2017-09-20", "proceeds") == {("A", "g"): (70,)}


def test_published_rounds_count_from_the_day_posted_in_whatever_order_they_come(tccledger, tmp_path):
    for round, posted, price in ((2, "September 8", 300), (1, "September 1", 100)):
        report = tmp_path / f"round-{round}.csv"
        report.write_text(
            f'Nodal Price\nAutumn 2017\nRound {round}\n"Posted: {posted}, 2017"\n\n'
            "Start Date,End Date,PTID,PTID Name,Nodal Price\n"
            f"11/01/2017,04/30/2018,1,X,0\n11/01/2017,04/30/2018,2,Y,{price}\n"
        )
        tccledger("import", "nodal-prices", str(report))
    sheet = tmp_path / "holdings.csv"
    sheet.write_text("holder,poi,pow,mw,start,end\nA,X,Y,2,2017-11-01,2018-04-30\n")
    tccledger("import", "holdings", str(sheet))
    days = "2017-08-31", "2017-09-07", "2017-11-01"
    values = [tccledger("report", "pnl", "--on", day, "--format", "csv").rows[0]["value"] for day in days]
    assert values == ["", "200.00", "600.00"]
    tccledger("verify")


def test_a_sale_from_two_tccs_is_shared_by_their_mw(november):
    november.apply(holding(3, 10), holding(10, 10, tcc="u"), transfer("A", "B", 4, price=100, **NOVEMBER))
    found = pnl(november, "2017-12-01", "cost", "proceeds")
    assert found == {("A", "t"): (30, 300), ("A", "u"): (100, 100), ("B", "t"): (300, 0), ("B", "u"): (100, 0)}


def test_cost_follows_the_days_that_are_unbundled(november):
    november.apply(holding(10, 900), do("unbundle", holder="A", tcc="t", via=["Z"], start="2017-11-11"))
    assert pnl(november, "2017-12-01", "cost", "rent") == {
        ("A", "t"): (3000, 4820),
        ("A", "t/1"): (3000, 2400),
        ("A", "t/2"): (3000, 7200),
    }


def test_legs_carry_the_corrected_cost_of_an_award_whose_mw_did_not_change(market):
    market.apply(*parties("A"), line(10), *points("Z"), monthly_auction(), bid("A", 20, 5, bid="b"), clear())
    market.apply(do("unbundle", holder="A", tcc="T/1/b", via=["Z"]))
    market.apply(do("correct_bid", auction="T", round="1", bid="b", price=3, reason="r"), do("catch_up"))
    assert pnl(market, "2017-09-10", "cost") == {("A", "T/1/b"): (0,), ("A", "T/1/b/1"): (15,), ("A", "T/1/b/2"): (15,)}


def test_legs_carry_the_cost_of_a_holding_that_was_recorded_again(november):
    november.apply(holding(10, 900), do("unbundle", holder="A", tcc="t", via=["Z"]))
    november.apply(do("reverse", tcc="t", reason="r"), holding(10, 90))
    assert pnl(november, "2017-12-01", "cost") == {("A", "t"): (0,), ("A", "t/1"): (450,), ("A", "t/2"): (450,)}


def test_auctions_give_costs_and_proceeds_as_corrected(market):
    market.apply(*parties("A B"), line(10), grant("A", 10, tcc="g", **NOVEMBER), monthly_auction())
    market.apply(offer("A", 4, 1), bid("B", 9, 5, bid="b"), clear())
    market.apply(do("correct_round_prices", auction="T", round="1", prices={"Y": 4}, reason="r", at="2017-09-20"))
    assert pnl(market, "2017-09-10") == {("A", "g"): (0, 16, 0, 24, 40), ("B", "T/1/b"): (16, 0, 0, 16, 0)}


def test_a_fixed_price_tcc_is_valued_for_the_years_in_its_cost(market):
    market.today = "2018-01-15"
    market.apply(*SETUP, eta(), convert(), pay(50_000, "2018-05-01"), *points("X Y"))
    market.apply(*priced("year", "2018-04-01", D(1100), {"start": "2018-05-01", "end": "2019-04-30"}))
    assert pnl(market, "2018-05-01")["LSE", "fp"] == (50_000, 0, 0, 55_000, 5000)
