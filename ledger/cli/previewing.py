"""Trying actions or an import, and recording nothing."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli.console import moment_of, open_ledger, say, working

if TYPE_CHECKING:
    from ledger.inputs.source import Source
    from projections.reporting import Table

MwOption = Annotated[bool, typer.Option("--mw", help="Show the changes in MW too, as rows of the kind holding_mw.")]


def foreseen_changes(
    context: typer.Context, sources: "Sequence[Source]", at: str | None, again: bool, mw: bool, creates: bool = False
) -> "Table":
    """Print the notes, and give the changes. What would create the ledger is tried on an empty one."""
    from ledger.application import Application, local_actor
    from ledger.write.batch import Batch

    with working("Trying"), ExitStack() as scratch:
        batch = Batch.of(sources, local_actor(), moment_of(at), again)
        if creates and "://" not in context.obj and not Path(context.obj).exists():
            folder = scratch.enter_context(TemporaryDirectory())
            ledger = scratch.enter_context(Application(str(Path(folder, "empty.db")), create=True))
        else:
            ledger = open_ledger(context)
        changes, notes = ledger.what_if(batch, mw)
    for note in notes:
        say(f"note: {note}")
    return changes
