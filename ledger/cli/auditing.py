"""Commands that explain, copy and reconcile the ledger."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ledger.cli.console import AsOfOption, FormatOption, OutputOption, open_ledger, say, show, working, write_file
from ledger.cli.imports import DatesOption, DecimalOption, EncodingOption, SheetOption
from ledger.files.options import ImportOptions

app = typer.Typer()

CheckpointOption = Annotated[
    str | None, typer.Option(metavar="TEXT", help="A line from `checkpoint`, which history must still contain.")
]


def _print(line: object = "") -> None:
    from ledger.output import printable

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
        if line is not None:
            found = explaining.explain_line(view, line)
        elif bid is not None:
            found = explaining.explain_bid(view, *explaining.round_of_bid(view, bid, auction, round), bid)
        elif tcc is not None:
            found = explaining.explain_tcc(view, tcc)
        else:
            found = explaining.explain_event(view, event or 0)
    causes = [f"  {each.position:>6}  {each.at:%Y-%m-%d}  {each.summary}" for each in found.causes]
    sections = found.lines, found.details if details else (), ["The events behind it:", *causes] if causes else ()
    _print(found.title)
    for section in filter(None, sections):
        for text in ("", *section):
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
        head = backup.restore(ledger, str(file), lines, checkpoint)
    say(f"Restored {head.position:,} events, up to hash {head.hash}. Their chain holds; `verify` checks the rest.")


@app.command()
def reconcile(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="An invoice: participant, month, poi, pow, amount.")],
    as_of: AsOfOption = None,
    format: FormatOption = None,
    output: OutputOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    dates: DatesOption = None,
    sheet: SheetOption = None,
) -> None:
    """Compare an invoice with the ledger's Congestion Rents. Prints the rows that differ, and exits 1 if any do."""
    from ledger.audit import reconcile as reconciling
    from ledger.files.invoices import read_invoice

    options = ImportOptions(encoding=encoding, decimal=decimal, dates=dates, sheet=sheet)
    invoice = read_invoice(file, options, lambda note: say(f"note: {note}"))
    with open_ledger(context).view(as_of) as view:
        differences = reconciling.reconcile(view, invoice)
    show(context, differences, format, output)
    if differences:
        raise typer.Exit(1)
    say(f"The invoice's {len(invoice):,} rows agree with the ledger.")
