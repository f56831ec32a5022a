"""Checking a ledger's history, and what its database holds besides. It writes nothing, and goes on past any fault."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from decimal import localcontext

from sqlalchemy import Connection

from domain.auctions.events import RoundCleared
from domain.core.api import Event, Record, Refused
from domain.core.money import EXACT
from ledger.application import Application
from ledger.audit import storage
from ledger.audit.backup import decoded
from ledger.audit.replay import Replay
from ledger.audit.second_process import opinion_meanwhile
from ledger.audit.signing.trees import Trees
from ledger.format import lines
from ledger.format.checkpoints import Checkpoint
from ledger.store.database import database_errors
from ledger.store.events import EventStore
from ledger.store.lines import refusing
from ledger.store.sqlite import scratch_engine
from ledger.verifier.chain import Chain
from ledger.verifier.core.verdicts import Finding, proved
from ledger.verifier.exports import against_checkpoint
from ledger.verifier.review import DEFECT
from ledger.verifier.signed_roots import Pin, RegrownTree
from ledger.verifier.verification import Verification
from projections.projector import Head, Projector, progress
from projections.rows import Rows


def verify(
    application: Application, checkpoint: str | None = None, public_key: bytes | None = None, pins: Sequence[Pin] = ()
) -> Verification:
    """`public_key`, in PEM, is the one that the checkpoint must be signed with. `pins` are signed roots of the tree."""
    with database_errors(application.database.name), refusing():
        pinned = None if checkpoint is None else Checkpoint.parse(checkpoint)
        stored, found = _StoredLedger(application), list[Finding]()
        if pinned:
            pinned_hash = application.store.hash_at(pinned.position)
            found += against_checkpoint(pinned, public_key, stored.head.position, pinned_hash)
        with opinion_meanwhile(stored.lines, stored.head.position) as opinion:
            stored.check()
            found += stored.tree_findings(pins)
            judged, damaged = opinion(), {each.position for each in stored.chain.faults}
        judged.findings = [each for each in judged.findings if each.check != "readable" or each.position not in damaged]
        return Verification.of(lines.Head(*stored.head), judged, [*found, *stored.findings])


class _CheckedEvents:
    """The readable events up to a head, as a source for projections. Reading them checks the chain."""

    def __init__(self, store: EventStore, head: Head, chain: Chain) -> None:
        self.store, self.chain, self._head = store, chain, head

    def head(self) -> Head:
        return self._head

    def hash_at(self, position: int) -> str | None:
        return self.store.hash_at(position)

    def read(self, after: int = 0, through: int | None = None) -> Iterator[Record[Event]]:
        """It goes on from where it last stopped."""
        first, last = self.chain.head.position, self._head.position
        for position, line in self.store.lines(first, last) if first < last else ():
            if self.chain.follow(position, line) and (record := self._projectable(line)):
                yield record

    def _projectable(self, line: bytes) -> Record[Event] | None:
        """Only a certificate's parts refer to each other, and one that does so wrongly would end the replay."""
        try:
            if (record := decoded(self.chain, line)) and type(record.event) is RoundCleared:
                Rows().add(record)
            return record
        except (LookupError, ArithmeticError) as error:
            self.chain.fault(self.chain.head.position, f"its certificate is malformed ({error})")
        return None


class _StoredLedger:
    """The chain, and all that the database holds besides the events."""

    def __init__(self, application: Application) -> None:
        self.application, self.store = application, application.store
        self.chain = Chain()
        self.findings: list[Finding] = []
        # Progress is read before the head, so that a writer at work cannot put the projections ahead of it.
        self.projected: Head | None = None
        with self.step("the projections cannot be read"), self._stored() as stored:
            self.projected = progress(stored)
        self.head = self.store.head()

    def lines(self) -> Iterator[bytes]:
        for _, line in self.store.lines(0, self.head.position) if self.head.position else ():
            yield line

    def check(self) -> None:
        with localcontext(EXACT), ExitStack() as resources:
            scratch, events = scratch_engine(resources), _CheckedEvents(self.store, self.head, self.chain)
            with self.step("the events cannot all be replayed, so the projections were not checked"):
                Projector(scratch, events).rebuild()
                with scratch.connect() as fresh:
                    self.check_storage(fresh)
            # A replay that failed has left the rest of the chain unchecked.
            deque(events.read(), maxlen=0)
        if self.projected and self.head.position and not self.findings:
            self.findings.append(proved("The stored projections and snapshots equal those of a fresh replay"))
        self.findings = [
            *self.chain.findings(),
            *(each._replace(check=each.check or "storage") for each in self.findings),
        ]

    def tree_findings(self, pins: Sequence[Pin]) -> Iterator[Finding]:
        tree = RegrownTree(pins, Trees(self.application).saved(0, self.head.position))
        tree.grow(self.lines())
        return tree.findings(self.head.position)

    @contextmanager
    def step(self, failure: str) -> Iterator[None]:
        """A database that fails, or holds what cannot be read, is at fault. Either way, the other checks go on."""
        try:
            with database_errors(self.application.database.name):
                yield
        # SQLite keeps a value of any type in any column, so a wrong type is damage too.
        except (Refused, ValueError, TypeError, ArithmeticError) as error:
            self.findings.append(Finding(None, f"{failure} ({'; '.join(str(error).splitlines())})"))
        except Exception as error:
            self.findings.append(Finding(None, f"{failure} ({type(error).__name__}: {error})", "unproved", DEFECT))

    @contextmanager
    def _stored(self) -> Iterator[Connection]:
        """In a transaction, which PostgreSQL needs to send rows a page at a time."""
        with self.application.database.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection

    def check_storage(self, fresh: Connection) -> None:
        """Projections that are missing or behind are no fault: the next read catches them up."""
        found = self.findings
        with self.step("the database cannot be examined"), self._stored() as stored:
            found.extend(storage.database_findings(stored))
        if self.projected is None:
            return
        through, seen_hash = self.projected
        if self.store.hash_at(through) != seen_hash:
            found.append(Finding(through, "the projections saw another event here: history was cut or rewritten"))
        for table in storage.projected_tables():
            with self.step(f"the projection {table.name} cannot be read"), self._stored() as stored:
                found.extend(storage.table_findings(table, stored, fresh, through))
        with self.step("the snapshots cannot be checked"), self._stored() as stored:
            found.extend(
                storage.snapshot_findings(stored, Replay(fresh, self.store, self.application.services), through)
            )
