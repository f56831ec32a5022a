"""Commands that take a file of actions."""

from pathlib import Path
from typing import Annotated

import typer

from ledger.cli.console import (
    AgainOption,
    AtOption,
    FormatOption,
    OutputOption,
    open_ledger,
    record,
    say,
    show,
    working,
)
from ledger.cli.help import ListsActions
from ledger.cli.keys import ReceiptOption, SignOption

app = typer.Typer()

ActionsFile = Annotated[Path, typer.Argument(metavar="FILE", help="A list of actions in YAML, JSON or JSON Lines.")]


@app.command(cls=ListsActions)
def apply(
    context: typer.Context,
    file: ActionsFile,
    at: AtOption = None,
    again: AgainOption = False,
    sign: SignOption = None,
    receipt: ReceiptOption = None,
) -> None:
    """Record a list of actions, all or nothing."""
    from ledger.files.actions import read_actions

    record(context, [read_actions(file)], at, again, sign, receipt)


@app.command("what-if")
def what_if(
    context: typer.Context,
    file: ActionsFile,
    format: FormatOption = None,
    output: OutputOption = None,
    again: AgainOption = False,
) -> None:
    """Show who would gain and who would lose by some actions, and record nothing."""
    from ledger.application import local_actor
    from ledger.files.actions import read_actions
    from ledger.write.batch import Batch

    with working("Trying"):
        changes, notes = open_ledger(context).what_if(Batch.of([read_actions(file)], local_actor(), again=again))
    for note in notes:
        say(f"note: {note}")
    show(context, changes, format, output)


@app.command()
def actions(
    name: Annotated[str | None, typer.Argument(help="Only this action.")] = None,
    schema: Annotated[bool, typer.Option("--schema", help="Print the JSON Schema of a file of actions.")] = False,
) -> None:
    """List every action with its fields."""
    import json

    from ledger.schema import describe_actions, file_schema

    print(json.dumps(file_schema(), indent=1) if schema else describe_actions(name))
