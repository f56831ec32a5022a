"""Commands that explain, copy and reconcile the ledger."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ledger.cli.console import AsOfOption, open_ledger, say, working, write_file

app = typer.Typer()

CheckpointOption = Annotated[
    str | None, typer.Option(metavar="TEXT", help="A line from `checkpoint`, which history must still contain.")
]


def _print(line: object = "") -> None:
    from ledger.outputs.terminal import printable

    print(printable(str(line)))


@app.command()
def explain(
    context: typer.Context,
    line: Annotated[int | None, typer.Argument(help="A line of the charges report.")] = None,
    bid: Annotated[str | None, typer.Option(help="Why this bid won or lost.")] = None,
    auction: Annotated[str | None, typer.Option(help="The bid's auction, if its name is not unique.")] = None,
    round: Annotated[str | None, typer.Option(help="The bid's round, if its name is not unique.")] = None,
    tcc: Annotated[str | None, typer.Option(help="This TCC's chain of title.")] = None,
    event: Annotated[int | None, typer.Option(metavar="POSITION", help="The workings of this event.")] = None,
    details: Annotated[bool, typer.Option("--details", help="Add long lists, such as a line for each hour.")] = False,
    as_of: AsOfOption = None,
) -> None:
    """Show why a charge is what it is, why a bid lost, or who has held a TCC."""
    from ledger.audit import explain as explaining

    if [line, bid, tcc, event].count(None) != 3 or (bid is None and (auction or round)):
        raise typer.BadParameter("give one of LINE, --bid (perhaps with --auction and --round), --tcc and --event")
    with open_ledger(context).view(as_of) as view:
        found = explaining.explain(view, line, bid, auction, round, tcc, event)
    for text in found.text(details):
        _print(text)
    if found.details and not details:
        say(f"--details adds {len(found.details):,} lines.")


@app.command()
def export(context: typer.Context, file: Annotated[Path, typer.Argument(help="The file, or - for stdout.")]) -> None:
    """Write the whole ledger as JSON Lines, one event a line."""
    from ledger.audit.backup import export_lines

    ledger = open_ledger(context)
    head = ledger.store.head()
    with working("Exporting", ledger):
        if str(file) == "-":
            sys.stdout.buffer.writelines(export_lines(ledger, head))
        else:
            write_file(context, file, export_lines(ledger, head))
    say(f"Exported {head.position:,} events. Their checkpoint is {head.position}:{head.hash}")


@app.command("backup")
def back_up(context: typer.Context, file: Annotated[Path, typer.Argument(help="A new file.")]) -> None:
    """Copy the ledger and its tokens to a SQLite file, and check the copy. Others may write meanwhile."""
    from ledger.audit.copying import copy_to_file

    ledger = open_ledger(context)
    with working("Backing up", ledger):
        head = copy_to_file(ledger, file)
    say(f"Copied {head.position:,} events to {file}, and checked them. Their checkpoint is {head.position}:{head.hash}")


@app.command()
def restore(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A file from `export`, or - for stdin.")],
    checkpoint: CheckpointOption = None,
) -> None:
    """Read an export into an empty ledger, all or nothing."""
    from ledger.audit import backup

    lines = sys.stdin.buffer if str(file) == "-" else context.with_resource(file.open("rb"))
    ledger = open_ledger(context, create=True)
    with working("Restoring", ledger):
        head = backup.restore(ledger, str(file), lines, checkpoint, lambda note: say(f"note: {note}"))
    say(f"Restored {head.position:,} events, up to hash {head.hash}. Their chain holds; `verify` checks the rest.")
