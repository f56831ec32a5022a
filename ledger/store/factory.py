"""The parts that eventsourcing builds an application from, for a ledger in either kind of database."""

from typing import Any, NoReturn

from eventsourcing.persistence import InfrastructureFactory, TrackingRecorder
from eventsourcing.utils import Environment

from ledger.store.events import EventStore
from ledger.store.locations import open_database
from ledger.store.mapper import LedgerMapper
from ledger.store.recorder import Recorder


class LedgerFactory(InfrastructureFactory[TrackingRecorder]):
    LOCATION = "TCCLEDGER_DB"

    def __init__(self, env: Environment, create: bool) -> None:
        super().__init__(env)
        self.database = open_database(env[self.LOCATION], create)

    def mapper(self, transcoder: Any = None, mapper_class: Any = None) -> LedgerMapper:  # type: ignore[override]
        return LedgerMapper()

    def application_recorder(self) -> Recorder:
        return self.database.recorder

    def event_store(self, mapper: Any = None, recorder: Any = None) -> EventStore:  # type: ignore[override]
        return EventStore(mapper or self.mapper(), recorder or self.application_recorder())

    def close(self) -> None:
        self.database.resources.close()

    def aggregate_recorder(self, purpose: str = "events") -> NoReturn:
        raise NotImplementedError("a ledger has one stream, and its snapshots are projections")

    def tracking_recorder(self, tracking_recorder_class: Any = None) -> NoReturn:
        raise NotImplementedError("a follower keeps its position in its own database")

    def process_recorder(self) -> NoReturn:
        raise NotImplementedError("a ledger follows no other application")
