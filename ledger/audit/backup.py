"""The whole ledger as JSON Lines, and back. The lines are the stored ones, so the hashes carry over."""

from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from itertools import islice

from sqlalchemy import insert

from domain.core.errors import Refused, require
from ledger.application import Application
from ledger.audit.chain import COUNT, Chain
from ledger.audit.checkpoints import Checkpoint
from ledger.store.database import database_errors
from ledger.store.lines import GENESIS
from ledger.store.recorder import STORED_EVENTS, STREAM
from projections.projector import Head

CHUNK_LINES = 500


def export_lines(application: Application, head: Head) -> Iterator[bytes]:
    """As stored, even if damaged: a copy may be wanted as evidence."""
    opening = b'{"event_count":%d,' % head.position
    with database_errors(application.database.name):
        for _, line in application.store.lines(0, head.position) if head.position else ():
            yield (opening + line[1:] if opening else line) + b"\n"
            opening = b""


def restore(application: Application, name: str, lines: Iterable[bytes], checkpoint: str | None = None) -> Head:
    """In one transaction, so that a fault in the last line leaves the ledger empty."""
    rows = _checked_rows(name, lines, None if checkpoint is None else Checkpoint.parse(checkpoint))
    application.require_writable()
    with database_errors(application.database.name), application.writer.write_lock():
        held = application.store.head().position
        require(not held, f"{application.database.name} already has {held:,} events; restore needs an empty ledger")
        with application.database.engine.begin() as connection:
            connection.exec_driver_sql("BEGIN")
            while chunk := list(islice(rows, CHUNK_LINES)):
                connection.execute(insert(STORED_EVENTS), chunk)
        return application.projector.rebuild()


def _checked_rows(name: str, lines: Iterable[bytes], checkpoint: Checkpoint | None) -> Iterator[dict[str, object]]:
    chain, count, pinned_hash = Chain(), None, GENESIS
    for number, text in enumerate(lines, 1):
        line = text.removeprefix(BOM_UTF8).strip()
        if not line:
            continue
        position = chain.head.position + 1
        if position == 1 and (counted := COUNT.match(line)):
            count, line = int(counted[1]), b"{" + line[counted.end() :]
        record = chain.follow(position, line)
        if record is None or chain.findings:
            raise Refused(f"{name}, line {number}: {chain.findings[-1].detail}; nothing was restored")
        if checkpoint and checkpoint.position == position:
            pinned_hash = record.hash
        yield dict(zip(STORED_EVENTS.c.keys(), (STREAM, position, type(record.event).__name__, line), strict=True))
    last = chain.head.position
    require(last, f"{name} has no events")
    require(count in (None, last), f"{name} was exported with {count} events, but has {last}: it was cut or added to")
    for fault in checkpoint.history_faults(last, pinned_hash) if checkpoint else ():
        raise Refused(f"{name}: {fault}; nothing was restored")
