"""The command that records tables."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ledger.cli import console
from ledger.cli.keys import ReceiptOption, SignOption
from ledger.cli.previewing import MwOption, foreseen_changes
from ledger.inputs.options import CongestionSign, DateOrder, DecimalMark, ImportOptions

app = typer.Typer()

Kind = Literal["prices", "bids", "holdings", "awards", "nodal-prices", "deflator"]
EncodingOption = Annotated[str | None, typer.Option(metavar="NAME", help="A code page, such as cp1251.")]
DecimalOption = Annotated[DecimalMark | None, typer.Option(help="The decimal mark, where 1,200 is ambiguous.")]
DatesOption = Annotated[DateOrder | None, typer.Option(help="The order, where 01/02/2018 or 25-11-01 is ambiguous.")]
SheetOption = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet, where several hold such a table.")]


@app.command("import")
def import_tables(
    context: typer.Context,
    kind: Annotated[Kind, typer.Argument(help="What the tables hold.")],
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="CSV, XLSX, XLS, GZ, ZIP or folders.")],
    auction: Annotated[str | None, typer.Option(help="The auction of bids, or of published results.")] = None,
    round: Annotated[str | None, typer.Option(help="The round of bids, or of published results.")] = None,
    holder: Annotated[str | None, typer.Option(help="Whose awards they are, or whose rows that name nobody.")] = None,
    correct: Annotated[
        str | None, typer.Option(metavar="REASON", help="Allow recorded prices or results to change.")
    ] = None,
    at: console.AtOption = None,
    again: console.AgainOption = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Put an amended sheet of bids or holdings in place of the one recorded.")
    ] = False,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    dates: DatesOption = None,
    sheet: SheetOption = None,
    congestion_sign: Annotated[
        CongestionSign | None,
        typer.Option(help="nyiso if LBMP = energy + losses - congestion; tariff if congestion is added."),
    ] = None,
    time_zone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="The zone of prices' time stamps, such as Eastern or UTC.")
    ] = None,
    sign: SignOption = None,
    receipt: ReceiptOption = None,
    propose: console.ProposeOption = None,
    reason: console.ReasonOption = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the changes, as what-if does, and record nothing.")
    ] = False,
    mw: MwOption = False,
    format: console.FormatOption = None,
    output: console.OutputOption = None,
) -> None:
    """Record prices, bids, holdings, published results or the deflator, all or nothing.

    \b
    prices        NYISO's Day-Ahead LBMP files and custom reports; gridstatus files
    bids          bidder, poi, pow, mw, price, bid?, start?, end?; with --auction and --round
    holdings      holder, poi, pow, mw, start, end, tcc?, kind?, hours?, price?, winter_mw?
    awards        NYISO's Summary of Awards; with --holder
    nodal-prices  NYISO's Nodal Price report
    deflator      the quarterly PCE deflator from FRED
    """
    from domain.core.errors import require
    from ledger.inputs.imports import read_import

    require(dry_run or not (mw or format or output), "--mw, --format and --output go with --dry-run")
    require(not dry_run or not (sign or receipt), "--dry-run records nothing, so it gives no receipt")
    options = ImportOptions(
        auction, round, holder, correct, encoding, decimal, dates, sheet, congestion_sign, time_zone, replace
    )
    with console.working("Reading"):
        sources = read_import(kind, files, options)
    if dry_run:
        console.show(context, foreseen_changes(context, sources, at, again, mw, creates=True), format, output)
    else:
        console.record(context, sources, at, again, sign, receipt, propose, reason)
