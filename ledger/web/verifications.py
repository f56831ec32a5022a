"""The result of the last verification, for the console's overview."""

from contextlib import suppress
from datetime import UTC, datetime
from typing import Self

from pydantic import BaseModel
from sqlalchemy import Column, MetaData, Table, Text, delete, insert, inspect, select

from ledger.store.database import Database, DatabaseFailed, database_errors
from ledger.store.side_tables import SideTable
from ledger.verifier.core.verdicts import Finding
from ledger.verifier.review import DEFECT
from ledger.verifier.verification import Verification

VERIFICATIONS = Table("service_verifications", MetaData(), Column("at", Text), Column("result", Text))


class Verified(BaseModel):
    at: datetime
    by: str
    position: int
    hash: str
    faults: list[Finding]
    unproven: list[Finding]
    proved: list[Finding]
    irregular: list[Finding] = []

    @property
    def has_verdict(self) -> bool:
        return bool(self.faults) or all(each.check != DEFECT for each in self.unproven)

    @classmethod
    def of(cls, result: Verification, by: str) -> Self:
        found = {"faults": result.findings, "unproven": result.unproven, "proved": result.proved}
        found["irregular"] = result.irregular
        return cls.model_validate({"at": datetime.now(UTC), "by": by, **result.head._asdict(), **found})


class Verifications:
    def __init__(self, database: Database) -> None:
        self._table, self._read_only = SideTable(database, VERIFICATIONS), database.read_only
        self._unsaved: Verified | None = None

    def keep(self, verified: Verified) -> None:
        if self._read_only:
            self._unsaved = verified
            return
        at = verified.at.isoformat(timespec="microseconds")
        self._table.run(insert(VERIFICATIONS).values(at=at, result=verified.model_dump_json()))
        self._table.run(delete(VERIFICATIONS).where(VERIFICATIONS.c.at < at))

    def last(self) -> Verified | None:
        rows = self._table.run(select(VERIFICATIONS).order_by(VERIFICATIONS.c.at.desc()).limit(1))
        return self._unsaved or (Verified.model_validate_json(rows[0].result) if rows else None)


def tell_console(database: Database, result: Verification, by: str) -> None:
    """Only in a ledger that has been served, and never at the cost of the result itself."""
    with suppress(DatabaseFailed), database_errors(database.name):
        if inspect(database.engine).has_table(VERIFICATIONS.name):
            Verifications(database).keep(Verified.of(result, by))
