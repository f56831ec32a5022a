"""Checking lines against each other: their hashes, their positions and the order of their times."""

import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from datetime import datetime

from ledger.format.checkpoints import Checkpoint
from ledger.format.errors import BadFormat
from ledger.format.lines import GENESIS, Head, body_of, chain, claimed_hash, header_of, read_stamp
from ledger.verifier.core.arithmetic import counted
from ledger.verifier.core.verdicts import Finding

# Leads an export's first line, outside what is hashed, so that a file cut between two lines is noticed.
COUNT = re.compile(rb'\{"event_count":(\d{1,18}),')


class Chain:
    """Each line is held to the hash that the one before it claims, so one edit is one finding."""

    def __init__(self) -> None:
        self.head = Head(0, GENESIS)
        self.faults: list[Finding] = []
        self._recorded_at: datetime | None = None

    def follow(self, position: int, line: bytes) -> bool:
        """Say whether the line can be read as far as its data."""
        previous, self.head = self.head, Head(position, claimed_hash(line))
        if position != previous.position + 1:
            more = f", as are those up to {position - 1}" if position > previous.position + 2 else ""
            self.fault(previous.position + 1, f"it is missing{more}")
        elif chain(previous.hash, body_of(line)) != self.head.hash:
            self.fault(position, "its hash does not match, so it or an event before it was changed")
        try:
            header = header_of(line)
            at, recorded_at, _ = read_stamp(header[4])
            if int(header[2]) != position:
                raise BadFormat(f"it claims to be event {int(header[2])}")
            if not (recorded_at.tzinfo and at.tzinfo):
                raise BadFormat("its times have no offset")
        except BadFormat as error:
            self.unreadable(error)
            return False
        if self._recorded_at and recorded_at < self._recorded_at:
            self.fault(position, "it claims to be recorded earlier than the event before it")
        self._recorded_at = recorded_at
        return True

    def unreadable(self, error: Exception) -> None:
        self.fault(self.head.position, f"it cannot be read: {error}")

    def fault(self, position: int | None, detail: str) -> None:
        self.faults.append(Finding(position, detail, "fault", "chain"))

    def findings(self) -> list[Finding]:
        detail = f"Each hash is right, and no event is missing or out of order ({counted(self.head.position, 'event')})"
        return self.faults or [Finding(None, detail, "proved", "chain")] * bool(self.head.position)


class Export:
    """The stored lines of an export. Reading them checks the chain."""

    def __init__(self, name: str, checkpoint: Checkpoint | None, otherwise: str = "not an export") -> None:
        """`otherwise` says what the file is, if it does not even begin as an export does."""
        self.name, self.chain, self._otherwise = name, Chain(), otherwise
        self.line_number = 0
        """That of the first fault, or else of the line last read."""
        self._checkpoint, self.hash_at_checkpoint = checkpoint, GENESIS

    def read(self, lines: Iterable[bytes]) -> Iterator[bytes]:
        count = None
        for number, text in enumerate(lines, 1):
            self.line_number = self.line_number if self.chain.faults else number
            if not (line := text.removeprefix(BOM_UTF8).strip()):
                continue
            position = self.chain.head.position + 1
            if position == 1 and (stated := COUNT.match(line)):
                count, line = int(stated[1]), b"{" + line[stated.end() :]
            if position == 1 and not line.startswith(b'{"hash":"'):
                raise BadFormat(f"{self.name} is {self._otherwise}: its first line is not a line of a ledger")
            if self.chain.follow(position, line):
                yield line
            if self._checkpoint and position == self._checkpoint.position:
                self.hash_at_checkpoint = self.chain.head.hash
        if not (last := self.chain.head.position):
            raise BadFormat(f"{self.name} has no events")
        if count not in (None, last):
            self.chain.fault(None, f"it was exported with {count} events, but has {last}: it was cut or added to")
