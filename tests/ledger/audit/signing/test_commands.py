import re
from pathlib import Path

import pytest

from tests.support.market import bid, line, monthly_auction, parties

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)

SIGN, TRUST = ("--sign", "key"), ("--public-key", "key.pub")
IMPORT = "import", "bids", "bids.csv", "--auction", "T", "--round", "1"


@pytest.fixture
def bidding(location, market, tccledger):
    market.apply(*parties("A B"), line(100), monthly_auction(), bid("B", 7, "4321.87"))
    Path("bids.csv").write_text("bidder,poi,pow,mw,price\nA,X,Y,50,9000\n")
    tccledger("keygen", "key")
    return market


def test_a_write_gives_a_receipt_that_evidence_an_export_and_the_ledger_contain(bidding, tccledger):
    tccledger(*IMPORT, *SIGN, "--receipt", "receipt")
    assert '"price":"9000"' in Path("receipt").read_text()
    assert "4321.87" not in Path("receipt").read_text()
    assert '"mw": "50"' in tccledger("verify", "receipt", *TRUST, "--strict").out
    tccledger("evidence", *SIGN, "--participant", "A", "--output", "evidence")
    tccledger("export", "export")
    for history in (["evidence"], ["export"], []):
        assert "contains the receipt" in tccledger("verify", *history, *TRUST, "--receipt", "receipt").out


def test_a_write_of_nothing_keeps_the_receipt_and_a_lost_one_can_be_written_again(bidding, tccledger):
    first = bidding.position + 1
    tccledger(*IMPORT, *SIGN, "--receipt", "receipt")
    kept = Path("receipt").read_bytes()
    assert "was not written" in tccledger(*IMPORT, *SIGN, "--receipt", "receipt").err
    tccledger("receipt", *SIGN, "--from", first, "--output", "again")
    assert Path("receipt").read_bytes() == Path("again").read_bytes() == kept


def test_nothing_is_recorded_if_its_receipt_cannot_be_written(bidding, tccledger):
    before = bidding.position
    for options, status, saying in (
        (SIGN, 2, "or neither"),
        (("--receipt", "receipt"), 2, "or neither"),
        (("--sign", "key.pub", "--receipt", "receipt"), 1, "private key"),
        ((*SIGN, "--receipt", "absent/receipt"), 1, "does not exist"),
        ((*SIGN, "--receipt", "key"), 1, "the key itself"),
        ((*SIGN, "--receipt", "ledger.db"), 1, "the ledger itself"),
        ((*SIGN, "--receipt", "."), 1, "is a folder"),
    ):
        assert saying in tccledger(*IMPORT, *options, status=status).err
    assert bidding.position == before


def test_a_note_pins_the_ledger_and_its_evidence(bidding, tccledger):
    note = tccledger("checkpoint", *SIGN, "--format", "note", "--as-of", 3).out
    Path("note").write_text(note, encoding="utf-8")
    tccledger("evidence", *SIGN, "--output", "evidence")
    tccledger("keygen", "other")
    for history in ([], ["evidence"]):
        for given in (note, "note"):
            assert "contains the checkpoint" in tccledger("verify", *history, "--checkpoint", given, *TRUST).out
        moved = note.replace("\n3\n", "\n4\n")
        assert "does not contain" in tccledger("verify", *history, "--checkpoint", moved, status=1).out
    assert "not signed with" in tccledger("verify", "--checkpoint", "note", "--public-key", "other.pub", status=1).out
    tccledger("verify", "--checkpoint", "note", "--public-key", "other.pub", *TRUST)


def test_evidence_without_a_key_is_not_taken_as_signed(bidding, tccledger):
    tccledger("evidence", *SIGN, "--output", "evidence")
    assert "not proved: who signed" in tccledger("--db", "absent.db", "verify", "evidence").out
    assert not Path("absent.db").exists()


def test_mistakes_are_refused_by_name(bidding, tccledger):
    assert "unknown participant" in tccledger("evidence", *SIGN, "--participant", "Z", "-o", "file", status=1).err
    assert "no position 99" in tccledger("receipt", *SIGN, "--to", 99, "-o", "file", status=1).err
    assert not Path("file").exists()
    assert "bids.csv is of no use" in tccledger("verify", "--receipt", "bids.csv", status=1).err
    assert "--sign" in tccledger("checkpoint", "--format", "note", status=2).err
    assert "--sign" in tccledger("serve", "--publish", status=2).err


def test_a_key_can_have_a_passphrase(bidding, tccledger, monkeypatch):
    signing = "evidence", "--sign", "safe", "--output", "evidence"
    monkeypatch.setenv("TCCLEDGER_KEY_PASSPHRASE", "open sesame")
    tccledger("keygen", "safe", "--passphrase")
    tccledger(*signing)
    tccledger("verify", "evidence", "--public-key", "safe.pub")
    monkeypatch.setenv("TCCLEDGER_KEY_PASSPHRASE", "open barley")
    assert "does not open" in tccledger(*signing, status=1).err
    monkeypatch.delenv("TCCLEDGER_KEY_PASSPHRASE")
    assert "needs a passphrase" in tccledger(*signing, status=1).err


def test_the_readmes_three_commands_prove_the_demo_and_catch_its_tampered_copy(location, tccledger, monkeypatch):
    readme = (Path(__file__).parents[4] / "README.md").read_text(encoding="utf-8")
    commands = [each.split() for each in re.findall(r"^tccledger ([^#\n]*demo\.key[^#\n]*)", readme, re.M)]
    suggested = tccledger("demo").out
    monkeypatch.setenv("TCCLEDGER_DB", "demo/ledger.db")
    assert all(" ".join(each) in suggested for each in commands)
    writing, checking, catching = commands
    tccledger(*writing)
    assert "GRANITE's charges add up" in tccledger(*checking).out
    assert "changed after it was signed" in tccledger(*catching, status=1).err
