"""Checking lines against each other: their hashes, their positions and the order of their times."""

import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from datetime import datetime

from domain.auctions.events import RoundCleared
from domain.core.errors import require
from domain.core.events import Event, Record
from ledger.audit.findings import Finding
from ledger.store.events import EventStore
from ledger.store.lines import GENESIS, Unreadable, body_of, chain, claimed_hash, decode
from projections.projector import Head
from projections.rows import Rows

# Leads an export's first line, outside what is hashed, so that a file cut between two lines is noticed.
COUNT = re.compile(rb'\{"event_count":(\d{1,18}),')


class Chain:
    """Each line is held to the hash that the one before it claims, so one edit is one finding."""

    def __init__(self) -> None:
        self.head = Head(0, GENESIS)
        self.findings: list[Finding] = []
        self._recorded_at: datetime | None = None

    def follow(self, position: int, line: bytes) -> Record[Event] | None:
        """The line's event, unless it cannot be read."""
        previous, self.head = self.head, Head(position, claimed_hash(line))
        if position != previous.position + 1:
            more = f", as are those up to {position - 1}" if position > previous.position + 2 else ""
            self.fault(previous.position + 1, f"it is missing{more}")
        elif chain(previous.hash, body_of(line)) != self.head.hash:
            self.fault(position, "its hash does not match: it was changed, or what came before it")
        try:
            record = decode(line)
            if record.position != position:
                raise Unreadable(f"it claims to be event {record.position}")
            if not (record.recorded_at and record.recorded_at.tzinfo and record.at.tzinfo):
                raise Unreadable("its times have no offset")
        except Unreadable as error:
            self.fault(position, f"it cannot be read: {error}")
            return None
        if self._recorded_at and record.recorded_at < self._recorded_at:
            self.fault(position, "it claims to be recorded earlier than the event before it")
        self._recorded_at = record.recorded_at
        return record

    def fault(self, position: int | None, detail: str) -> None:
        self.findings.append(Finding(position, detail, "fault", "chain"))


class CheckedExport:
    """The stored lines of an export. Reading them checks the chain."""

    def __init__(self, name: str, pinned_position: int) -> None:
        self.name, self.chain = name, Chain()
        self._pinned_position, self.pinned_hash = pinned_position, GENESIS

    def read(self, lines: Iterable[bytes]) -> Iterator[bytes]:
        count = None
        for line in filter(None, (text.removeprefix(BOM_UTF8).strip() for text in lines)):
            position = self.chain.head.position + 1
            if position == 1 and (counted := COUNT.match(line)):
                count, line = int(counted[1]), b"{" + line[counted.end() :]
            require(position > 1 or line.startswith(b'{"hash":"'), f"{self.name} is neither an export nor evidence")
            if self.chain.follow(position, line):
                yield line
            if position == self._pinned_position:
                self.pinned_hash = self.chain.head.hash
        last = self.chain.head.position
        require(last, f"{self.name} has no events")
        if count not in (None, last):
            self.chain.fault(None, f"it was exported with {count} events, but has {last}: it was cut or added to")


class CheckedEvents:
    """The readable events up to a head, as a source for projections. Reading them checks the chain."""

    def __init__(self, store: EventStore, head: Head) -> None:
        self.store, self.chain, self._head = store, Chain(), head

    def head(self) -> Head:
        return self._head

    def hash_at(self, position: int) -> str | None:
        return self.store.hash_at(position)

    def read(self, after: int = 0, through: int | None = None) -> Iterator[Record[Event]]:
        for position, line in self.store.lines(0, self._head.position) if self._head.position else ():
            if (record := self.chain.follow(position, line)) and self._can_be_projected(record):
                yield record

    def _can_be_projected(self, record: Record[Event]) -> bool:
        """Only a certificate's parts refer to each other, and one that does so wrongly would end the replay."""
        try:
            if type(record.event) is RoundCleared:
                Rows().add(record)
        except (LookupError, ArithmeticError) as error:
            self.chain.fault(record.position, f"its certificate is malformed ({error})")
            return False
        return True
