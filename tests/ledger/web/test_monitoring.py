import json
import logging

import pytest
from prometheus_client.parser import text_string_to_metric_families

from ledger.web.request_log import LOG
from tests.support.faults import sql
from tests.support.market import bid, clear

pytestmark = pytest.mark.usefixtures("auction")


def scrape(site):
    families = text_string_to_metric_families(site.auditor.get("/metrics").text)
    return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}


def test_metrics_count_writes_solves_and_refusals(market, site):
    site.participant("A").act(bid("A", 50, 5))
    site.operator.act(clear())
    site.operator.act(clear(auction="Missing"), status=422)
    found = scrape(site)
    assert found["tccledger_position",] == market.position
    assert found["tccledger_projection_lag_events",] == 0
    assert (found["tccledger_write_seconds_count",], found["tccledger_solve_seconds_count",]) == (3, 1)
    assert 0 < found["tccledger_solve_seconds_sum",] < found["tccledger_write_seconds_sum",]
    assert found["tccledger_refusals_total", "unknown_name"] == 1
    assert found["tccledger_requests_total", "/api/actions", "200"] == 2


def test_the_lag_shows_projections_that_are_behind(market, site):
    sql(market, "DROP TABLE projection_progress")
    assert scrape(site)["tccledger_projection_lag_events",] == market.position


def test_metrics_are_for_staff(site):
    assert site.client.get("/metrics").status_code == 401
    assert site.participant("A").get("/metrics").status_code == 403


def test_the_request_log_says_who_did_what_and_holds_no_secret_or_bid(site, caplog):
    bidder, link = site.participant("A"), site.service.sessions.new_link("me")
    with caplog.at_level(logging.INFO, LOG.name):
        bidder.act(bid("A", 73, "9876.54", bid="hush"))
        bidder.act(bid("A", 73, "9876.54", bid="hush"), status=422)
        bidder.get("/reports/bids", **{"rows.search": "hush"})
        site.client.get(f"/{bidder.token}")
        site.client.get(f"/sign-in?link={link}", follow_redirects=False)
    text = [record.message for record in caplog.records if record.name == LOG.name]
    lines = list(map(json.loads, text))
    assert [(each["route"], each["status"], each["role"]) for each in lines] == [
        ("/api/actions", 200, "participant"),
        ("/api/actions", 422, "participant"),
        ("/reports/{name}", 200, "participant"),
        ("other", 404, None),
        ("/sign-in", 303, None),
    ]
    assert lines[0]["token"] == site.service.tokens.identify(bidder.token).token_id
    assert (lines[0]["codes"], len(lines[1]["codes"])) == ([], 1)
    assert [secret for secret in (bidder.token, link, "hush", "9876.54") if secret in "".join(text)] == []


def test_a_large_body_is_not_read_before_its_sender_is_known(site):
    site.service.most_body_bytes = 20_000
    reply = site.client.post("/api/actions", content=b" " * 30_000, headers={"Authorization": "Bearer unknown"})
    assert reply.status_code == 401
