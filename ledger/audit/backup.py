"""The whole ledger as JSON Lines, and back. The lines are the stored ones, so the hashes carry over."""

from collections.abc import Callable, Iterable, Iterator

from eventsourcing.persistence import StoredEvent

from domain.core.errors import Refused, require
from domain.core.events import Event, Record
from ledger.application import Application
from ledger.format.checkpoints import Checkpoint
from ledger.store.database import ConnectionLost, cause_of, database_errors
from ledger.store.events import OutcomeUnknown
from ledger.store.lines import Unreadable, decode, refusing
from ledger.store.mapper import stored_event
from ledger.verifier.chain import Chain, Export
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
    with refusing():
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
    export, all_sent = Export(name, checkpoint), False
    chain = export.chain

    def events() -> Iterator[StoredEvent]:
        nonlocal all_sent
        with refusing():
            yield from _checked_events(export, lines, checkpoint)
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
    return Head(*chain.head)


def decoded(chain: Chain, line: bytes) -> Record[Event] | None:
    """Give the event of the line that the chain has just followed. One that cannot be read is the chain's fault."""
    try:
        return decode(line)
    except Unreadable as error:
        chain.unreadable(error)
        return None


def _checked_events(export: Export, lines: Iterable[bytes], checkpoint: Checkpoint | None) -> Iterator[StoredEvent]:
    chain = export.chain
    for line in export.read(lines):
        if (record := decoded(chain, line)) is None or chain.faults:
            break
        yield stored_event(record, line)
    # Of a line's faults, the last says the most.
    for fault in [each for each in chain.faults if each.position == chain.faults[0].position][-1:]:
        place = f", line {export.line_number}" if fault.position else ""
        raise Refused(f"{export.name}{place}: {fault.detail}; nothing was restored")
    for detail in checkpoint.history_faults(chain.head.position, export.hash_at_checkpoint) if checkpoint else ():
        raise Refused(f"{export.name}: {detail}; nothing was restored")
