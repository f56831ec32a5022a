"""Checking evidence or a receipt, with no ledger and no solver."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import BinaryIO

from ledger.format.keys import PublicKey
from ledger.format.lines import Head
from ledger.format.parts import layout_of
from ledger.format.signed_files import Damaged, Opened, SignedFile
from ledger.format.signed_lines import RECEIPT, Header
from ledger.verifier.core.arithmetic import counted
from ledger.verifier.core.checking import Finding, Findings, State, Verdict, check_in_evidence
from ledger.verifier.evidence.checklists import for_a_participant, for_anyone, under_the_agreement
from ledger.verifier.evidence.events import as_checked
from ledger.verifier.review import Opinion, review
from ledger.verifier.signed_roots import Pin, has_own_part_open
from ledger.verifier.verification import Verification

LISTED_EVENTS, LISTED_LETTERS = 20, 400
OTHERS_ON_TRUST = "other parties' credit, holdings and charges are closed, so no round's money is shown to balance"
CLOSED_ON_TRUST = "a closed event could be the reader's own, unless a receipt or earlier evidence shows otherwise"
NETWORK_ON_TRUST = "the awards' feasibility and their prices need the network, which needs a non-disclosure agreement"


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
        return Verification.of(Head(0, ""), Opinion(), [_finding("fault", "signed_file", str(damage))], extent=name)
    note = signed.note
    if keys:
        origin = _finding("proved", "signature", "the file is just as the holder of the key signed it")
    else:
        origin = _finding("unproved", "signature", "who signed the file, as no --public-key was given")
    tree = _finding("proved", "tree", f"all that it opens is in the tree of {note.size:,} events of {note.origin}")
    # The head has the signed root in place of the chain's hash, which no such file shows.
    return Verification.of(Head(note.size, note.root.hex()), opinion, [origin, tree], _extent(signed.header, note.size))


def _extent(header: Header, size: int) -> str:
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
    header = signed.header
    withheld, state = _Withheld(header, pins), State(is_evidence=True, reader=header.reader)
    checks = [*check_in_evidence, *for_anyone]
    checks += [*(for_a_participant if header.reader else ()), *(under_the_agreement if header.nda else ())]
    opened = withheld.watching(signed.events({pin.note.size for pin in pins}))
    opinion = review(as_checked(opened, header.reader), state, checks)
    trusted = OTHERS_ON_TRUST, header.reader and CLOSED_ON_TRUST, None if header.nda else NETWORK_ON_TRUST
    opinion.findings += [_finding("unproved", "closed", detail) for detail in trusted if detail]
    opinion.findings += withheld.findings()
    for pin in pins:
        opinion.findings += pin.findings(signed.roots, signed.note.size)
    return opinion


class _Withheld:
    """The parts that their layout opens to this reader, and that the file keeps closed all the same."""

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
