import re
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.serialization import load_pem_public_key

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


@pytest.fixture
def signed(location, auction, tccledger):
    tccledger("keygen", "key")
    return tccledger("checkpoint", "--sign", "key").out.strip()


def test_a_checkpoint_is_the_position_and_its_hash(location, auction, tccledger):
    assert tccledger("checkpoint").out == "{}:{}\n".format(*auction.app.store.head())
    assert tccledger("checkpoint", "--as-of", 3).out == f"3:{auction.app.store.hash_at(3)}\n"


def test_a_signature_can_be_checked_by_anyone_with_the_public_key(signed, tccledger):
    pinned, signature = signed.rsplit(":", 1)
    key = load_pem_public_key(Path("key.pub").read_bytes())
    key.verify(bytes.fromhex(signature), f"tccledger checkpoint {pinned}".encode())
    assert "signature" not in tccledger("verify", "--checkpoint", signed, "--public-key", "key.pub").out


def test_a_signature_is_not_taken_as_checked_without_a_key(signed, tccledger):
    assert "not proved: the checkpoint's signature" in tccledger("verify", "--checkpoint", signed).out


def test_another_key_a_moved_signature_and_a_stripped_one_all_fail(signed, tccledger):
    tccledger("keygen", "other")
    pinned, signature = signed.rsplit(":", 1)
    older = tccledger("checkpoint", "--as-of", 3).out.strip()
    for checkpoint, key in ((signed, "other.pub"), (f"{older}:{signature}", "key.pub"), (pinned, "key.pub")):
        outcome = tccledger("verify", "--checkpoint", checkpoint, "--public-key", key, status=1)
        assert re.search("FAULT: the checkpoint (is|was) not signed", outcome.out)


def test_wrong_keys_and_texts_are_refused_by_name(signed, tccledger):
    assert "private key" in tccledger("checkpoint", "--sign", "key.pub", status=1).err
    assert "public key" in tccledger("verify", "--checkpoint", signed, "--public-key", "key", status=1).err
    assert "is no checkpoint" in tccledger("verify", "--checkpoint", "", status=1).err
    assert "--checkpoint" in tccledger("verify", "--public-key", "key.pub", status=2).err


def test_a_private_key_is_its_owners_alone_and_is_never_overwritten(signed, tccledger):
    key = Path("key").read_bytes()
    assert "already exists" in tccledger("keygen", "key", status=1).err
    assert (Path("key").read_bytes(), Path("key").stat().st_mode & 0o077) == (key, 0)
