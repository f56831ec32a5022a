"""The whole ledger as JSON Lines, and back. The lines are the stored ones, so the hashes carry over."""

from codecs import BOM_UTF8
from collections.abc import Callable, Iterable, Iterator

from eventsourcing.persistence import StoredEvent

from domain.core.errors import Refused, require
from ledger.application import Application
from ledger.audit.chain import COUNT, Chain
from ledger.format.checkpoints import Checkpoint
from ledger.store.database import ConnectionLost, cause_of, database_errors
from ledger.store.events import OutcomeUnknown
from ledger.store.lines import GENESIS
from ledger.store.mapper import stored_event
from projections.projector import Head


def export_lines(application: Application, head: Head) -> Iterator[bytes]:
    """Give the lines as stored, even if they are damaged, because a copy may be wanted as evidence."""
    opening = b'{"event_count":%d,' % head.position
    with database_errors(application.database.name):
        for _, line in application.store.lines(0, head.position) if head.position else ():
            yield (opening + line[1:] if opening else line) + b"\n"
            opening = b""


def restore(
    application: Application,
    name: str,
    lines: Iterable[bytes],
    checkpoint: str | None = None,
    note: Callable[[str], None] = lambda _: None,
) -> Head:
    """A restore is one transaction, so that a fault in the last line leaves the ledger empty."""
    pinned = None if checkpoint is None else Checkpoint.parse(checkpoint)
    application.require_writable()
    with database_errors(application.database.name), application.writer.write_lock():
        held = application.store.head().position
        not_empty = f"{application.database.name} already has {held:,} events; restore needs an empty ledger"
        require(not held, not_empty, "wrong_state")
        head = _store(application, name, lines, pinned)
        try:
            application.projector.rebuild()
        except Exception as error:
            note(f"the events are restored, and reports will catch up later: {cause_of(error)}")
    return head


def _store(application: Application, name: str, lines: Iterable[bytes], checkpoint: Checkpoint | None) -> Head:
    chain, all_sent = Chain(), False

    def events() -> Iterator[StoredEvent]:
        nonlocal all_sent
        yield from _checked_events(name, lines, chain, checkpoint)
        all_sent = True

    try:
        application.database.recorder.insert_events(events())
    except ConnectionLost as loss:
        if not all_sent:
            raise
        raise OutcomeUnknown(
            f"the database was lost during the commit ({cause_of(loss)}), so it is not known whether {name} was "
            f"restored. It was, whole, if `checkpoint` prints {chain.head.position}:{chain.head.hash}. "
            "It is safe to run `restore` again"
        ) from None
    return chain.head


def _checked_events(
    name: str, lines: Iterable[bytes], chain: Chain, checkpoint: Checkpoint | None
) -> Iterator[StoredEvent]:
    count, pinned_hash = None, GENESIS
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
        yield stored_event(record, line)
    last = chain.head.position
    require(last, f"{name} has no events")
    require(count in (None, last), f"{name} was exported with {count} events, but has {last}: it was cut or added to")
    for fault in checkpoint.history_faults(last, pinned_hash) if checkpoint else ():
        raise Refused(f"{name}: {fault}; nothing was restored")
