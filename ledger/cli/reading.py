"""Commands that print reports and events."""

from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli.console import AsOfOption, FormatOption, OutputOption, open_ledger, say, show, working
from ledger.cli.help import ListsReports

if TYPE_CHECKING:
    from projections.reporting import Query

app = typer.Typer()

Filter = Annotated[str | None, typer.Option(metavar="NAME", help="Keep only these rows.")]
First = Annotated[str | None, typer.Option("--from", metavar="DATE", help="Keep the rows from this day on.")]
Last = Annotated[str | None, typer.Option("--to", metavar="DATE", help="Keep the rows up to and with this day.")]
Since = Annotated[int | None, typer.Option(metavar="POSITION", min=0, help="Only what came after this position.")]


def query_of(report: str | None = None, /, **options: object) -> "Query":
    """A wrong option, or a wrong name of a report, is a mistake in the use of the command."""
    from domain.core.errors import Refused
    from ledger.write.validation import parse
    from projections.registry import report_named
    from projections.reporting import Query

    try:
        if report is not None:
            report_named(report)
        return parse(Query, {name: value for name, value in options.items() if name in Query.model_fields})
    except Refused as refusal:
        raise typer.BadParameter(str(refusal)) from None


@app.command(cls=ListsReports)
def report(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="NAME", help="One of the reports below.")],
    participant: Filter = None,
    auction: Filter = None,
    round: Filter = None,
    tcc: Filter = None,
    point: Filter = None,
    kind: Filter = None,
    network: Filter = None,
    month: Annotated[str | None, typer.Option(metavar="YYYY-MM")] = None,
    on: Annotated[str | None, typer.Option(metavar="DATE", help="A day in the market.")] = None,
    first: First = None,
    last: Last = None,
    actor: Filter = None,
    since: Since = None,
    as_of: AsOfOption = None,
    format: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """Print a report."""
    from projections.querying import require_known_names, stream_report

    query = query_of(name, **context.params)
    ledger = open_ledger(context)
    with ledger.view(as_of) as view:
        with working("Reading", ledger):
            table = stream_report(name, view, query)
        # In the past, a name may simply not have existed yet.
        if not table.rows and as_of is None:
            require_known_names(view.books, query)
        # Rows that go to the terminal are their own sign of progress.
        with working("Writing", ledger) if output else nullcontext():
            show(context, table, format, output)


@app.command()
def log(
    context: typer.Context,
    position: Annotated[int | None, typer.Argument(min=1, help="Show this event in full.")] = None,
    participant: Filter = None,
    auction: Filter = None,
    round: Filter = None,
    tcc: Filter = None,
    type: Filter = None,
    actor: Filter = None,
    first: First = None,
    last: Last = None,
    since: Since = None,
    as_of: AsOfOption = None,
    format: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """List the events, or show one in full."""
    import json

    from domain.core.errors import require

    if position is None:
        return report(context, "log", as_of=as_of, format=format, output=output)
    ledger = open_ledger(context)
    with ledger.view(as_of) as view:
        require(position <= view.history.position, f"there is no event {position}: the last is {view.history.position}")
        view.history.record(position)
        for _, line in ledger.store.lines(position - 1, position):
            print(json.dumps(json.loads(line), indent=2))
    return None


@app.command()
def rebuild(context: typer.Context) -> None:
    """Drop the projections and replay every event."""

    ledger = open_ledger(context)
    with working("Replaying", ledger):
        head = ledger.rebuild()
    say(f"Replayed {head.position:,} events.")
