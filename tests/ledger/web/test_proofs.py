"""Receipts, evidence and checkpoints from a server that holds a key."""

import html
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from ledger.audit.signing.notary import Notary
from ledger.format.notes import Note
from ledger.store.database import DatabaseFailed
from ledger.web import downloads
from tests.support.evidence import KEY, checked, evidence, faults, opened
from tests.support.market import bid


@pytest.fixture
def signing(site, market, auction):
    market.apply(bid("B", 9, "1357.91", at=None))
    site.service.notary = Notary(market.app, KEY)
    return site


def test_each_write_answers_with_a_receipt_that_can_be_downloaded_again(signing):
    own = signing.participant("A")
    reply = own.act(bid("A", 60, 5000, key="first"))
    receipt, position = reply["receipt"].encode(), reply["position"]
    assert checked(receipt).all_proved
    assert [(each.position, each.fields["price"]) for each in opened(receipt).values()] == [(position, "5000")]
    assert own.get("/api/receipts", **{"from": position, "to": position}).content == receipt
    assert "receipt" not in own.act(bid("A", 60, 5000, key="first"))
    assert [each.type for each in opened(own.get("/api/receipts").content).values()] == [
        *("ParticipantRegistered", "BidSubmitted")
    ]


def test_writes_that_share_a_commit_each_get_only_their_own(signing):
    callers = {name: signing.participant(name) for name in "AB"}
    with ThreadPoolExecutor(8) as threads:
        replies = list(threads.map(lambda n: callers["AB"[n % 2]].act(bid("AB"[n % 2], 1, 100 + n)), range(16)))
    for number, reply in enumerate(replies):
        assert faults(receipt := reply["receipt"].encode()) == []
        assert [each.fields["price"] for each in opened(receipt).values()] == [str(100 + number)]


def test_a_write_stands_when_its_receipt_cannot_be_made(signing, market, monkeypatch):
    def failing(*_):
        raise DatabaseFailed("it went away")

    monkeypatch.setattr(signing.service.notary, "receipt", failing)
    reply = signing.participant("A").act(bid("A", 60, 5000))
    assert (reply["position"], "receipt" in reply) == (market.position, False)
    assert "/api/receipts" in reply["notes"][0]


def test_the_console_offers_a_receipt_after_a_write_and_downloads_on_the_portfolio(signing):
    own = signing.participant("A")
    recorded = own.record(**bid("A", 60, 5000)).text
    links = re.findall(r'href="(/(?:receipts|evidence)[^"]*)"', recorded + own.get("/participant", name="A").text)
    assert len(set(links)) == 4
    for file in (own.get(html.unescape(link)).content for link in links):
        assert (faults(file), b'"price":"5000"' in file, b"1357.91" in file) == ([], True, False)


def test_a_participant_gets_only_its_own_and_staff_get_anyones(signing, market):
    own = signing.participant("A")
    assert own.get("/api/evidence").content == evidence(market.app, "A")
    assert signing.auditor.get("/api/evidence", participant="B").content == evidence(market.app, "B")
    assert signing.auditor.get("/api/evidence").content == evidence(market.app)
    for route in ("/api/evidence", "/api/receipts", "/evidence", "/receipts"):
        assert own.get(route, participant="B").status_code == 403
        assert b"1357.91" not in own.get(route).content
        assert signing.client.get(route).status_code == 401
    assert own.get("/api/receipts", to=10**6).status_code == own.get("/api/receipts", to=0).status_code == 422


def test_the_public_is_served_only_if_the_operator_turns_that_on(signing, market):
    assert {signing.client.get(f"/public/{name}").status_code for name in ("checkpoint", "evidence")} == {404}
    signing.service.publishes = True
    for _ in range(2):
        note = Note.parse(signing.client.get("/public/checkpoint").text)
        assert (note.size, note.is_signed_by(KEY.public_key())) == (market.position, True)
        assert signing.client.get("/public/evidence", params={"participant": "B"}).content == evidence(market.app)
        market.apply(bid("A", 1, 1))
    assert signing.participant("A").get("/api/checkpoint").text == signing.client.get("/public/checkpoint").text


def test_public_evidence_that_is_slow_to_write_is_not_written_for_every_caller(signing, market, monkeypatch):
    clock = iter([0, 5, 49, 51, 52])
    monkeypatch.setattr(downloads, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    first = signing.auditor.get("/api/evidence").content
    market.apply(bid("A", 1, 1))
    assert signing.auditor.get("/api/evidence").content == first
    assert signing.auditor.get("/api/evidence").content == evidence(market.app) != first


def test_a_server_without_a_key_answers_as_before(site, auction):
    own = site.participant("A")
    assert set(own.act(bid("A", 60, 5000))) == {"events", "position", "notes"}
    assert "serve --sign" in own.get("/api/evidence").json()["problems"][0]
