"""Commands for the back office: reconciling, sending statements, feeding a general ledger, and compliance."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli.console import AsOfOption, FormatOption, OutputOption, open_ledger, say, show, working, write_file
from ledger.cli.imports import DatesOption, DecimalOption, EncodingOption, SheetOption
from ledger.cli.keys import SignOption, signing_key
from ledger.cli.reading import First, Last, query_of
from ledger.inputs.options import ImportOptions

if TYPE_CHECKING:
    from projections.reporting import View

app = typer.Typer()

MonthOption = Annotated[str | None, typer.Option(metavar="YYYY-MM")]


def _note_rents_not_posted(view: "View", month: str | None) -> None:
    from projections.querying import run_report

    for row in run_report("months", view, query_of(month=month)) if month else ():
        if row["status"] == "unsettled":
            say(f"note: {month} is not settled, so its rents are left out; settle_month posts them")
        elif row["status"] == "changed":
            say(f"note: {month} has changed since it was settled, so its rents are out of date; see `report stale`")


@app.command()
def reconcile(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="An invoice: participant, month, amount, and tcc or poi and pow.")],
    participant: Annotated[str | None, typer.Option(metavar="NAME", help="Whose invoice it is.")] = None,
    month: MonthOption = None,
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
    from ledger.inputs.invoices import read_invoice

    scope = query_of(participant=participant, month=month)
    options = ImportOptions(encoding=encoding, decimal=decimal, dates=dates, sheet=sheet)
    invoice = read_invoice(file, options, lambda note: say(f"note: {note}"), scope.participant, scope.month)
    with open_ledger(context).view(as_of) as view:
        result = reconciling.reconcile(view, invoice, scope.participant, scope.month)
    show(context, result.differences, format, output)
    for note in result.notes:
        say(f"note: {note}")
    if result.differences:
        raise typer.Exit(1)
    say("What was compared agrees with the ledger." if result.notes else "The invoice agrees with the ledger.")


@app.command()
def document(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="statement|award-notice|correction-notice")],
    participant: Annotated[str, typer.Option(metavar="NAME", help="Whom it is for.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="A workbook (.xlsx), or a page to print (.html).")],
    month: MonthOption = None,
    auction: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    as_of: AsOfOption = None,
) -> None:
    """Write a statement or a notice in a form that you can send."""
    from ledger.outputs.documents.document import as_page
    from ledger.outputs.documents.letters import letter
    from ledger.outputs.documents.sheets import as_sheet

    suffix = output.suffix.lower()
    if suffix not in (".xlsx", ".html", ".htm"):
        raise typer.BadParameter("name a file that ends in .xlsx or .html", param_hint="--output")
    ledger = open_ledger(context)
    query = query_of(participant=participant, month=month, auction=auction)
    written = letter(name, lambda report, options: ledger.report(report, options, as_of), query)
    write_file(context, output, [as_sheet(written) if suffix == ".xlsx" else as_page(written).encode()])
    if name == "statement":
        with ledger.view(as_of) as view:
            _note_rents_not_posted(view, query.month)
    say(f"Wrote {output}, as of position {written.position:,}.")


@app.command()
def general_ledger(
    context: typer.Context,
    codes: Annotated[Path, typer.Argument(help="Your account codes: a table of account, code and perhaps kind.")],
    month: MonthOption = None,
    first: First = None,
    last: Last = None,
    as_of: AsOfOption = None,
    format: FormatOption = None,
    output: OutputOption = None,
    encoding: EncodingOption = None,
    sheet: SheetOption = None,
) -> None:
    """Export the journal as debits and credits, under your own account codes."""
    from ledger.inputs.account_codes import read_account_codes
    from ledger.outputs.documents import general_ledger as exporting

    query = query_of(month=month, first=first, last=last)
    account_codes = read_account_codes(codes, ImportOptions(encoding=encoding, sheet=sheet))
    with open_ledger(context).view(as_of) as view:
        table = exporting.general_ledger(view, account_codes, query, lambda note: say(f"note: {note}"))
        _note_rents_not_posted(view, query.month)
    show(context, table, format, output)


@app.command()
def compliance(
    context: typer.Context,
    first: Annotated[str, typer.Option("--from", metavar="DATE", help="The period's first day.")],
    last: Annotated[str, typer.Option("--to", metavar="DATE", help="The period's last day.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.xlsx", help="Write the workbook here.")],
    sign: SignOption = None,
    strict: Annotated[bool, typer.Option("--strict", help="Also exit 1 if anything is stale.")] = False,
) -> None:
    """Write one workbook that accounts for a period. Exits 1, having written it, if the verification finds a fault."""
    from ledger.audit.verify import verify
    from ledger.format.checkpoints import Checkpoint
    from ledger.outputs.documents.compliance import compliance_workbook
    from projections.querying import run_report

    period = query_of(first=first, last=last).term()
    key = signing_key(sign, output) if sign else None
    ledger = open_ledger(context)
    with working("Verifying", ledger):
        verification = verify(ledger)
    # The sheets are read at the position that was verified, whatever has been recorded since.
    with ledger.view(verification.head.position) as view:
        checkpoint = Checkpoint(view.history.position, view.hash)
        content = compliance_workbook(view, period, verification, str(checkpoint.signed(key) if key else checkpoint))
        stale = list(run_report("stale", view, query_of())) if strict else []
    write_file(context, output, [content])
    say(f"Wrote {output}, as of position {verification.head.position:,}. {verification.summary()}")
    for row in stale:
        say(f"stale: the {row['kind']} of {row['subject']} is out of date; see `report stale`")
    if stale or not verification.ok:
        raise typer.Exit(1)
