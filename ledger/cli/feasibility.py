"""The command that tests outstanding or proposed rights for simultaneous feasibility."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli.console import AsOfOption, FormatOption, OutputOption, open_ledger, say, show, working

if TYPE_CHECKING:
    from ledger.write.batch import Batch

app = typer.Typer()

Proposal = Annotated[
    Path | None, typer.Argument(metavar="[FILE]", help="Proposed rights: a table of holdings, or a file of actions.")
]
DateOption = Annotated[str | None, typer.Option(metavar="DATE")]


@app.command()
def feasibility(
    context: typer.Context,
    file: Proposal = None,
    network: Annotated[str | None, typer.Option(metavar="NAME", help="Needed if the ledger has several.")] = None,
    auction: Annotated[str | None, typer.Option(metavar="NAME", help="Use its summer and winter networks.")] = None,
    on: DateOption = None,
    month: Annotated[str | None, typer.Option(metavar="YYYY-MM")] = None,
    first: Annotated[str | None, typer.Option("--from", metavar="DATE")] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="DATE")] = None,
    alone: Annotated[bool, typer.Option("--alone", help="Test FILE without what is outstanding.")] = False,
    etcnl: Annotated[bool, typer.Option("--etcnl", help="Count unsold ETCNL too, as the reduction does.")] = False,
    as_of: AsOfOption = None,
    format: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """List the limits that outstanding rights, with any proposed ones, overload. Records nothing; exits 1 if any."""
    from domain.core.errors import Refused, counted
    from domain.holdings.kinds import FIXED, KINDS
    from domain.holdings.lots import movements, net
    from ledger.write.validation import parse
    from projections.reporting import Query, Table
    from projections.reports.feasibility import COLUMNS, overload_rows, tested_term

    if alone and file is None:
        raise typer.BadParameter("it needs a FILE of proposed rights", param_hint="--alone")
    try:
        query = parse(Query, {key: value for key, value in context.params.items() if key in Query.model_fields})
        term = tested_term(query)
    except Refused as refusal:
        raise typer.BadParameter(str(refusal)) from None
    ledger = open_ledger(context)
    with working("Testing", ledger), ledger.view(as_of) as view:
        if file:
            proposal = _proposal(file)
            proposal.decide(view.books)
            for note in proposal.messages(view.books):
                if not note.startswith("registered"):
                    say(f"note: {note}")
        moved = movements(view.books, during=term, kinds=KINDS if etcnl else FIXED)
        tested_lots = (each for position, each in moved if not alone or position > view.history.position)
        rights = net(each.within(term) if term else each for each in tested_lots)
        rows = list(overload_rows(view, query, rights))
        table = Table("feasibility", tuple(COLUMNS.split()), rows, view.history.position, view.hash)
    show(context, table, format, output)
    count = len({each.tcc for each in rights})
    tested = counted(count, "right")
    if rows:
        say(f"error: not simultaneously feasible: {counted(len(rows), 'overload')} by {tested} (19.9.7)")
        raise typer.Exit(1)
    say(f"Simultaneously feasible: no overload by {tested}.")


def _proposal(file: Path) -> "Batch":
    from ledger.application import local_actor
    from ledger.inputs.actions import read_actions
    from ledger.inputs.imports import ImportOptions, read_import
    from ledger.write.batch import Batch

    if file.suffix.lower() in (".yaml", ".yml", ".json", ".jsonl", ".ndjson"):
        return Batch.of([read_actions(file)], local_actor())
    sources = read_import("holdings", [file], ImportOptions(holder="PROPOSED"))
    # A proposal is tested as it stands, however much it looks like a recorded sheet.
    return Batch.of([replace(source, scope=None) for source in sources], local_actor())
