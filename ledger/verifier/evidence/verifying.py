"""Checking evidence or a receipt, with no ledger and no solver."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import BinaryIO

from domain.core.errors import counted
from ledger.audit.findings import Verification
from ledger.format.keys import PublicKey
from ledger.format.parts import layout_of
from ledger.format.signed_files import Damaged, Opened, SignedFile
from ledger.format.signed_lines import RECEIPT, Header
from ledger.verifier.evidence.pins import Pin, has_own_part_open
from ledger.verifier.evidence.table import opinion_on
from ledger.verifier.run import Opinion
from ledger.verifier.verdicts import Finding, Findings, Verdict
from projections.projector import Head

LISTED_EVENTS, LISTED_LETTERS = 20, 400


@dataclass(frozen=True, repr=False)
class FileVerification(Verification):
    """Its head has the signed root in place of the chain's hash, which no such file shows."""

    subject: str = ""

    @property
    def _extent(self) -> str:
        return self.subject


def verify_signed_file(
    name: str, file: BinaryIO, keys: Sequence[PublicKey] = (), pins: Sequence[Pin] = ()
) -> Verification:
    """Nothing is said of the contents of a file that is not as one of these keys signed it."""
    try:
        signed = SignedFile(file)
        if keys and not any(map(signed.note.is_signed_by, keys)):
            raise Damaged("it was not signed with this key, or its note was changed")
        signed.require_intact()
        opinion = _receipt(signed, pins) if signed.header.format == RECEIPT else _evidence(signed, pins)
    except Damaged as damage:
        return FileVerification(Head(0, ""), [_finding("fault", "signed_file", str(damage))], subject=name)
    note = signed.note
    if keys:
        origin = _finding("proved", "signature", "the file is just as the holder of the key signed it")
    else:
        origin = _finding("unproved", "signature", "who signed the file, as no --public-key was given")
    tree = _finding("proved", "tree", f"all that it opens is in the tree of {note.size:,} events of {note.origin}")
    whole = Verification.of(Head(note.size, note.root.hex()), opinion, [origin, tree])
    return FileVerification(whole.head, whole.verdicts, whole.inputs, _subject(signed.header, note.size))


def _subject(header: Header, size: int) -> str:
    if header.format == RECEIPT:
        return f"the receipt for {header.reader or 'staff'}, up to event {size:,}"
    return f"the evidence of {counted(size, 'event')} for {header.reader or 'the public'}, written on {header.on}"


def _receipt(signed: SignedFile, pins: Sequence[Pin]) -> Opinion:
    if pins:
        raise Damaged("it is a receipt, and only evidence, an export or a ledger can be held to other files")
    found, count = [], 0
    for count, event in enumerate(signed.events(), 1):
        if count <= LISTED_EVENTS:
            what = json.dumps(event.fields, ensure_ascii=False)
            shown = what if len(what) <= LISTED_LETTERS else f"{what[:LISTED_LETTERS]}..."
            found.append(Finding(event.position, f"{event.type} was recorded: {shown}", "proved", "receipt"))
    if count > LISTED_EVENTS:
        found.append(_finding("proved", "receipt", f"{count - LISTED_EVENTS:,} more events were recorded"))
    return Opinion(found)


def _evidence(signed: SignedFile, pins: Sequence[Pin]) -> Opinion:
    withheld = _Withheld(signed.header, pins)
    opinion = opinion_on(withheld.watching(signed.events({pin.note.size for pin in pins})), signed.header)
    opinion.findings += withheld.findings()
    for pin in pins:
        opinion.findings += pin.findings(signed.roots, signed.note.size)
    return opinion


class _Withheld:
    """The parts that the policy opens to this reader, and that the file keeps closed all the same."""

    def __init__(self, header: Header, pins: Sequence[Pin]) -> None:
        self._reader = header.reader
        self._due = {"announced", "posted", *["network"] * header.nda}
        self._known_own = {position for pin in pins for position in pin.own_events.get(header.reader or "", ())}
        self._due_at_close: dict[str, list[int]] = {}
        self._positions: list[int] = []

    def watching(self, events: Iterable[Opened]) -> Iterator[Opened]:
        for event in events:
            circles, auction = layout_of(event.type).circles, str(event.fields.get("auction"))
            is_open = event.is_open + [False] * len(circles)
            closed = {circle for index, circle in enumerate(circles) if not is_open[index]}
            is_own = event.position in self._known_own or event.names(self._reader)
            if not self._due.isdisjoint(closed) or (is_own and ("masked" in closed or not has_own_part_open(event))):
                self._positions.append(event.position)
            elif "after_close" in closed:
                self._due_at_close.setdefault(auction, []).append(event.position)
            elif event.type == "AuctionClosed":
                self._positions += self._due_at_close.pop(auction, ())
            yield event

    def findings(self) -> Findings:
        if not self._positions:
            yield _finding("proved", "nothing_withheld", "no event is left out, and every public part is open")
            return
        more = f", as do {len(self._positions) - 1:,} more events" if len(self._positions) > 1 else ""
        detail = f"it keeps closed what this reader is entitled to see{more}"
        yield Finding(min(self._positions), detail, "fault", "nothing_withheld")


def _finding(verdict: Verdict, check: str, detail: str) -> Finding:
    return Finding(None, detail, verdict, check)
