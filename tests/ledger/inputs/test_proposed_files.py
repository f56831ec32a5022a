"""The actions inside a proposal name files just as they would outside it."""

from hashlib import sha256

import pytest

from domain.core.errors import Refused
from ledger.inputs.actions import given_actions


def proposing(action):
    return [{"action": "propose", "proposal": "p", "reason": "upheld", "actions": [action]}]


def test_a_proposed_action_takes_its_attachment(tmp_path):
    (tmp_path / "letter.txt").write_bytes(b"upheld")
    source = given_actions(proposing({"action": "resolve_dispute", "attachments": ["letter.txt"]}), tmp_path)
    [(_, proposal)] = source.entries
    assert proposal["actions"][0]["attachments"] == [{"name": "letter.txt", "digest": sha256(b"upheld").hexdigest()}]


def test_a_proposed_network_looks_for_its_case_file(tmp_path):
    with pytest.raises(Refused, match=r"action 1: .*absent\.m"):
        given_actions(proposing({"action": "load_network", "network": "grid", "case": "absent.m"}), tmp_path)
