"""Commands that take a file of actions."""

from pathlib import Path
from typing import Annotated

import typer

from ledger.cli import console
from ledger.cli.help import ListsActions
from ledger.cli.keys import ReceiptOption, SignOption
from ledger.cli.previewing import MwOption, foreseen_changes

app = typer.Typer()

ActionsFile = Annotated[Path, typer.Argument(metavar="FILE", help="A list of actions in YAML, JSON or JSON Lines.")]


@app.command(cls=ListsActions)
def apply(
    context: typer.Context,
    file: ActionsFile,
    at: console.AtOption = None,
    again: console.AgainOption = False,
    sign: SignOption = None,
    receipt: ReceiptOption = None,
    propose: console.ProposeOption = None,
    reason: console.ReasonOption = None,
) -> None:
    """Record a list of actions, all or nothing."""
    from ledger.inputs.actions import read_actions

    console.record(context, [read_actions(file)], at, again, sign, receipt, propose, reason)


@app.command("what-if")
def what_if(
    context: typer.Context,
    file: ActionsFile,
    format: console.FormatOption = None,
    output: console.OutputOption = None,
    again: console.AgainOption = False,
    at: console.AtOption = None,
    mw: MwOption = False,
) -> None:
    """Show who would gain and who would lose by some actions, with all that would follow, and record nothing."""
    from ledger.inputs.actions import read_actions

    console.show(context, foreseen_changes(context, [read_actions(file)], at, again, mw), format, output)


@app.command()
def actions(
    name: Annotated[str | None, typer.Argument(help="Only this action.")] = None,
    schema: Annotated[bool, typer.Option("--schema", help="Print the JSON Schema of a file of actions.")] = False,
) -> None:
    """List every action with its fields."""
    import json

    from ledger.inputs.schema import describe_actions, file_schema

    print(json.dumps(file_schema(), indent=1) if schema else describe_actions(name))
