"""The log of staff's views of sealed bids. It is kept beside the ledger, because reading changes no history."""

import logging
from collections.abc import Mapping
from datetime import UTC, datetime

from sqlalchemy import Column, MetaData, Table, Text, insert, select

from ledger.store.database import Database
from ledger.store.side_tables import SideTable

COLUMNS = ("at", "actor", "auction", "round", "viewed")
VIEWS = Table("service_sealed_views", MetaData(), *(Column(name, Text) for name in COLUMNS))


class SealedViews:
    def __init__(self, database: Database) -> None:
        self._table = SideTable(database, VIEWS)
        self._read_only = database.read_only

    def note(self, actor: str, viewed: Mapping[tuple[str, str], str]) -> None:
        """If this fails, so does the request, and the bids are not shown."""
        at = datetime.now(UTC).isoformat()
        for (auction, round), what in viewed.items():
            if self._read_only:
                # This server's notes end with it, so its own log must have the view too.
                message = "%r viewed sealed bids of %r, round %r: %r"
                logging.getLogger("uvicorn.error").warning(message, actor, auction, round, what)
            self._table.run(insert(VIEWS).values(at=at, actor=actor, auction=auction, round=round, viewed=what))

    def listed(self) -> list[tuple[object, ...]]:
        """Give every view, oldest first, in the order of `COLUMNS`."""
        rows = self._table.run(select(VIEWS).order_by(VIEWS.c.at))
        return [(datetime.fromisoformat(at).replace(microsecond=0), *rest) for at, *rest in rows]
