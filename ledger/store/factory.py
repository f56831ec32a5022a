"""The parts that eventsourcing builds an application from, for a ledger in either kind of database."""

import re
from typing import Any, NoReturn

from eventsourcing.persistence import InfrastructureFactory, TrackingRecorder
from eventsourcing.utils import Environment

from domain.core.errors import Refused, require
from ledger.store.database import Database, database_errors
from ledger.store.events import EventStore
from ledger.store.mapper import LedgerMapper
from ledger.store.recorder import Recorder
from ledger.store.sqlite import open_sqlite

_SCHEME = re.compile(r"\s*([a-z][\w+.-]+)://", re.IGNORECASE)
_MISSHAPEN_ADDRESS = re.compile(r"(^|\s)(host|dbname|password)\s*=|^\W*postgres(ql)?:", re.IGNORECASE)
_FORMS = "a ledger is the path of a file, or an address such as postgresql://USER@HOST/DATABASE"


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


def open_database(location: str, create: bool) -> Database:
    """Open what `--db` names. A location may hold a password, so messages never repeat one that is not a path."""
    scheme = _SCHEME.match(location)
    if scheme is None:
        require(location and not _MISSHAPEN_ADDRESS.search(location), _FORMS)
        with database_errors(location):
            return open_sqlite(location, create)
    require(scheme[1].lower().partition("+")[0] in ("postgresql", "postgres"), f"{_FORMS}, not {scheme[1]}://")
    try:
        from ledger.store.postgres import open_postgres
    except ImportError as error:
        raise Refused(f"PostgreSQL needs the extra `postgres`: pip install 'tccledger[postgres]' ({error})") from None
    return open_postgres(location[scheme.end() :].strip(), create)
