"""A file holds only as it was signed, and a receipt or earlier evidence binds every later history."""

import json
from hashlib import sha256

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from domain.auctions.events import BidSubmitted
from ledger.audit.backup import export_lines
from ledger.audit.signing.notary import Notary
from ledger.audit.verify import verify
from ledger.format import signed_lines
from ledger.format.keys import PrivateKey
from ledger.format.notes import Note
from ledger.verifier.exports import verify_export
from ledger.verifier.signed_roots import Pin
from tests.support.evidence import KEY, checked, evidence, faults, opened, receipt, restored, signed_again
from tests.support.forgery import mention
from tests.support.market import bid, clear, line, monthly_auction, parties


@pytest.fixture
def pin(tmp_path):
    def pinned(file):
        (tmp_path / "kept").write_bytes(file)
        return Pin.of_file("the receipt", tmp_path / "kept", [KEY.public_key()])

    return pinned


def closing(position, index=None):
    """An edit that closes one part of an event, or all of them, and leaves the root as it was."""

    def edit(lines):
        event = json.loads(lines[position])
        hashes = [
            part if isinstance(part, str) else sha256(json.dumps(part, separators=(",", ":")).encode()).hexdigest()
            for part in event["parts"]
        ]
        event["parts"] = [hashes[each] if index in (None, each) else part for each, part in enumerate(event["parts"])]
        return [*lines[:position], json.dumps(event, separators=(",", ":")).encode() + b"\n", *lines[position + 1 :]]

    return edit


def position_of(market, type, **filters):
    return market.report("log", type=type, **filters)[0]["position"]


def test_any_changed_or_cut_byte_is_a_fault(auction):
    file = evidence(auction.app, "A")

    @given(st.integers(0, len(file) - 10), st.integers(1, 255))
    @settings(max_examples=200, suppress_health_check=list(HealthCheck))
    def is_caught(place, mask):
        assert faults(file[:place] + bytes([file[place] ^ mask]) + file[place + 1 :])
        assert faults(file[:place])
        assert faults(file[:place] + file[place + 1 :])

    is_caught()


def test_a_file_of_the_wrong_length_or_key_is_refused_before_it_is_read(auction):
    file = evidence(auction.app)
    mention(faults(file.replace(b"\n", b"\n" + b"x" * 10**6 + b"\n", 1)), "signed with", "bytes")
    mention(faults(file + b"x" * 10**6), "no signed note")
    mention(faults(file.replace(b"evidence 1", b"evidence 2")), "this version can read")
    mention(faults(evidence(auction.app, key=PrivateKey.generate())), "not signed with this key")


@pytest.mark.parametrize(
    ("edit", "saying"),
    [
        (lambda lines: [each.replace(b'"mw":"60"', b'"mw":"61"') for each in lines], "do not lead to the signed root"),
        (lambda lines: [each.replace(b"BidSubmitted", b"BidWithdrawn") for each in lines], "do not lead to the"),
        (lambda lines: lines[:-1], "do not lead to the signed root"),
        (lambda lines: lines[:3] + lines[4:], "out of place"),
        (lambda lines: [lines[0], b'{"events":1,"subtree":"%s"}\n' % (b"0" * 64), *lines[2:]], "must show"),
        (lambda lines: [lines[0], b'{"position":1,"parts":[%s]}\n' % (b"[" * 9000 + b"]" * 9000)], "cannot be read"),
        (lambda lines: [lines[0], b'{"position":1,"closed":"00"}\n'], "64 hexadecimal digits"),
        (lambda lines: [lines[0], b'{"position":1,"parts":[["a",{"x":1}],["b",{"x":2}]]}\n'], "two parts give"),
        (lambda lines: [lines[0], b"\xff\n"], "cannot be read"),
        (lambda lines: [lines[0], b" " * 20_000 + lines[1]], "a line of more than"),
    ],
)
def test_the_operator_cannot_sign_other_lines_under_the_same_root(auction, monkeypatch, edit, saying):
    monkeypatch.setattr(signed_lines, "MOST_LINE_BYTES", 19_000)
    mention(faults(signed_again(evidence(auction.app, "A"), edit)), saying)


@pytest.mark.parametrize(
    ("type", "part"), [("RoundCleared", None), ("TccAwarded", 0), ("TccAwarded", 1), ("AuctionOpened", 1)]
)
def test_what_the_reader_is_entitled_to_cannot_be_kept_closed(auction, type, part):
    position = position_of(auction, type)
    mention(faults(signed_again(evidence(auction.app, "A"), closing(position, part))), position, "keeps closed")


def test_a_receipt_shows_that_a_closed_bid_is_the_readers_own(auction, pin):
    position = position_of(auction, "BidSubmitted", participant="C")
    hiding = signed_again(evidence(auction.app, "C"), closing(position))
    assert faults(hiding) == []
    mention(faults(hiding, pin(receipt(auction.app, "C", position, position))), position, "keeps closed")


def test_a_receipt_says_what_was_recorded_and_holds_only_its_readers_events(auction):
    file = receipt(auction.app, "B")
    assert [each.type for each in opened(file).values()] == [
        *("ParticipantRegistered", "BidSubmitted", "TccAwarded", "AwardNoticeIssued")
    ]
    mention(checked(file).proved, "BidSubmitted was recorded", '"bid": "b"', '"mw": "70"', '"price": "4"')
    assert checked(file).all_proved


def test_every_range_of_events_has_a_receipt_that_later_evidence_contains(auction, pin):
    later, last = evidence(auction.app), auction.position
    for first in range(1, last + 1):
        for reader, end in ((None, first), ("A", last), ("B", min(first + 5, last))):
            assert faults(later, pin(receipt(auction.app, reader, first, end))) == []


@pytest.mark.parametrize("rewrite", ["dropped", "altered"])
def test_a_history_without_the_acknowledged_bid_is_false(market, pin, tmp_path, rewrite):
    market.apply(*parties("A"), line(100), monthly_auction())
    backup, before = list(export_lines(market.app, market.app.store.head())), pin(evidence(market.app, "A"))
    market.apply(bid("A", 50, 9000))
    kept = pin(receipt(market.app, "A", market.position))
    market.apply(clear())
    assert faults(evidence(market.app, "A"), kept, before) == []
    assert verify(market.app, pins=[kept, before]).ok
    with restored(tmp_path / "fork.db", backup) as fork:
        if rewrite == "altered":
            fork.write(market.batch(bid("A", 50, 8000), clear()))
        saying = "was dropped or changed" if rewrite == "altered" else "was cut"
        assert faults(evidence(fork, "A"), before) == []
        mention(faults(evidence(fork, "A"), kept), saying)
        mention(verify(fork, pins=[kept]).findings, saying)
        mention(verify_export("fork", export_lines(fork, fork.store.head()), pins=[kept]).findings, saying)


def test_a_change_that_no_reader_can_see_still_changes_the_root(auction, forge, pin, tmp_path):
    forgery = forge()
    with restored(tmp_path / "first.db", forgery.lines()) as first:
        kept = pin(receipt(first))
    assert forgery.verify(None, None, [kept]).ok
    record = forgery.find(BidSubmitted, bid="c")
    forgery.records[record.position - 1] = record._replace(actor="somebody else")
    mention(forgery.verify(None, None, [kept]).findings, "does not contain")


def test_evidence_under_a_replaced_key_is_still_extended(auction, pin):
    result = checked(evidence(auction.app), pin(evidence(auction.app, key=PrivateKey.generate())))
    assert result.ok
    mention(result.unproven, "not signed with this key")


def test_a_note_survives_a_witness_and_a_mail_program_but_not_an_edit(auction):
    note, witness = Notary(auction.app, KEY).checkpoint(auction.position), PrivateKey.generate()
    cosigned = Note.parse(str(note.signed(witness)).replace("\n", "\r\n").strip())
    assert all(cosigned.is_signed_by(key.public_key()) for key in (KEY, witness))
    for edited in (note._replace(size=1), note._replace(origin="other"), note._replace(extensions=("more",))):
        assert not Note.parse(str(edited)).is_signed_by(KEY.public_key())


def test_an_empty_ledger_has_evidence(market):
    assert faults(evidence(market.app)) == []
