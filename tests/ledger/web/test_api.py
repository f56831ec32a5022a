import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from domain.registry import action_types
from ledger.store.database import DatabaseFailed
from ledger.store.events import OutcomeUnknown
from tests.support.faults import wait_until
from tests.support.market import bid, clear, do

pytestmark = pytest.mark.usefixtures("auction")


def test_every_api_route_needs_a_token_and_a_cookie_is_not_one(site):
    paths = site.client.get("/openapi.json").json()["paths"]
    routes = [(method, path) for path, methods in paths.items() for method in methods if path.startswith("/api")]
    assert len(routes) >= 6
    for method, path in routes:
        for headers in ({}, {"Authorization": "Bearer wrong"}, {"Cookie": site.operator.headers["Cookie"]}):
            reply = site.client.request(method, path.format(name="bids", position=1), headers=headers)
            assert (reply.status_code, reply.headers["www-authenticate"]) == (401, "Bearer")
    assert site.client.get("/health").json() == {"status": "ok"}


def test_the_tokens_identity_is_the_actor(site, market):
    id, token = site.service.tokens.create("participant", "A", "Dana")
    site.client.post("/api/actions", json=[bid("A", 1, 1)], headers={"Authorization": f"Bearer {token}"})
    assert market.report("log")[-1]["actor"] == f"A, Dana (participant token {id})"


def test_an_auditor_reads_and_tries_but_records_nothing(site, market):
    before = market.position
    site.auditor.act(bid("A", 1, 1), status=403)
    tried = site.auditor.act(bid("A", 60, 5000), clear(), route="/api/what-if")
    assert {row["participant"]: row["change"] for row in tried["changes"]}["A"] == "-259312.20"
    assert site.auditor.rows("bids")[0]["price"] == "4321.87"
    assert market.position == before


def test_a_refused_list_records_nothing_and_names_each_problem(site, market):
    before = market.position
    refusal = site.operator.act(bid("A", 1, 1), clear("9"), clear(auction="U"), status=422)
    assert [each.split(":")[0] for each in refusal["problems"]] == ["action 2", "action 3"]
    assert market.position == before


def test_a_rejected_bid_is_recorded_and_noted(site):
    recorded = site.operator.act(bid("A", 1, 1, pow="Z"))
    assert recorded["events"] == 1
    assert "unknown point 'Z'" in recorded["notes"][0]


def test_numbers_never_pass_through_a_float(site, market):
    body = json.dumps([bid("A", 1, "PRICE")]).replace('"PRICE"', "123456789.12345678901234")
    assert site.client.post("/api/actions", content=body, headers=site.operator.headers).status_code == 200
    assert market.report("bids", participant="A")[0]["price"] == Decimal("123456789.12345678901234")


def test_the_same_request_twice_is_two_bids_unless_it_has_a_key(site):
    assert [site.operator.act(bid("A", 1, 1))["events"] for _ in range(2)] == [1, 1]
    assert [site.operator.act(bid("A", 1, 1, key="k"))["events"] for _ in range(2)] == [1, 0]


@pytest.mark.parametrize("body", [b"", b"{}", b"[1]", b"[{", b"\xff\xfe\x00", b'[{"action": "bid", "mw": NaN}]'])
def test_a_malformed_body_is_refused(site, body):
    reply = site.client.post("/api/actions", content=body, headers=site.operator.headers)
    assert reply.status_code == 422
    assert reply.json()["problems"]


def test_no_request_can_name_a_file(site, market, tmp_path):
    case = tmp_path / "case.m"
    case.write_text("mpc.baseMVA = 100;\nmpc.bus = [1 3; 2 1];\nmpc.branch = [1 2 0 0.1 0 5 0 0 0 0 1];\n")
    action, before = do("load_network", network="other", case=str(case)), market.position
    assert "case is" in site.operator.act(action, status=422)["problems"][0]
    assert site.operator.submit("/uploads/actions", record="now", actions=json.dumps([action])).status_code == 422
    assert market.position == before


@pytest.mark.parametrize("send", [lambda body: body, lambda body: iter([body])], ids=["with a length", "in chunks"])
def test_a_body_over_the_limit_is_refused(site, send):
    site.service.most_body_bytes = 1000
    body = json.dumps([bid("A", 1, 1)] * 20).encode()
    reply = site.client.post("/api/actions", content=send(body), headers=site.operator.headers)
    assert reply.status_code == 413
    assert "1,000 bytes" in reply.text


@pytest.mark.parametrize("report", ["bids", "log"])
def test_pages_stay_at_one_position_while_the_ledger_grows(site, market, report):
    market.apply(*(bid("A", 1, price) for price in range(6)))
    whole, paged, url = site.auditor.rows(report), [], f"/api/reports/{report}?limit=3"
    while url:
        reply = site.auditor.get(url)
        assert reply.headers["x-total-count"] == str(len(whole))
        paged += reply.json()
        url = reply.links.get("next", {}).get("url")
        market.apply(bid("A", 1, 1))
    assert paged == whole


def test_rows_are_searched_and_sorted_as_numbers(site, market):
    market.apply(bid("A", 1, 9), bid("A", 1, 100), bid("A", 1, -5))
    assert [row["price"] for row in site.auditor.rows("bids", sort="-price")] == ["4321.87", "100", "9", "-5"]
    assert [row["bid"] for row in site.auditor.rows("bids", search="ACCEPTED 4321")] == ["b1"]
    newest = site.auditor.rows("log", sort="-position", limit=2, offset=1)
    assert [row["position"] for row in newest] == [market.position - 1, market.position - 2]


@pytest.mark.parametrize("spelling", ["as-of", "as_of"])
def test_a_report_is_read_as_of_a_position_and_stamped(site, market, spelling):
    reply = site.auditor.get("/api/reports/bids", **{spelling: market.position - 1})
    assert reply.json() == []
    assert reply.headers["x-ledger-hash"] == market.report("log")[-2]["hash"]


def test_a_report_downloads_as_csv_and_as_a_workbook(site, tmp_path):
    assert "4321.87" in site.auditor.get("/api/reports/bids", format="csv").text.splitlines()[1]
    (tmp_path / "bids.xlsx").write_bytes(site.auditor.get("/api/reports/bids", format="xlsx").content)
    assert 4321.87 in CalamineWorkbook.from_path(tmp_path / "bids.xlsx").get_sheet_by_index(0).to_python()[1]


@pytest.mark.parametrize(
    ("url", "status", "saying"),
    [
        ("/api/reports/bid", 404, "did you mean 'bids'"),
        ("/api/reports/bids?partcipant=A", 422, "did you mean 'participant'"),
        ("/api/reports/bids?participant=A&participant=B", 422, "twice"),
        ("/api/reports/bids?month=2017-11", 422, "has no --month"),
        ("/api/reports/log?month=2017-11", 422, "has no --month"),
        ("/api/reports/bids?output=/tmp/bids.csv", 422, "unknown field 'output'"),
        ("/api/reports/bids?sort=cost", 422, "unknown column"),
        ("/api/reports/bids?as-of=999", 422, "no position 999"),
        (f"/api/reports/log?since={10**20}", 422, "the limit"),
        ("/api/events/999", 404, "no event 999"),
        ("/api/explanation?line=1&tcc=T", 422, "give one of"),
    ],
)
def test_a_wrong_request_names_its_fault(site, url, status, saying):
    reply = site.auditor.get(url)
    assert reply.status_code == status
    assert saying in reply.json()["problems"][0]


def test_a_charge_is_explained_down_to_its_events(site, market):
    market.apply(bid("A", 60, 5000), clear())
    (charge,) = site.auditor.rows("charges", participant="A")
    explained = site.auditor.get("/api/explanation", line=charge["line"]).json()
    assert "60 MW x $4,321.87 = $259,312.20" in explained["lines"][0]
    types = {site.auditor.get(f"/api/events/{each}").json()["type"] for each in explained["events"]}
    assert types >= {"BidSubmitted", "RoundCleared", "TccAwarded"}


def test_every_action_has_a_schema(site):
    schemas = site.client.get("/openapi.json").json()["components"]["schemas"]
    assert set(schemas["Action"]["discriminator"]["mapping"]) == set(action_types())
    assert {"action", "bidder", "mw", "price"} <= set(schemas["Bid"]["required"])


def test_a_failed_database_is_not_named(site, monkeypatch):
    def fail(*_):
        raise DatabaseFailed("the database /srv/ledger.db failed")

    monkeypatch.setattr(site.service.ledger, "write", fail)
    assert "/srv" not in str(site.participant("A").act(bid("A", 1, 1), status=503))


def test_a_read_only_ledger_is_not_named(site, market):
    market.app.database = replace(market.app.database, read_only=True)
    assert site.participant("A").act(bid("A", 1, 1), status=422)["problems"] == ["this server's ledger is read-only"]


def test_a_write_of_unknown_outcome_is_called_so(site, monkeypatch):
    def fail(*_):
        raise OutcomeUnknown("the database was lost during the commit")

    monkeypatch.setattr(site.service.ledger, "write", fail)
    assert "not known whether" in str(site.participant("A").act(bid("A", 1, 1), status=503))


def test_concurrent_bids_are_neither_lost_nor_doubled(location, site, market):
    def send(client):
        for number in [*range(4), *range(4)]:
            site.operator.act(bid("A", 1, 1, bid=f"{client}-{number}", key=f"{client}-{number}"))

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(send, range(8)))
    names = [row["bid"] for row in market.report("bids", participant="A")]
    assert sorted(names) == [f"{client}-{number}" for client in range(8) for number in range(4)]


def test_readers_go_on_with_more_writers_waiting_than_there_are_threads(site, market):
    with ThreadPoolExecutor(50) as pool, market.app.writer.write_lock():
        writes = [pool.submit(site.operator.act, bid("A", 1, 1)) for _ in range(45)]
        wait_until(lambda: len(market.app.writer.queue) == len(writes))
        read = [(len(site.auditor.rows("bids")), site.auditor.get("/").status_code) for _ in range(3)]
    assert read == [(1, 200)] * 3
    assert all(each.result()["events"] for each in writes)
