"""Checking a whole ledger. It runs no solver, writes nothing, and goes on past whatever it finds."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from decimal import localcontext

from sqlalchemy import Connection

from domain.core.errors import Refused
from domain.core.money import EXACT
from ledger.application import Application
from ledger.audit import storage
from ledger.audit.chain import CheckedEvents
from ledger.audit.checkpoints import Checkpoint
from ledger.audit.findings import Finding, Verification
from ledger.audit.replay import Replay
from ledger.store.database import database_errors
from ledger.store.sqlite import scratch_engine
from projections.projector import Head, Projector, progress

__all__ = ["Finding", "Verification", "verify"]


def verify(application: Application, checkpoint: str | None = None, public_key: bytes | None = None) -> Verification:
    """`public_key`, in PEM, is the one that the checkpoint must be signed with."""
    with database_errors(application.database.name), localcontext(EXACT), ExitStack() as resources:
        audit, scratch = _Audit(application), scratch_engine(resources)
        if checkpoint is not None:
            audit.check_against(Checkpoint.parse(checkpoint), public_key)
        events, replayed = CheckedEvents(application.store, audit.result.head), False
        with audit.step("the events cannot all be replayed, so no rule was checked"):
            Projector(scratch, events).rebuild()
            replayed = True
        audit.result.findings.extend(events.chain.findings)
        if replayed:
            with scratch.connect() as fresh:
                audit.check_storage(fresh)
    audit.result.findings.sort(key=lambda finding: finding.position or 0)
    return audit.result


class _Audit:
    def __init__(self, application: Application) -> None:
        self.application, self.store = application, application.store
        self.result = Verification(Head(0, ""), [], [], [])
        # Progress is read before the head, so that a writer at work cannot put the projections ahead of it.
        self.projected: Head | None = None
        with self.step("the projections cannot be read"), self._stored() as stored:
            self.projected = progress(stored)
        self.result = Verification(self.store.head(), self.result.findings, [], [])

    @contextmanager
    def step(self, failure: str, position: int | None = None) -> Iterator[None]:
        """Forged data can break a check in any way. That is a finding, and the other checks go on."""
        try:
            with database_errors(self.application.database.name):
                yield
        except Exception as error:
            cause = "; ".join(error.problems) if isinstance(error, Refused) else f"{type(error).__name__}: {error}"
            self.result.findings.append(Finding(position, f"{failure} ({cause})"))

    @contextmanager
    def _stored(self) -> Iterator[Connection]:
        """In a transaction, which PostgreSQL needs to send rows a page at a time."""
        with self.application.database.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection

    def check_against(self, checkpoint: Checkpoint, public_key: bytes | None) -> None:
        faults = list(checkpoint.history_faults(self.result.head.position, self.store.hash_at(checkpoint.position)))
        if public_key is not None:
            faults += checkpoint.signature_faults(public_key)
        elif checkpoint.signature:
            self.result.unproven.append(Finding(None, "the checkpoint's signature, as no public key was given"))
        self.result.findings.extend(Finding(None, fault) for fault in faults)

    def check_storage(self, fresh: Connection) -> None:
        """Projections that are missing or behind are no fault: the next read catches them up."""
        found = self.result.findings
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
