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
        from ledger.inputs.abbreviations import under_headings
        from projections.registry import REPORTS_BY_JOB
        from projections.reporting import flag

        sections = {}
        for job, reports in REPORTS_BY_JOB.items():
            entries = []
            for report in reports:
                text = f"{report.about} [{' '.join(map(flag, report.options()))}]"
                name = f"  {report.name:<25} "
                indent = " " * len(name)
                entries.append(fill(text, 110, initial_indent=name, subsequent_indent=indent, break_on_hyphens=False))
            sections[job] = "\n".join(entries)
        formatter.write(f"\n{under_headings(sections)}\n")
