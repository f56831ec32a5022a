"""The tree depends on the history alone, and its salts on what no reader is shown."""

import json
from hashlib import sha256

import pytest

from ledger.audit.backup import export_lines
from ledger.audit.signing.notary import Notary
from ledger.audit.signing.trees import Trees
from ledger.audit.verify import verify
from ledger.format.commitments import SaltedTree
from ledger.format.keys import PrivateKey
from ledger.format.lines import body_of, chain, claimed_hash
from tests.compatibility.fixtures import Fixture
from tests.support.evidence import KEY, evidence, restored
from tests.support.forgery import tamper
from tests.support.market import bid, line, monthly_auction, parties

FORMAT_1_ROOT = "83c7055ba2994edf0b68083b0b703a5fb716871f2dd7d66c9be8b2bcf934d685"


def root(ledger, size=None, key=KEY):
    return Notary(ledger, key).checkpoint(size or ledger.store.head().position).root


def grown(lines):
    tree = SaltedTree()
    return tree, [tree.add(each) for each in lines]


def stored(market):
    return [each for _, each in market.app.store.lines()]


def test_the_tree_of_the_released_ledger_never_changes(tmp_path):
    with restored(tmp_path / "old.db", Fixture("format-1").export.read_bytes().splitlines()) as ledger:
        assert root(ledger).hex() == FORMAT_1_ROOT, (
            "A released layout in ledger/format/events gained, lost or reordered a part, or a released field "
            "moved. That would make every receipt false. Put a new field in a part that the row has, or in staff."
        )


def test_a_restore_a_shorter_backup_and_another_key_give_the_same_tree(auction, tmp_path):
    size, backup = auction.position, list(export_lines(auction.app, auction.app.store.head()))
    auction.apply(*parties("D"))
    with restored(tmp_path / "copy.db", backup) as copy:
        assert root(copy, key=PrivateKey.generate()) == root(auction.app, size) != root(auction.app)


def test_each_write_has_a_nonce_that_changes_every_later_salt(market):
    market.apply(*parties("A"), line(100), monthly_auction())
    market.apply(bid("A", 60, 5))
    lines = stored(market)
    nonces = [json.loads(each)["event"].get("nonce") for each in lines]
    assert [index for index, nonce in enumerate(nonces) if nonce] == [0, len(lines) - 1]
    assert len(nonces[0]) == 32
    assert nonces[0] != nonces[-1]
    guessed = [each.replace(nonces[0].encode(), b"0" * 32) for each in lines]
    right, wrong = (grown(each)[1][-1] for each in (lines, guessed))
    assert right.parts == wrong.parts
    assert set(right.commitments).isdisjoint(wrong.commitments)


def test_a_published_chain_hash_and_the_right_guess_do_not_give_a_bids_commitment(market):
    market.apply(*parties("A"), line(100), monthly_auction(), bid("A", 60, 5, at=None))
    *before, last = stored(market)
    published = claimed_hash(before[-1])
    assert chain(published, body_of(last)) == claimed_hash(last)
    for secret in (bytes.fromhex(published), published.encode()):
        tree = grown(before)[0]
        tree.secret = secret
        assert tree.add(last).digest.hex().encode() not in evidence(market.app)
    assert grown([*before, last])[1][-1].digest.hex().encode() in evidence(market.app)


def test_no_two_parts_share_a_salt_and_each_commitment_hashes_its_opening(auction):
    committed = grown(stored(auction))[1]
    openings = [opening for each in committed for opening in each.openings]
    assert len({json.loads(each)[0] for each in openings}) == len(openings)
    assert [sha256(each).digest() for each in openings] == [one for each in committed for one in each.commitments]


def test_a_new_process_reads_only_the_events_since_a_saved_tree(location, auction, saving_often, monkeypatch):
    size, expected = auction.position, Trees(auction.app).at(auction.position).leaves.root()
    added, add = [], SaltedTree.add
    monkeypatch.setattr(SaltedTree, "add", lambda tree, line: added.append(line) or add(tree, line))
    assert Trees(auction.app).at(size).leaves.root() == expected
    assert len(added) == size % 4
    for earlier in range(size):
        assert Trees(auction.app).at(earlier).leaves.root() == grown(stored(auction)[:earlier])[0].leaves.root()


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_verify_finds_a_saved_tree_that_is_wrong_and_evidence_mends_it(location, auction, saving_often):
    expected = root(auction.app)
    tamper(auction, "UPDATE saved_trees SET tree = (SELECT tree FROM saved_trees WHERE size = 4) WHERE size = 8")
    assert "saved Merkle tree differs" in str(*verify(auction.app).findings)
    evidence(auction.app)
    assert (verify(auction.app).ok, root(auction.app, 9)) == (True, grown(stored(auction)[:9])[0].leaves.root())
    assert root(auction.app) == expected


def test_a_tree_of_a_history_that_was_replaced_is_not_used(auction, forge, tmp_path):
    trees, forgery = Trees(auction.app), forge()
    original = trees.at(auction.position).leaves.root()
    with restored(tmp_path / "other.db", forgery.lines()) as trees.ledger:
        assert trees.at(auction.position).leaves.root() == root(trees.ledger) != original
