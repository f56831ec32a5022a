"""The console's guards and forms, without a browser."""

import csv
import html
import re
from decimal import Decimal

import pytest

from ledger.web.app import ROUTERS
from ledger.web.recent import FEWEST_ROWS
from tests.support.market import WINTER, bid, clear, do, grant, line, monthly_auction, offer, parties, prices

ROUND = "/round?auction=T&round=1"


def routes(method):
    found = [each.path for router in ROUTERS for each in router.routes if method in each.methods]
    return [path for path in found if not path.startswith(("/api", "/sign-in"))]


def hidden_fields(reply):
    fields = re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', reply.text)
    return {name: html.unescape(value) for name, value in fields}


def download(caller, url):
    return list(csv.DictReader(caller.get(url).text.splitlines()))


def test_every_page_needs_a_session_and_works_on_an_empty_ledger(site):
    for path in (each.format(name="bids", position=1) for each in routes("GET")):
        assert site.client.get(path).status_code == 401
        reply = site.operator.get(path)
        assert 'name="as_of"' in reply.text
        assert reply.status_code in ((404, 422) if "cannot be shown" in reply.text else (200,))


def test_every_form_needs_its_sessions_key_and_to_come_from_the_console(site):
    own_key, other_key = (hidden_fields(each.get("/"))["form_key"] for each in (site.operator, site.auditor))
    for path in routes("POST"):
        for key, sender in (("", "same-origin"), (other_key, "same-origin"), (own_key, "same-site")):
            headers = {**site.operator.headers, "Sec-Fetch-Site": sender}
            assert site.client.post(path, data={"form_key": key}, headers=headers).status_code == 403


@pytest.mark.parametrize(("asked", "reached"), [(ROUND, ROUND), ("//example.org", "/"), ("/\\example.org", "/")])
def test_signing_in_leads_only_to_a_page_of_the_console(site, asked, reached):
    reply = site.client.post("/sign-in", data={"token": site.auditor.token, "next": asked}, follow_redirects=False)
    assert reply.headers["location"] == reached
    assert "HttpOnly" in reply.headers["set-cookie"]


def test_only_the_printed_link_signs_in_by_address(site):
    assert site.client.get("/sign-in", params={"link": site.operator.token}).status_code == 401
    assert "Overview" in site.client.get("/sign-in", params={"link": site.service.sessions.new_link("dana")}).text


def test_users_text_stays_text(site, market):
    name = '"><script>x</script>'
    market.apply(
        do("register_participant", participant=name, name=name, credit_limit=100, signed_statement=True),
        line(100) | {"points": [{"point": "X", "bus": 1}, {"point": name, "bus": 2}]},
        monthly_auction(auction=name),
        bid(name, 1, 1, auction=name, pow=name, bid=name),
        clear(auction=name),
    )
    pages = [
        site.operator.get("/round", auction=name, round="1", **{"bids.search": name}),
        site.operator.get("/participant", name=name),
        site.operator.get("/explanation", line=1),
        site.operator.get("/events", as_of=name),
        *map(site.operator.get, ("/", "/events", "/events/1", "/changes", "/participants")),
    ]
    for reply in pages:
        assert "&lt;script&gt;x" in reply.text
        assert "<script>x" not in reply.text
        assert "default-src 'none'" in reply.headers["content-security-policy"]


def test_a_page_that_did_not_exist_yet_can_be_moved_to_when_it_did(site, auction):
    reply = site.operator.get(f"{ROUND}&as_of=1")
    assert "no round" in reply.text
    assert hidden_fields(reply).items() >= {"auction": "T", "round": "1"}.items()


def test_a_large_round_is_read_once_and_shown_a_page_at_a_time(site, market, auction, monkeypatch):
    market.apply(*(bid("A", 1, price) for price in range(FEWEST_ROWS)))
    assert site.operator.get(ROUND).text.count("<tr>") < 40
    monkeypatch.setattr("projections.reports.auctions.standings", None)
    assert ">4,321.87<" in site.operator.get(f"{ROUND}&bids.sort=price&bids.page=41").text
    assert len(download(site.operator, f"{ROUND}&bids.page=3&bids.format=csv")) == FEWEST_ROWS + 1


def test_a_path_is_charted_against_its_clearing_price(site, market, auction):
    market.apply(grant("A", 10), offer("A", 5), offer("A", 5, 9000), bid("A", 60, 5000, bid="a1"), clear())
    page = site.operator.get(ROUND).text
    assert "Clearing price, $4,321.87" in page
    assert "B, b1: 70 MW at $4,321.87, 35 MW awarded" in page
    assert "5 MW at any price, 5 MW awarded" in page


def test_rent_is_set_against_cost_and_is_blank_where_there_are_no_prices(site, market):
    market.apply(*parties("A"), line(10), monthly_auction(kind="transitional", rounds=[{"round": "1", **WINTER}]))
    market.apply(bid("A", 20, 181), clear(), *prices("2017-11-01", "2017-11-29", X=0, Y=100))
    months = download(site.operator, "/participant?name=A&rents.format=csv")
    assert [(row["rent"], row["missing_hours"], row["paid_at_auction"]) for row in months[:2]] == [
        ("6970.00", "24", "300.00"),
        ("", "", "310.00"),
    ]
    assert sum(Decimal(row["paid_at_auction"]) for row in months) == 1810


def test_a_previewed_correction_is_recorded_once_and_only_with_the_effect_shown(site, market, auction):
    market.apply(bid("A", 60, 5000), clear())
    correction = do("correct_round_prices", auction="T", round="1", prices="Y: 4000", reason="Mistyped")
    before, preview = market.position, site.operator.submit("/preview", **correction)
    assert "+19,312.20" in preview.text
    assert market.position == before

    market.apply(correction | {"prices": {"Y": 4100}})
    assert "changed since the preview" in site.operator.submit("/record", **hidden_fields(preview)).text

    fields = hidden_fields(site.operator.submit("/preview", **correction))
    assert "Recorded" in site.operator.submit("/record", **fields).text
    assert "Nothing new" in site.operator.submit("/record", **fields).text
    assert market.owed()["A"] == -240000


def upload(caller, *rows, kind="bids", **fields):
    content = "\n".join(["bidder,poi,pow,mw,price", *rows])
    return caller.submit("/upload", {"files": ("sheet.csv", content)}, kind=kind, auction="T", round="1", **fields)


def test_an_upload_lists_rejected_bids_by_row_and_is_not_recorded_twice(site, market, auction):
    reply = upload(site.operator, "A,X,Y,1,1", "A,X,Z,1,1")
    assert re.search(r"sheet.csv, row 3</td>.*unknown point", reply.text)
    assert "Nothing new" in upload(site.operator, "A,X,Y,1,1", "A,X,Z,1,1").text
    assert len(market.report("bids")) == 3


def test_forms_keep_to_the_roles(site, market, auction):
    own, before = site.participant("A"), market.position
    refused = [
        upload(site.auditor, "A,X,Y,1,1"),
        site.auditor.submit("/record", **clear()),
        upload(own, "B,X,Y,1,1"),
        upload(own, "A,X,Y,1,1", at="2017-09-01"),
        upload(own, kind="prices"),
        own.submit("/record", **clear()),
        own.submit("/preview", **bid("A", 1, 1)),
        own.submit("/verification"),
    ]
    assert [reply.status_code for reply in refused] == [403] * len(refused)
    assert market.position == before
    assert "Recorded" in upload(own, "A,X,Y,1,1").text


def test_the_last_verification_survives_a_rebuild(location, site, market, auction):
    assert "None yet" in site.auditor.get("/").text
    site.auditor.submit("/verification")
    market.app.rebuild()
    assert "No faults" in site.operator.get("/").text


def test_the_console_shows_the_faults_that_the_command_found(site, market, auction, tccledger):
    tccledger("--db", market.location, "verify", "--checkpoint", f"1:{'0' * 64}", status=1)
    assert "1 fault" in site.operator.get("/").text
    assert "checkpoint" in site.operator.get("/verification").text


def test_refused_actions_are_handed_back_to_be_put_right(site, auction):
    typed = "- {action: clear_round, auction: T, round: 9}"
    assert f">{typed}</textarea>" in site.operator.submit("/preview", actions=typed).text
