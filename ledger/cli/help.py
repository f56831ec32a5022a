"""Help that lists the actions and reports, which are imported only if it is asked for."""

from textwrap import fill
from typing import Any

from typer.core import TyperCommand


class ListsActions(TyperCommand):
    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from ledger.inputs.schema import describe_actions

        formatter.write(f"\n{describe_actions()}\n")


class ListsReports(TyperCommand):
    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from projections.registry import REPORTS_BY_JOB
        from projections.reporting import flag

        for job, reports in REPORTS_BY_JOB.items():
            formatter.write(f"\n{job}:\n")
            for report in reports:
                text = f"{' '.join(report.about.split())} [{' '.join(map(flag, report.options()))}]"
                name = f"  {report.name:<25} "
                lines = fill(text, 110, initial_indent=name, subsequent_indent=" " * len(name), break_on_hyphens=False)
                formatter.write(f"{lines}\n")
