"""A key for the demo's operator, and a copy of one participant's evidence that somebody has tampered with."""

import re
from pathlib import Path

from ledger.application import Application
from ledger.audit.signing.notary import Notary
from ledger.format.keys import private_key, write_key_pair

READER, KEY, TAMPERED = "GRANITE", "demo.key", "tampered.jsonl"


def write_key_and_tampered_evidence(ledger: Application, folder: Path) -> None:
    if not (folder / KEY).exists():
        write_key_pair(folder / KEY)
    evidence = b"".join(Notary(ledger, private_key((folder / KEY).read_bytes())).evidence(READER))
    (folder / TAMPERED).write_bytes(re.sub(rb'("amount":"-?)(\d)', _another_digit, evidence, count=1))


def _another_digit(amount: re.Match[bytes]) -> bytes:
    return amount[1] + (b"2" if amount[2] == b"1" else b"1")
