"""A backup is a SQLite ledger, whichever database it came from. It gets its name only once it has been checked."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Column, MetaData, Table, insert, select

from domain.core.errors import Refused, require
from ledger.application import Application
from ledger.audit.backup import decoded, export_lines, restore
from ledger.audit.storage import database_findings
from ledger.store.database import database_errors
from ledger.store.recorder import STORED_EVENTS
from ledger.verifier.chain import Chain
from projections import tables
from projections.projector import Head


def copy_to_file(ledger: Application, path: Path) -> Head:
    require(path.parent.is_dir(), f"the folder of {path} does not exist")
    # SQLite would apply a leftover log to the new file.
    for taken in (path, Path(f"{path}-wal")):
        require(not os.path.lexists(taken), f"{taken} already exists, and a backup writes over nothing", "duplicate")
    with TemporaryDirectory(prefix=".backup-", dir=path.parent) as folder, database_errors(ledger.database.name):
        partial = Path(folder, "partial.db")
        recorded_before = ledger.store.head()
        if ledger.database.engine.dialect.name == "sqlite":
            _vacuum_into(ledger, partial)
        else:
            _copy_from_server(ledger, recorded_before, partial)
        with Application(str(partial)) as copy:
            head = _checked_head(copy)
        whole = head.position >= recorded_before.position and ledger.store.hash_at(head.position) == head.hash
        require(whole, "the copy does not end as the ledger does, so no backup was kept", "storage_failed")
        # It holds every bid.
        partial.chmod(0o600)
        _flush(partial)
        partial.rename(path)
    if os.name == "posix":
        _flush(path.parent)
    return head


def _vacuum_into(ledger: Application, path: Path) -> None:
    """This reads one snapshot. SQLite's own backup starts again after each write, and may never finish."""
    with ledger.database.engine.connect() as connection:
        connection.exec_driver_sql("VACUUM INTO ?", (str(path.resolve()),))


def _copy_from_server(ledger: Application, head: Head, path: Path) -> None:
    derived = {STORED_EVENTS.name, "ledger_format", *tables.metadata.tables}
    side_tables = MetaData()
    side_tables.reflect(ledger.database.engine, only=lambda name, _: name not in derived)
    with Application(str(path), create=True) as copy:
        if head.position:
            restore(copy, ledger.database.name, export_lines(ledger, head))
        with ledger.database.engine.connect() as source, copy.database.engine.begin() as target:
            for table in side_tables.tables.values():
                columns = [Column(each.name, each.type.as_generic(), primary_key=each.primary_key) for each in table.c]
                twin = Table(table.name, MetaData(), *columns)
                twin.create(target)
                if rows := source.execute(select(table)).mappings().all():
                    target.execute(insert(twin), [dict(row) for row in rows])


def _checked_head(copy: Application) -> Head:
    """Check the file's structure, its guards, and that every event can be read and bears out its hash."""
    chain = Chain()
    for position, line in copy.store.lines():
        if chain.follow(position, line):
            decoded(chain, line)
    with copy.database.engine.connect() as connection:
        findings = [*chain.faults, *database_findings(connection)]
    if findings:
        raise Refused(
            f"the copy fails its check, so no backup was kept: {findings[0]}. Run `verify` on the ledger; "
            "`export` copies even a damaged one",
            code="storage_failed",
        )
    return Head(*chain.head)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
