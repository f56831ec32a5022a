"""An amended sheet takes the place of the one recorded, and never doubles it."""

from dataclasses import replace

import pytest

from domain.core.errors import Refused
from ledger.inputs.imports import ImportOptions, Upload, read_import
from ledger.web.access.acting import batch_for
from ledger.web.access.identity import Identity
from ledger.write.batch import Batch
from tests.support.market import clear, do, line, monthly_auction, parties, transfer

ROUND = {"auction": "T", "round": "1"}


def send(market, kind, text, name="sheet.csv", again=False, **options):
    sources = read_import(kind, [Upload(name, text.encode())], ImportOptions(**options))
    return market.app.write(Batch.of(sources, "desk", again=again))


def portfolio(*mws, holder="A", named=False):
    rows = (f"{holder},X,Y,{mw},2017-11-01,2017-11-30,{f't{n}' * named}\n" for n, mw in enumerate(mws))
    return "holder,poi,pow,mw,start,end,tcc\n" + "".join(rows)


def bids(*prices, named=False):
    rows = (f"A,X,Y,{10 * n},{price},{f'b{n}' * named}\n" for n, price in enumerate(prices, 1))
    return "bidder,poi,pow,mw,price,bid\n" + "".join(rows)


def standing(market):
    return sorted((row["price"], row["bid"]) for row in market.report("bids") if row["status"] == "accepted")


@pytest.mark.parametrize("named", [False, True])
def test_a_portfolio_is_amended_back_and_forth(market, named):
    send(market, "holdings", portfolio(1, 2, 3, 4, named=named))
    with pytest.raises(Refused, match=r"v2\.csv mostly repeats sheet\.csv .* 3 rows kept, 1 taken out and 1 added"):
        send(market, "holdings", portfolio(1, 2, 3, 40, named=named), "v2.csv")
    for mws in (1, 2, 3, 40), (1, 2, 3), (1, 2, 3, 4):
        send(market, "holdings", portfolio(*mws, named=named), "v2.csv", replace=True)
        assert market.held("2017-11-15") == {"A": sum(mws)}
    assert not send(market, "holdings", portfolio(1, 2, 3, 4, named=named), replace=True).records
    with pytest.raises(Refused, match="--replace"):
        send(market, "holdings", portfolio(1, 2, 3, named=named))


def test_a_row_that_was_sold_may_be_repeated_but_not_dropped(market):
    send(market, "holdings", portfolio(5, 6, 7, named=True))
    market.apply(*parties("B"), transfer("A", "B", 5, tcc="t0", start="2017-11-01", end="2017-11-30"))
    send(market, "holdings", portfolio(5, 6, 8, named=True), replace=True)
    assert market.held("2017-11-15") == {"A": 14, "B": 5}
    with pytest.raises(Refused, match="drops or changes t0"):
        send(market, "holdings", portfolio(4, 6, 8, named=True), replace=True)


def test_other_sheets_and_typed_holdings_are_left_alone(market):
    market.apply(do("record_holding", holder="A", poi="X", pow="Y", mw=100, start="2017-11-01", end="2017-11-30"))
    send(market, "holdings", portfolio(1))
    send(market, "holdings", portfolio(1, holder="B"))
    send(market, "holdings", portfolio(20), "more.csv")
    send(market, "holdings", portfolio(2), replace=True)
    send(market, "holdings", portfolio(2) + "\n", again=True)
    assert market.held("2017-11-15") == {"A": 124, "B": 1}
    with pytest.raises(Refused, match="leave out --replace"):
        send(market, "holdings", portfolio(1, holder="C"), replace=True)


def test_a_sheet_that_does_not_say_where_it_began_is_known_by_its_write(market):
    market.apply(do("record_holding", holder="A", poi="X", pow="Y", mw=100, start="2017-11-01", end="2017-11-30"))
    (source,) = read_import("holdings", [Upload("old.csv", portfolio(1, 2).encode())], ImportOptions())
    market.app.write(Batch.of([replace(source, scope=None)], "desk"))
    send(market, "holdings", portfolio(1, 3), replace=True)
    assert market.held("2017-11-15") == {"A": 104}


@pytest.mark.parametrize("named", [False, True])
def test_bids_are_amended_until_their_round_clears(market, named):
    market.apply(*parties("A"), line(100), monthly_auction())
    send(market, "bids", bids(3, 4, 5, named=named), **ROUND)
    before = standing(market)
    with pytest.raises(Refused, match="--replace"):
        send(market, "bids", bids(13, 14, 15, named=named), "all new prices.csv", **ROUND)
    send(market, "bids", bids(3, 4, 6, named=named), replace=True, **ROUND)
    after = standing(market)
    assert (after[:2], after[2][0], after[2][1] == before[2][1]) == (before[:2], 6, named)
    market.apply(clear())
    with pytest.raises(Refused, match="drops or changes"):
        send(market, "bids", bids(3, 4, 7, named=named), replace=True, **ROUND)


def test_a_participant_amends_only_the_sheets_that_it_sent(market):
    def upload(text, **options):
        sources = read_import("bids", [Upload("sheet.csv", text.encode())], ImportOptions(**ROUND, **options))
        return market.app.write(batch_for(Identity(role="participant", participant="A", actor="A's desk"), sources))

    market.apply(*parties("A B"), line(100), monthly_auction())
    send(market, "bids", bids(3, 4) + "B,X,Y,5,9,\n", **ROUND)
    with pytest.raises(Refused, match="leave out --replace"):
        upload(bids(3, 5), replace=True)
    upload(bids(20, 21, named=True))
    upload(bids(20, 22, named=True), replace=True)
    assert [price for price, _ in standing(market)] == [3, 4, 9, 20, 22]


def test_an_off_peak_bid_needs_an_off_peak_round(market):
    rounds = [
        {"round": hours, "hours": hours, "start": "2017-11-01", "end": "2017-11-30"}
        for hours in ("on_peak", "off_peak")
    ]
    market.apply(*parties("A"), line(100), monthly_auction(rounds=rounds))
    sheet = "bidder,poi,pow,mw,price,Class\nA,X,Y,1,2,Off-Peak\n"
    with pytest.raises(Refused, match="row 2: the bid is for off-peak hours, but round on_peak sells on-peak hours"):
        send(market, "bids", sheet, auction="T", round="on_peak")
    send(market, "bids", sheet, auction="T", round="off_peak")
    assert len(standing(market)) == 1
