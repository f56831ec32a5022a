"""Long reports are streamed and paged by other code than short ones. Here three rows count as long."""

import json

import pytest

from domain.auctions.orders import standings
from ledger.outputs import tables as output
from projections import querying
from tests.support.market import bid, clear, do, monthly_auction

DECEMBER = [{"round": "1", "percent": 100, "start": "2017-12-01", "end": "2017-12-31"}]
ROUND = {"auction": "T", "round": "1"}


@pytest.fixture(autouse=True)
def history(location, market, auction):
    market.apply(
        monthly_auction(auction="U", rounds=DECEMBER),
        bid("A", 10, 1, bid="withdrawn"),
        bid("A", 5, 1, auction="U", bid="b1"),
        bid("Nobody", 1, 1, bid="rejected"),
        bid("A", 20, 2, bid="corrected"),
        bid("A", 7, 3, bid="void"),
        do("withdraw_bid", **ROUND, bid="withdrawn"),
        do("correct_bid", **ROUND, bid="corrected", mw=25, reason="typo"),
        do("correct_bid", **ROUND, bid="void", void=True, reason="never sent"),
        bid("B", 1000, 1, bid="last"),
        clear(),
    )


def make_long(monkeypatch):
    monkeypatch.setattr(querying, "FIRST_ROWS", 3)
    monkeypatch.setattr(output, "CHUNK_ROWS", 2)
    monkeypatch.setattr(output, "SPOOL_BYTES", 10)


def test_the_report_and_its_count_agree_with_the_rules_at_every_position(market, site, monkeypatch):
    make_long(monkeypatch)
    for position in range(market.position - 14, market.position + 1):
        with market.app.view(position) as view:
            found = [each for name in "TU" for each in standings(view.books, name, "1").values()]
        reply = site.auditor.get("/api/reports/bids", as_of=position, limit=50)
        assert [(row["bid"], row["status"], row["mw"]) for row in reply.json()] == [
            (each.order.bid, each.status, str(each.order.mw)) for each in found
        ]
        assert reply.headers["X-Total-Count"] == str(len(found))


@pytest.mark.parametrize("filters", [{}, {"auction": "T"}])
def test_pages_and_streams_add_up_to_the_whole_report(site, monkeypatch, filters):
    whole = site.auditor.rows("bids", **filters)
    make_long(monkeypatch)
    pages = [site.auditor.rows("bids", offset=offset, limit=4, **filters) for offset in (0, 4, 8)]
    assert [row for page in pages for row in page] == whole
    streamed = site.auditor.get("/api/reports/bids", **filters)
    assert (streamed.json(), streamed.headers["X-Total-Count"]) == (whole, str(len(whole)))
    assert "corrected" in site.auditor.get("/reports/bids", **filters).text
    assert {row["participant"] for row in site.participant("A").rows("bids", limit=4, **filters)} == {"A"}


def test_a_command_prints_a_stream_as_it_would_a_table(market, tccledger, monkeypatch):
    def printed():
        commands = [("log",), *(("report", "bids", "--format", each) for each in ("table", "csv", "json"))]
        results = [tccledger("--db", market.location, *words) for words in commands]
        return [(each.out, each.err) for each in results]

    whole = printed()
    make_long(monkeypatch)
    assert printed() == whole
    assert len(json.loads(whole[-1][0])) == 7
    assert "7 rows" in tccledger("--db", market.location, "report", "bids", "-o", "bids.xlsx").err
