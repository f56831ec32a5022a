"""What every command shares: the ledger's location, messages on stderr, and tables on stdout."""

import os
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli.keys import signing_key
from ledger.outputs.terminal import printable

if TYPE_CHECKING:
    from ledger.application import Application
    from ledger.format.keys import PrivateKey
    from ledger.inputs.source import Source
    from ledger.write.writer import Receipt
    from projections.reporting import RowStream, Table


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    xlsx = "xlsx"


FormatOption = Annotated[Format | None, typer.Option("--format", help="By default a table, or the suffix of --output.")]
OutputOption = Annotated[Path | None, typer.Option("--output", "-o", help="Write to this file.")]
AsOfOption = Annotated[str | None, typer.Option(metavar="POSITION|TIME", help="What the ledger knew then.")]
AgainOption = Annotated[bool, typer.Option("--again", help="Record a file even if it is already recorded.")]
ProposeOption = Annotated[str | None, typer.Option(metavar="NAME", help="Propose it, for another person to approve.")]
ReasonOption = Annotated[str | None, typer.Option(metavar="TEXT", help="Why it is proposed.")]
AtOption = Annotated[str | None, typer.Option(metavar="TIME", help="When it happened in the market; by default, now.")]


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def open_ledger(context: typer.Context, create: bool = False) -> "Application":
    """Closed when the command ends."""
    from ledger.application import Application

    return context.with_resource(Application(context.obj, create))


@contextmanager
def working(what: object, ledger: "Application | None" = None) -> Iterator[None]:
    """On a terminal, show that work of more than a second is going on, and how far a replay has come.

    `what` is turned into text anew for each frame, so it can be a write's progress.
    """
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    text = TextColumn("{task.fields[what]!s}{task.description}", markup=False)
    columns = SpinnerColumn("line"), text, TimeElapsedColumn()
    progress = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task, timer = progress.add_task("", what=what), threading.Timer(1, progress.start)
    if ledger:
        ledger.store.on_progress = lambda position: progress.update(task, description=f": event {position:,}")
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        progress.stop()


def moment_of(at: str | None) -> datetime | None:
    from domain.core.values import moment

    try:
        return moment(at) if at else None
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--at") from None


def record(
    context: typer.Context,
    sources: "Sequence[Source]",
    at: str | None,
    again: bool,
    sign: Path | None = None,
    receipt_file: Path | None = None,
    propose: str | None = None,
    reason: str | None = None,
) -> None:
    from domain.core.errors import counted
    from ledger.application import local_actor
    from ledger.write.batch import Batch
    from ledger.write.progress import Progress

    if (propose is None) != (reason is None):
        raise typer.BadParameter("give both --propose NAME and --reason TEXT, or neither")
    when = moment_of(at)
    key = _key_for_receipt(context, sign, receipt_file)
    progress = Progress()
    with working(progress):
        batch = Batch.of(sources, local_actor(), when, again)
        if propose is not None and reason is not None:
            batch = batch.proposed(propose, reason)
        ledger = open_ledger(context, create=True)
        receipt = ledger.write(batch, progress)
    for note in receipt.notes:
        say(f"note: {note}")
    say(f"Recorded {counted(len(receipt.records), 'event')}; the ledger is at position {receipt.head.position}.")
    if key and receipt_file:
        _write_receipt(context, ledger, key, receipt, receipt_file)


def _key_for_receipt(context: typer.Context, sign: Path | None, receipt_file: Path | None) -> "PrivateKey | None":
    """Whatever would keep the receipt from being written is refused before anything is recorded."""
    from domain.core.errors import require

    if sign is None and receipt_file is None:
        return None
    if sign is None or receipt_file is None:
        raise typer.BadParameter("give both --sign KEY and --receipt FILE, or neither")
    require_place(context, receipt_file)
    require(not receipt_file.is_dir(), f"{receipt_file} is a folder")
    return signing_key(sign, output=receipt_file)


def _write_receipt(
    context: typer.Context, ledger: "Application", key: "PrivateKey", written: "Receipt", path: Path
) -> None:
    from domain.core.errors import Refused
    from ledger.audit.signing.notary import Notary

    if not written.records:
        return say(f"Nothing new was recorded, so {path} was not written. `receipt` gives one for earlier events.")
    first, last = written.records[0].position, written.head.position
    try:
        with working("Signing", ledger):
            write_file(context, path, Notary(ledger, key).receipt(None, first, last))
    except (OSError, Refused) as error:
        remedy = f"`receipt --from {first} --to {last}` writes it"
        raise Refused(f"the events are recorded, but their receipt was not written ({error}); {remedy}") from None
    return say(f"The receipt is in {path}.")


def require_place(context: typer.Context, path: Path) -> None:
    from domain.core.errors import require

    ledger = os.path.realpath(os.path.expanduser(context.obj))
    require(os.path.realpath(path) not in (ledger, f"{ledger}-wal", f"{ledger}-shm"), f"{path} is the ledger itself")
    require(path.parent.is_dir(), f"the folder of {path} does not exist")


def write_file(context: typer.Context, path: Path, chunks: Iterable[bytes]) -> None:
    """Whole or not at all, and never over the ledger."""
    require_place(context, path)
    if path.exists() and not path.is_file():
        with path.open("wb") as device:
            return device.writelines(chunks)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path.resolve())
    finally:
        partial.unlink(missing_ok=True)
    return None


def show(
    context: typer.Context, table: "Table | RowStream", format: Format | None = None, output: Path | None = None
) -> None:
    from domain.core.errors import counted
    from ledger.outputs.tables import TEXT_FORMATS, stamp

    suffix = output.suffix.lower().lstrip(".") if output else ""
    format = format or Format.__members__.get(suffix, Format.table)
    if format is Format.xlsx:
        from ledger.outputs.workbook import as_workbook

        if output is None and sys.stdout.isatty():
            raise typer.BadParameter("a workbook needs --output FILE", param_hint="--format")
        chunks: Iterable[bytes] = [as_workbook(table)]
    else:
        chunks = (text.encode() for text in TEXT_FORMATS[format](table))
    if output:
        write_file(context, output, chunks)
    else:
        sys.stdout.flush()
        sys.stdout.buffer.writelines(chunks)
        sys.stdout.buffer.flush()
    say(f"{stamp(table)}: {counted(len(table), 'row')}")
