"""A report as one viewer sees it."""

from dataclasses import replace
from typing import Any

from domain.disputes.state import Disputes
from ledger.disclosure.viewer import WITHHELD, Viewer
from ledger.format.parts import ANOTHER, as_chosen
from projections.reporting import Report, Table


def shown_table(viewer: Viewer, report: Report, table: Table) -> Table:
    """Give a report that the viewer may read, without the rows, columns and names that are closed to it."""
    if viewer.is_staff:
        return table
    table = replace(table.without(*report.staff_columns), hash=WITHHELD)
    return _own_rows(viewer, report, table) if report.audience == "own" else table


def _own_rows(viewer: Viewer, report: Report, table: Table) -> Table:
    me = viewer.participant or ""
    parties = [index for index, column in enumerate(table.columns) if column in report.parties]
    chosen = [index for index, column in enumerate(table.columns) if column in ("bid", "dispute")]

    def masked(row: tuple[Any, ...]) -> tuple[Any, ...]:
        cells = {index: ANOTHER for index in parties if row[index] not in (None, me)}
        if report.name == "correction-notices":
            reason, dispute = table.columns.index("reason"), table.columns.index("dispute")
            cells |= {reason: viewer.text(row[reason]), dispute: row[dispute] and _own_disputes(viewer, row[dispute])}
        else:
            cells |= {index: as_chosen(row[index], me) for index in chosen if row[index]}
        return tuple(cells.get(index, cell) for index, cell in enumerate(row))

    return replace(table, rows=[masked(row) for row in table.rows if any(row[index] == me for index in parties)])


def _own_disputes(viewer: Viewer, names: str) -> str:
    """A notice says that a dispute is behind it, but only the dispute's opener may see its name."""
    disputes, me = viewer.books[Disputes].by_name if viewer.books else {}, viewer.participant or ""
    own = {name for name, each in disputes.items() if each.opened.participant == me}
    return "; ".join(as_chosen(name, me) if name in own else WITHHELD for name in names.split("; "))
