"""Failures that strike one write. Each gives whether a write that it struck is in the ledger afterwards."""

from contextlib import nullcontext
from dataclasses import replace

from eventsourcing.persistence import OperationalError

from ledger.store.database import ConnectionLost
from projections import projector
from solver.api import SolverError
from tests.support.faults import opened
from tests.support.market import parties


class Crash(BaseException):
    """The process ends here."""


class Failures:
    def __init__(self, market, patch):
        self.market, self.patch, self.recorder = market, patch, market.app.store.recorder
        self.struck, self.rival_events = False, 0

    def full_disk(self):
        self._once(self.recorder, "insert_events", OperationalError("database or disk is full"))
        return False

    def solver_down(self):
        writer = self.market.app.writer
        self.patch.setattr(
            writer, "services", replace(writer.services, solver=lambda: self._strike(SolverError("down")))
        )
        return False

    def crash_before_the_commit(self):
        self._once(self.recorder, "insert_events", Crash())
        return False

    def crash_after_the_commit(self):
        self._once(self.recorder, "insert_events", Crash(), after=True)
        return True

    def crash_in_the_projection(self):
        self._once(projector, "_insert", Crash(), after=True)
        return True

    def full_disk_in_the_projection(self):
        self._once(projector, "_insert", OperationalError("database or disk is full"), after=True)
        return True

    def connection_lost_before_the_commit(self):
        self._once(self.recorder, "insert_events", ConnectionLost())
        return True

    def connection_lost_after_the_commit(self):
        self._once(self.recorder, "insert_events", ConnectionLost(), after=True)
        return True

    def overtaken(self):
        insert = self.recorder.insert_events

        def late(lines):
            if not self.struck:
                self.struck = True
                with opened(self.market.location) as rival:
                    rival.app.database.locks.hold = lambda *_: nullcontext()
                    self.rival_events = len(rival.apply(*parties(f"Rival{rival.position}")))
            insert(lines)

        self.patch.setattr(self.recorder, "insert_events", late)
        return True

    def _once(self, owner, name, error, after=False):
        original = getattr(owner, name)

        def failing(*arguments):
            if after or self.struck:
                original(*arguments)
            if not self.struck:
                self._strike(error)

        self.patch.setattr(owner, name, failing)

    def _strike(self, error):
        self.struck = True
        raise error


NAMES = [name for name in vars(Failures) if not name.startswith("_")]
