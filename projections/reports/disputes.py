"""Disputes and their outcomes."""

from collections.abc import Iterator

from domain.disputes.state import Disputes
from projections.reporting import Query, View, report


@report("disputes", "dispute auction tcc participant opened reason status resolved resolution", audience="own")
def disputes(view: View, query: Query) -> Iterator[tuple[object, ...]]:
    """Every dispute: open, upheld or denied (19.9.6)."""
    for name, each in view.books[Disputes].by_name.items():
        opened, resolved = each.opened, each.resolved
        outcome = (resolved.outcome, each.resolved_at, resolved.reason) if resolved else ("open", None, None)
        yield name, opened.auction, opened.tcc, opened.participant, each.opened_at, opened.reason, *outcome
