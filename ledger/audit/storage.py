"""Checking what the database holds besides events: its guards, its projections and its snapshots."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from heapq import merge
from itertools import groupby
from typing import Any

from pydantic import ValidationError
from sqlalchemy import Connection, Table, func, select

from domain.registry import RULES
from ledger.audit.replay import Replay
from ledger.store import sqlite
from ledger.verifier.core.verdicts import Finding
from projections import tables
from projections.projector import progress
from projections.snapshots import snapshot_name

PAGE_ROWS = 5000
MENDED = "`rebuild` mends that, once the events are known to be sound"


def database_findings(stored: Connection) -> Iterator[Finding]:
    for name in _missing_triggers(stored):
        yield Finding(None, f"the trigger {name}, which keeps events append-only, is missing, disabled or changed")
    if stored.dialect.name == "sqlite":
        # Reports read through indexes, which could disagree with the rows that are compared here.
        for damage in stored.exec_driver_sql("PRAGMA integrity_check(10)").scalars():
            if damage != "ok":
                yield Finding(None, f"the database file is damaged: {damage}")


def _missing_triggers(stored: Connection) -> list[str]:
    if stored.dialect.name == "sqlite":
        present = set(stored.exec_driver_sql("SELECT sql FROM sqlite_master WHERE type = 'trigger'").scalars())
        statements = (guard.replace(" IF NOT EXISTS", "") for guard in sqlite.GUARDS)
        return [statement.split()[2] for statement in statements if statement not in present]
    # Its driver is an optional extra.
    from ledger.store import postgres

    enabled = "SELECT tgname FROM pg_trigger WHERE tgrelid = 'stored_events'::regclass AND tgenabled IN ('O', 'A')"
    present = set(stored.exec_driver_sql(enabled).scalars())
    names = (guard.split()[2] for guard in postgres.GUARDS if guard.startswith("CREATE TRIGGER"))
    return [name for name in names if name not in present]


def projected_tables() -> list[Table]:
    return [each for each in tables.metadata.tables.values() if each not in (tables.progress, tables.snapshots)]


def table_findings(table: Table, stored: Connection, fresh: Connection, through: int) -> Iterator[Finding]:
    """Both sides are read in order of position, so only one event's rows are in memory at a time."""
    sides = merge(_rows_by_position(table, stored, through), _rows_by_position(table, fresh, through), key=_position)
    wrong = []
    for position, found in groupby(sides, _position):
        one, *other = (rows for _, rows in found)
        if not other or (one != other[0] and Counter(one) != Counter(other[0])):
            wrong.append(position)
    if wrong:
        more = f", and at {len(wrong) - 1:,} more events up to {wrong[-1]}" if len(wrong) > 1 else ""
        yield Finding(wrong[0], f"the projection {table.name} differs from a fresh replay here{more}; {MENDED}")
    yield from _rows_ahead(table, stored)


def _position(row: Any) -> int:
    return int(row[0])


def _rows_by_position(table: Table, connection: Connection, through: int) -> Iterator[tuple[int, list[Any]]]:
    query = select(table.c.position, table).where(table.c.position <= through).order_by(table.c.position)
    for position, rows in groupby(connection.execute(query.execution_options(yield_per=PAGE_ROWS)), _position):
        yield position, list(map(tuple, rows))


def _rows_ahead(table: Table, stored: Connection) -> Iterator[Finding]:
    """Reports would count such rows as soon as the ledger got there. Progress is read last, as it only grows."""
    last, reached = stored.scalar(select(func.max(table.c.position))) or 0, progress(stored)
    if reached and last > reached.position:
        yield Finding(None, f"the projection {table.name} has rows for events that it has not reached; {MENDED}")


def snapshot_findings(stored: Connection, replay: Replay, through: int) -> Iterator[Finding]:
    """Snapshots that another version wrote, or that do not parse, are never used, and so are not checked."""
    kinds, saved = {snapshot_name(each): each for each in RULES.registers}, tables.snapshots.c
    query = select(tables.snapshots).where(saved.position <= through, saved.register.in_(kinds))
    for position, name, state in stored.execute(query.order_by(saved.position).execution_options(yield_per=1)):
        kind = kinds[name]
        with suppress(ValidationError):
            if kind.model_validate_json(state).model_dump() != replay.register(kind, position).model_dump():
                yield Finding(position, f"the snapshot of {kind.__name__} differs from a fresh replay; {MENDED}")
    yield from _rows_ahead(tables.snapshots, stored)
