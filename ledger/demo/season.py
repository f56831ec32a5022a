"""Running the demo's files, as the commands `apply` and `import` would."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from domain.core.errors import Refused, require
from domain.core.values import moment
from domain.participants.state import ENERGY_MARKET
from ledger.application import Application
from ledger.audit.signing.notary import Notary
from ledger.demo.samples import ROUND_YEARS
from ledger.format.keys import private_key, write_key_pair
from ledger.inputs.actions import read_actions
from ledger.inputs.imports import ImportOptions, read_import
from ledger.write.batch import Batch
from projections.reporting import Query, Table

ACTOR = "demo"
APPROVER = "demo-approver"
AUCTION = "autumn-2025"
READER, KEY, TAMPERED = "GRANITE", "demo.key", "tampered.jsonl"


class DemoFile(NamedTuple):
    file: str
    story: str
    kind: str | None = None
    round: str | None = None
    at: str | None = None
    actor: str = ACTOR


STEPS = (
    DemoFile("1-market.yaml", "participants, a 12-bus grid and existing rights"),
    DemoFile("2-auction.yaml", "a Centralized auction opens"),
    *(DemoFile(f"bids/round-{name}.csv", f"bids for round {name}", "bids", name, "2025-08-06") for name in ROUND_YEARS),
    DemoFile("3-rounds.yaml", "four rounds clear, with a resale"),
    DemoFile("4-dispute.yaml", "a dispute, a corrected bid and a rerun"),
    DemoFile("5-trades.yaml", "a Direct Sale and a secondary transfer"),
    DemoFile("6-long-term.yaml", "a Fixed Price payment, and a new cable with an outage"),
    DemoFile("prices", "November's hourly Day-Ahead prices", "prices", at="2025-12-01"),
    DemoFile("7-settlement.yaml", "November is settled"),
    DemoFile("8-proposals.yaml", "the controls go on, and one person proposes"),
    DemoFile("9-approvals.yaml", "another person approves", actor=APPROVER),
)


def run_season(ledger: Application, folder: Path) -> Iterator[tuple[DemoFile, int]]:
    """Yield each step once it is recorded, with its number of events."""
    first = next(ledger.store.read(), None)
    problem = f"{ledger.database.name} is not a demo's ledger: choose another folder"
    require(first is None or first.actor == ACTOR, problem)
    for step in STEPS:
        path, options = folder / step.file, ImportOptions(auction=step.round and AUCTION, round=step.round)
        try:
            sources = read_import(step.kind, [path], options) if step.kind else [read_actions(path)]
            receipt = ledger.write(Batch.of(sources, step.actor, moment(step.at) if step.at else None))
        except Refused as refusal:
            hint = f"to run edited files from the start, delete {ledger.database.name}"
            raise Refused(*refusal.problems, hint) from None
        yield step, len(receipt.records)


def outcome(ledger: Application) -> Table:
    """Sum what the ISO owes each participant, by kind of charge."""
    charges = ledger.report("charges", Query())
    sums: defaultdict[str, defaultdict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for line in charges:
        if line["participant"] != ENERGY_MARKET:
            family = "auction" if line["auction"] else line["kind"] if line["month"] else "fixed_price"
            sums[line["participant"]][family] += line["amount"]
    families = ("auction", "congestion_rent", "outage_charge", "net_congestion_rent", "fixed_price")
    rows = [(name, *map(each.get, families), sum(each.values())) for name, each in sorted(sums.items())]
    return replace(charges, columns=("participant", *families, "net"), rows=rows, totals=(*families, "net"))


def write_key_and_tampered_evidence(ledger: Application, folder: Path) -> None:
    """Write a key for the operator, and a copy of one participant's evidence that somebody has tampered with."""
    if not (folder / KEY).exists():
        write_key_pair(folder / KEY)
    evidence = b"".join(Notary(ledger, private_key((folder / KEY).read_bytes())).evidence(READER))
    (folder / TAMPERED).write_bytes(re.sub(rb'("amount":"-?)(\d)', _another_digit, evidence, count=1))


def _another_digit(amount: re.Match[bytes]) -> bytes:
    return amount[1] + (b"2" if amount[2] == b"1" else b"1")
