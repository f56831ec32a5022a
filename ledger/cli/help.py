"""Help that lists the actions and reports, which are imported only if it is asked for."""

from textwrap import fill
from typing import Any

from typer.core import TyperCommand


class ListsActions(TyperCommand):
    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from ledger.schema import describe_actions

        formatter.write(f"\n{describe_actions()}\n")


class ListsReports(TyperCommand):
    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from projections.registry import reports
        from projections.reporting import flag

        formatter.write("\nReports:\n")
        for name, each in reports().items():
            text = f"{' '.join(each.about.split())} [{' '.join(map(flag, each.options()))}]"
            indent = " " * 24
            formatter.write(
                fill(text, 100, initial_indent=f"  {name:<21} ", subsequent_indent=indent, break_on_hyphens=False)
                + "\n"
            )
