"""Recording from the console: forms, uploads, previews, proposals and jobs."""

import hashlib
import html
import re
from typing import Literal

import pytest

from domain.core.actions import Action
from domain.core.values import Day, Mw, Name
from domain.registry import action_types
from ledger.web.console.recording.answers import Answers
from ledger.web.console.recording.catalogue import ELSEWHERE
from ledger.web.console.recording.imports import UPLOADS
from ledger.web.console.recording.shapes import shape_of
from ledger.write.validation import parse
from tests.support.market import NOVEMBER, bid, clear, do, grant, prices, transfer

FUTURE = {"start": "2127-01-01", "end": "2127-01-31"}
CORRECTION = {"auction": "T", "round": "1", "prices.0.key": "Y", "prices.0.value": "4,000.00", "reason": "Mistyped"}
pytestmark = pytest.mark.usefixtures("auction")


def faults(reply):
    assert reply.status_code == 422
    return {name: html.unescape(text) for name, text in re.findall(r'id="([\w.]+)-fault">([^<]*)', reply.text)}


def cells(reply, table):
    rows = reply.text.partition(f'id="{table}"')[2].partition("</section>")[0].partition("<tbody>")[2].split("</tr>")
    return [found for row in rows if (found := re.findall(r"<td[^>]*>(?:<[^/][^>]*>)?([^<]*)", row))]


def upload(caller, *rows, kind="bids", header="bidder,poi,pow,mw,price", **fields):
    sheet = {"files": ("sheet.csv", "\n".join([header, *rows]))}
    return caller.submit(
        f"/uploads/{kind}", sheet, **({"auction": "T", "round": "1"} if kind == "bids" else {}), **fields
    )


def test_every_action_has_a_form_that_asks_for_each_of_its_fields(site):
    listed = site.operator.get("/record").text
    for name, kind in action_types().items():
        form = site.operator.get(f"/actions/{name}")
        assert (form.status_code, f'href="{form.url.path}"' in listed) == (200, True), name
        for field in set() if name in ELSEWHERE else kind.model_fields.keys() - {"action", "key"}:
            assert re.search(rf'id="{field}[."]', form.text), (name, field)


def test_a_new_action_needs_only_its_schema():
    class Lend(Action):
        action: Literal["lend"] = "lend"
        until: Day
        mw_by_zone: dict[Name, dict[Name, Mw]]
        paths: tuple[tuple[Name, Name], ...] = ()
        firm: bool = False

    typed = {"until": "2020-01-31", "firm": "true", "paths.0.0": "", "paths.1.0": "X", "paths.1.1": "Y"}
    typed |= {"mw_by_zone.0.key": "J", "mw_by_zone.0.value.0.key": "A", "mw_by_zone.0.value.0.value": "1.5"}
    expected = Lend(until="2020-01-31", mw_by_zone={"J": {"A": "1.5"}}, paths=[("X", "Y")], firm=True)
    assert parse(Lend, Answers(shape_of(Lend), typed).fields()) == expected


def test_a_fault_is_beside_its_field_and_what_was_typed_is_kept(site):
    rows = {"rounds.0.round": "", "rounds.1.round": "first", "rounds.1.start": "soon", "mw_step": "a bit"}
    reply = site.operator.preview("open_auction", auction="U", kind="reconfiguration", **rows)
    assert faults(reply) == {
        "rounds.1.start": "Write a date as YYYY-MM-DD.",
        "rounds.1.end": "This is needed.",
        "mw_step": "It must be a number.",
    }
    assert 'value="first"' in reply.text
    assert "Unknown auction 'TT'" in faults(site.operator.preview(**clear(auction="TT")))["auction"]
    twice = site.operator.preview("correct_round_prices", **CORRECTION, **{"prices.1.key": "Y", "prices.1.value": "1"})
    assert faults(twice) == {"prices.0.key": "'Y' is listed twice"}


def test_a_list_grows_by_a_row_and_records_nothing(site):
    reply = site.operator.preview("correct_round_prices", **CORRECTION, add_row="prices")
    assert (reply.status_code, 'name="prices.1.key"' in reply.text, 'value="4,000.00"' in reply.text) == (
        200,
        True,
        True,
    )


def test_a_preview_shows_dollars_and_mw_and_is_recorded_once(site, market):
    market.apply(bid("A", 60, 5000))
    before, preview = market.position, site.operator.preview(**clear(), back="/auction?name=T")
    assert cells(preview, "dollars")[0] == ["A", "Auction purchase", "0.00", "-259,312.20", "-259,312.20"]
    assert [row[:4] for row in cells(preview, "mw")] == [["A", "0", "60", "60"], ["B", "0", "40", "40"]]
    assert market.position == before
    receipt = site.operator.confirm(preview)
    assert "cleared with 2 awards" in receipt.text
    assert 'href="/auction?name=T">Back' in receipt.text
    assert site.operator.confirm(preview).url == receipt.url
    assert str(market.owed()["A"]) == "-259312.20"


def test_a_preview_is_not_recorded_once_its_effect_has_changed(site, market):
    market.apply(bid("A", 60, 5000), clear())
    preview = site.operator.preview("correct_round_prices", **CORRECTION)
    market.apply(do("correct_round_prices", auction="T", round="1", prices={"Y": 4100}, reason="First"))
    assert "changed since the preview" in site.operator.confirm(preview).text
    assert "Recorded" in site.operator.record("correct_round_prices", **CORRECTION).text
    assert market.owed()["A"] == -240000


@pytest.mark.parametrize(("follow", "owed", "stale"), [({"follow": "true"}, -240000, 0), ({}, -259312.20, 1)])
def test_what_rests_on_a_correction_is_recorded_with_it_unless_left_out(site, market, follow, owed, stale):
    market.apply(bid("A", 60, 5000), clear())
    preview = site.operator.preview("correct_bid", auction="T", round="1", bid="b1", price="4000", reason="Mistyped")
    assert "19,312.20" in preview.text
    assert "Recorded" in site.operator.confirm(preview, **follow).text
    assert (float(market.owed()["A"]), len(market.report("stale"))) == (owed, stale)


def test_a_correction_is_proposed_and_another_approves_the_stored_preview(site, market):
    market.apply(bid("A", 60, 5000), clear(), do("set_controls", second_approver=True))
    dana, dana_again, lee = (site.caller("operator", name=name) for name in ("Dana", "Dana", "Lee"))
    preview = dana.preview("correct_round_prices", **CORRECTION)
    assert "needs a second person" in preview.text
    assert "Proposed:" in dana.confirm(preview, propose="true", proposal="P", reason="Agreed").text
    assert ">Approve<" not in dana_again.get("/proposal?name=P").text
    assert "another person must approve" in dana_again.preview("approve", proposal="P", record="now").text
    shown = lee.get("/proposal?name=P")
    assert (cells(shown, "dollars")[0], ">Approve<" in shown.text) == (["A", "Auction purchase", "19,312.20"], True)
    lee.preview("approve", proposal="P", record="now")
    assert market.owed()["A"] == -240000


def test_an_upload_that_needs_approval_is_offered_as_a_proposal(site, market):
    header = "holder,poi,pow,mw,start,end,tcc"
    upload(site.operator, "A,X,Y,5,2127-01-01,2127-01-31,H", kind="holdings", header=header, record="now")
    market.apply(do("set_controls", second_approver=True))
    amended = {"kind": "holdings", "header": header, "record": "now", "replace": "true"}
    preview = upload(site.operator, "A,X,Y,7,2127-01-01,2127-01-31,H", **amended)
    site.operator.confirm(preview, propose="true", proposal="P", reason="Amended")
    assert market.held("2127-01-01") == {"A": 5}
    site.caller("operator", name="Lee").preview("approve", proposal="P", record="now")
    assert market.held("2127-01-01") == {"A": 7}


def test_a_buyer_confirms_a_sale_and_each_side_previews_only_its_own_mw(site, market):
    market.apply(grant("A", 10, **FUTURE), do("set_controls", buyer_confirms=True))
    seller, buyer = site.participant("A"), site.participant("B")
    assert "once the buyer confirms" in seller.record(**transfer("A", "B", 4, price=9, **FUTURE)).text
    name = market.report("proposals")[0]["proposal"]
    assert ">Confirm<" not in seller.get("/proposal", name=name).text
    assert "A sells B 4 MW" in buyer.get("/").text
    preview = buyer.preview("approve", proposal=name)
    assert [row[:4] for row in cells(preview, "mw")] == [["B", "0", "4", "4"]]
    buyer.confirm(preview)
    assert market.held("2127-01-01") == {"A": 6, "B": 4}


def test_an_attachment_is_recorded_by_its_name_and_digest(site, market):
    fields = {"dispute": "D", "month": "2017-11", "reason": "Too low", "record": "now"}
    site.participant("A").submit("/actions/open_dispute", {"attachments": ("meter.pdf", b"42")}, **fields)
    assert market.report("disputes")[0]["attachments"] == f"meter.pdf {hashlib.sha256(b'42').hexdigest()}"


def test_an_upload_lists_faults_and_rejected_bids_by_row_and_is_not_recorded_twice(site, market):
    assert cells(upload(site.operator, "A,X,Y,1,1", "A,X,Y,some,1"), "faults")[0][0] == "sheet.csv, row 3"
    dry_run = upload(site.operator, "A,X,Y,1,1", "A,X,Z,1,1")
    assert len(market.report("bids")) == 1
    for reply in (dry_run, site.operator.confirm(dry_run)):
        assert re.search(r"sheet.csv, row 3</td>.*Unknown point", reply.text)
    again = upload(site.operator, "A,X,Y,1,1", "A,X,Z,1,1", record="now").text
    assert ("Nothing new" in again, "“Record it again”" in again, "--again" in again) == (True, True, False)
    assert len(market.report("bids")) == 3


def test_a_participants_sheet_needs_no_bidder_and_can_be_replaced(site, market):
    own = site.participant("A")
    header = own.get("/uploads/bids?template=files").text.strip()
    assert "bidder" not in header
    upload(own, "X,Y,5,10,mine,,", header=header, record="now")
    upload(own, "X,Y,6,10,mine,,", header=header, record="now", replace="true")
    assert [row["mw"] for row in market.report("bids", participant="A") if row["status"] == "accepted"] == [6]


ROWS = {
    "bids": "A,X,Y,1,1,,,",
    "prices": "11/01/2017 00:00,X,1,30,0,-5",
    "holdings": "A,X,Y,5,2018-01-01,2018-01-31,,,",
    "awards": "2018-01-01,2018-01-31,1,X,2,Y,Bid,5,10",
    "nodal-prices": "2018-01-01,2018-01-31,1,X,West,10",
    "deflator": "2017-01-01,99.5",
    "actions": "",
}


@pytest.mark.parametrize("kind", sorted(UPLOADS.keys() - {"network"}))
def test_each_template_is_read_once_it_is_filled_in(site, kind):
    template = site.operator.get(f"/uploads/{kind}?template=files")
    name = re.search(r'"(.*)"', template.headers["content-disposition"])[1]
    fields = {"auction": "T" if kind == "bids" else "Elsewhere", "round": "1", "holder": "A", "record": "now"}
    reply = site.operator.submit(f"/uploads/{kind}", {"files": (name, template.text + ROWS[kind])}, **fields)
    assert "<h1>Recorded" in reply.text, reply.text


def test_a_network_is_uploaded_with_its_tables(site, market):
    case, points = (site.operator.get(f"/uploads/network?template={name}").text for name in ("case", "points"))
    files = {"case": ("case.m", case), "points": ("points.csv", f"{points}N,1,,,\nS,2,,,")}
    assert faults(site.operator.submit("/uploads/network", files)) == {"network": "This is needed."}
    site.operator.confirm(site.operator.submit("/uploads/network", files, network="small"))
    assert [row["normal_mw"] for row in market.report("branch-limits", network="small")] == [100]


def test_forms_keep_to_the_roles(site, market):
    own, before = site.participant("A"), market.position
    refused = [
        upload(site.auditor, "A,X,Y,1,1", record="now"),
        site.auditor.record(**clear()),
        upload(own, kind="prices"),
        own.preview(**clear()),
        own.confirm(own.preview(**bid("A", 1, 1)), propose="true", proposal="P", reason="Mine"),
        own.submit("/verification"),
        own.submit("/tokens", role="operator", name="Me"),
        site.auditor.submit("/tokens", role="operator", name="Me"),
        site.auditor.submit("/tokens/any/revoke"),
    ]
    assert [reply.status_code for reply in refused] == [403] * len(refused)
    assert "acts only as A" in upload(own, "B,X,Y,1,1", record="now").text
    assert "server&#39;s time" in upload(own, "A,X,Y,1,1", at="2017-09-01", record="now").text
    assert "only an operator" in own.submit("/uploads/actions", actions=str([clear()]), record="now").text
    assert market.position == before
    own.record(**bid("B", 1, 1))
    assert len(market.report("bids", participant="A")) == 1


def test_refused_actions_are_handed_back_to_be_put_right(site):
    typed = "- {action: clear_round, auction: T, round: 9}"
    assert f">{typed}</textarea>" in site.operator.submit("/uploads/actions", actions=typed).text


def test_long_work_is_a_job_that_only_its_owner_can_watch(site, market, monkeypatch):
    monkeypatch.setattr("ledger.web.console.recording.jobs.PATIENCE_SECONDS", 0)
    preview = site.operator.preview(**bid("A", 1, 1))
    form_key = re.search(r'name="form_key" value="(\w+)"', preview.text)[1]
    with market.app.writer.write_lock():
        sent = {"data": {"form_key": form_key}, "headers": site.operator.headers, "follow_redirects": False}
        job = site.client.post(preview.url.path, **sent).headers["location"]
        while "Waiting for another writer" not in (running := site.operator.get(job)).text:
            assert running.status_code == 202
        assert (running.headers["refresh"], "1 job running" in site.operator.get("/").text) == ("1", True)
        assert site.caller("operator").get(job).status_code == 404
    assert "Recorded: Bid" in site.operator.finished(job).text


def test_what_would_stay_stale_is_shown_to_the_proposer_and_the_approver(site, market):
    market.apply(do("settle_month", month="2017-11"), do("set_controls", second_approver=True))
    dana, lee = (site.caller("operator", name=name) for name in ("Dana", "Lee"))
    unpriced = {"holder": "A", "poi": "X", "pow": "Y", "mw": "1", "start": "2017-11-01", "end": "2017-11-30"}
    preview = dana.preview("record_holding", **unpriced)
    assert "The rent of 2017-11 stays stale: Day-Ahead prices are missing" in preview.text
    dana.confirm(preview, propose="true", proposal="P", reason="Left out")
    shown = lee.get("/proposal?name=P")
    assert "The rent of 2017-11 cannot catch up" in shown.text
    assert (cells(preview, "dollars"), cells(shown, "dollars")) == ([], [])


def test_a_stale_decision_is_offered_both_ways_on_and_stale_rent_only_one(site, market):
    market.apply(bid("A", 60, 5000), clear(), *prices(**NOVEMBER, X=0, Y=100), do("settle_month", month="2017-11"))
    market.apply(*prices("2017-11-01", "2017-11-01", "reposted", Y=200))
    market.apply(do("correct_bid", auction="T", round="1", bid="b1", price=4000, reason="Mistyped"))
    offered = re.findall(r'href="/actions/(\w+)\?kind=(\w+)', site.operator.get("/").text)
    assert offered == [("catch_up", "result"), ("let_stand", "result"), ("catch_up", "rent")]
    assert "/actions/let_stand" in site.operator.get("/reports/stale").text
    assert "Recorded" in site.operator.record("let_stand", kind="result", subject="T", reason="Agreed").text
    assert [row["kind"] for row in market.report("stale")] == ["rent"]


def test_an_auction_is_amended_and_a_tcc_retired_from_their_own_pages(site, market):
    market.apply(grant("A", 10, tcc="g", **FUTURE))
    assert "/actions/amend_auction?auction=T" in site.operator.get("/auction?name=T").text
    assert "/actions/retire?tcc=g" in site.operator.get("/tcc?name=g").text
    funding = {"funded_by.0.key": "B", "funded_by.0.value": "1"}
    site.operator.record("retire", holder="A", tcc="g", mw="4", price="5", reason="Oversold", **funding)
    assert (market.held(FUTURE["start"]), market.owed()) == ({"A": 6}, {"A": 20, "B": -20})
    site.operator.record("amend_auction", auction="T", cancel="true", reason="Opened twice")
    assert [row["status"] for row in market.report("rounds")] == ["cancelled"]
