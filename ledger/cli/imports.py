"""The command that records tables."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ledger.cli.console import AgainOption, AtOption, record, working

app = typer.Typer()

Kind = Literal["prices", "bids", "holdings", "awards", "nodal-prices", "deflator"]


@app.command("import")
def import_tables(
    context: typer.Context,
    kind: Annotated[Kind, typer.Argument(help="What the tables hold.")],
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="CSV, XLSX, ZIP or folders.")],
    auction: Annotated[str | None, typer.Option(help="The auction that bids are for.")] = None,
    round: Annotated[str | None, typer.Option(help="The round that bids are for.")] = None,
    holder: Annotated[str | None, typer.Option(help="Whose the awards are.")] = None,
    correct: Annotated[str | None, typer.Option(metavar="REASON", help="Allow recorded prices to change.")] = None,
    at: AtOption = None,
    again: AgainOption = False,
) -> None:
    """Record prices, bids, holdings, published results or the deflator, all or nothing."""
    from ledger.files.imports import ImportOptions, read_import

    with working("Reading"):
        sources = read_import(kind, files, ImportOptions(auction=auction, round=round, holder=holder, correct=correct))
    record(context, sources, at, again)
