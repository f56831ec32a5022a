"""What a server counts and times, for Prometheus. No label names a participant or anything in a request."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest

from ledger.application import Application
from ledger.store.database import database_errors
from ledger.write.progress import Progress

# A bid takes milliseconds, and the largest rounds take minutes.
SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 150, 300, 600)


class Metrics:
    """The gauges describe the ledger. The counters and histograms describe this process alone."""

    def __init__(self, ledger: Application) -> None:
        self._ledger = ledger
        self._registry = registry = CollectorRegistry()
        self._position = Gauge("tccledger_position", "The position of the last event.", registry=registry)
        self._lag = Gauge("tccledger_projection_lag_events", "Events that reports do not show yet.", registry=registry)
        timer = partial(Histogram, buckets=SECONDS, registry=registry)
        self._writes = timer("tccledger_write_seconds", "The time of a write, waits and solves too.")
        self._solves = timer("tccledger_solve_seconds", "The solver's time in a write that used it.")
        self.requests = Counter("tccledger_requests", "Requests answered.", ["route", "status"], registry=registry)
        self.refusals = Counter("tccledger_refusals", "Requests refused, by first code.", ["code"], registry=registry)

    @contextmanager
    def timing(self, progress: Progress) -> Iterator[None]:
        try:
            yield
        finally:
            self._writes.observe(sum(progress.seconds.values()))
            if progress.solves:
                self._solves.observe(progress.seconds["solving"])

    def text(self) -> bytes:
        """Reading the metrics never waits for a writer, and never catches the projections up."""
        with database_errors(self._ledger.database.name):
            projected = self._ledger.projector.reached()
            position = self._ledger.store.head().position
        self._position.set(position)
        self._lag.set(position - (projected.position if projected else 0))
        return generate_latest(self._registry)
