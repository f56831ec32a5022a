"""Checking the stored lines of a whole history, with no ledger."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ledger.format.checkpoints import Checkpoint
from ledger.format.errors import BadFormat
from ledger.format.events import Event
from ledger.format.reading import read_event
from ledger.verifier.chain import Export
from ledger.verifier.core.verdicts import Finding, Findings
from ledger.verifier.review import Opinion, review
from ledger.verifier.signed_roots import Pin, RegrownTree
from ledger.verifier.verification import Verification

POSITION = re.compile(rb'"position":(\d{1,18})')


def verify_export(
    name: str,
    lines: Iterable[bytes],
    checkpoint: str | None = None,
    public_key: bytes | None = None,
    pins: Sequence[Pin] = (),
) -> Verification:
    """`public_key`, in PEM, is the one that the checkpoint must be signed with. `pins` are signed roots of the tree."""
    pinned = None if checkpoint is None else Checkpoint.parse(checkpoint)
    export, tree = Export(name, pinned, "neither an export nor evidence"), RegrownTree(pins)
    opinion, head = opinion_on(tree.following(export.read(lines))), export.chain.head
    found = list(against_checkpoint(pinned, public_key, head.position, export.hash_at_checkpoint)) if pinned else []
    return Verification.of(head, opinion, [*found, *tree.findings(head.position), *export.chain.findings()])


def opinion_on(lines: Iterable[bytes]) -> Opinion:
    unread: list[Finding] = []

    def readable() -> Iterator[Event]:
        for line in lines:
            try:
                yield read_event(line)
            except BadFormat as error:
                position = POSITION.search(line)
                unread.append(
                    Finding(position and int(position[1]), f"it cannot be read: {error}", "fault", "readable")
                )

    opinion = review(readable())
    opinion.findings += unread
    return opinion


def against_checkpoint(pinned: Checkpoint, public_key: bytes | None, last: int, found_hash: str | None) -> Findings:
    if not (faults := list(pinned.history_faults(last, found_hash))):
        yield Finding(None, f"this history contains the checkpoint at event {pinned.position:,}", "proved", "extends")
    if public_key is not None:
        faults += pinned.signature_faults(public_key)
    elif pinned.signature:
        yield Finding(None, "the checkpoint's signature, as no public key was given", "unproved", "checkpoint")
    yield from (Finding(None, detail, "fault", "checkpoint") for detail in faults)
