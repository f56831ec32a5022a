"""Checking a whole ledger, or an export. It runs no solver, writes nothing, and goes on past whatever it finds."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from decimal import localcontext

from sqlalchemy import Connection

from domain.core.errors import Refused
from domain.core.money import EXACT
from ledger.application import Application
from ledger.audit import storage
from ledger.audit.chain import CheckedEvents, CheckedExport
from ledger.audit.findings import Finding, Verification
from ledger.audit.opinion import opinion_meanwhile, opinion_on
from ledger.audit.replay import Replay
from ledger.audit.signing.trees import Trees
from ledger.format.checkpoints import Checkpoint
from ledger.store.database import database_errors
from ledger.store.sqlite import scratch_engine
from ledger.verifier.evidence.pins import Pin, RegrownTree
from projections.projector import Head, Projector, progress

__all__ = ["Finding", "Verification", "verify", "verify_export"]


def verify(
    application: Application, checkpoint: str | None = None, public_key: bytes | None = None, pins: Sequence[Pin] = ()
) -> Verification:
    """`public_key`, in PEM, is the one that the checkpoint must be signed with. `pins` are signed roots of the tree."""
    pinned = None if checkpoint is None else Checkpoint.parse(checkpoint)
    store = application.store
    with database_errors(application.database.name):
        stored = _StoredLedger(application)
        head = stored.head
        found = list(_against(pinned, public_key, head, store.hash_at(pinned.position))) if pinned else []
        with opinion_meanwhile(stored.lines, head.position) as opinion:
            stored.check()
            found += stored.tree_findings(pins)
            return Verification.of(head, opinion(), [*found, *stored.findings])


def verify_export(
    name: str,
    lines: Iterable[bytes],
    checkpoint: str | None = None,
    public_key: bytes | None = None,
    pins: Sequence[Pin] = (),
) -> Verification:
    """The same checks on the lines of an export, with no ledger."""
    pinned = None if checkpoint is None else Checkpoint.parse(checkpoint)
    export = CheckedExport(name, pinned.position if pinned else 0)
    tree = RegrownTree(pins)
    opinion, head = opinion_on(tree.following(export.read(lines))), export.chain.head
    found = list(_against(pinned, public_key, head, export.pinned_hash)) if pinned else []
    return Verification.of(head, opinion, [*found, *tree.findings(head.position), *export.chain.findings])


def _against(pinned: Checkpoint, public_key: bytes | None, head: Head, found_hash: str | None) -> Iterator[Finding]:
    faults = list(pinned.history_faults(head.position, found_hash))
    if public_key is not None:
        faults += pinned.signature_faults(public_key)
    elif pinned.signature:
        yield Finding(None, "the checkpoint's signature, as no public key was given", "unproved", "checkpoint")
    yield from (Finding(None, fault, "fault", "checkpoint") for fault in faults)


class _StoredLedger:
    """The chain, and all that the database holds besides the events."""

    def __init__(self, application: Application) -> None:
        self.application, self.store = application, application.store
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
            scratch, events = scratch_engine(resources), CheckedEvents(self.store, self.head)
            with self.step("the events cannot all be replayed, so the projections were not checked"):
                Projector(scratch, events).rebuild()
                with scratch.connect() as fresh:
                    self.check_storage(fresh)
        self.findings = [*events.chain.findings, *(each._replace(check="storage") for each in self.findings)]

    def tree_findings(self, pins: Sequence[Pin]) -> Iterator[Finding]:
        tree = RegrownTree(pins, Trees(self.application).saved(0, self.head.position))
        tree.grow(self.lines())
        return tree.findings(self.head.position)

    @contextmanager
    def step(self, failure: str, position: int | None = None) -> Iterator[None]:
        """Forged data can break a check in any way. That is a finding, and the other checks go on."""
        try:
            with database_errors(self.application.database.name):
                yield
        except Exception as error:
            cause = "; ".join(error.problems) if isinstance(error, Refused) else f"{type(error).__name__}: {error}"
            self.findings.append(Finding(position, f"{failure} ({cause})"))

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
