"""Charges, their double entries, and how they changed."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from decimal import Decimal

from domain.core.errors import Refused, unknown
from domain.core.history import Charge
from domain.registry import RULES
from projections import tables
from projections.reporting import Query, Report, Rows, View

FILTERS = "participant auction round month tcc kind"


def require_kind(query: Query, noun: str, kinds: Collection[str]) -> None:
    if query.kind and query.kind not in kinds:
        raise unknown(f"kind of {noun}", query.kind, kinds, is_public=True)


def final_scopes(view: View) -> set[str]:
    """A scope's rows take turns: the first makes it final, and the next reopens it."""
    turns = Counter(row.scope for row in view.history.rows(view.history.select(tables.finalities)))
    return {scope for scope, count in turns.items() if count % 2}


def chosen_charges(view: View, query: Query) -> Iterator[Charge]:
    require_kind(query, "charge", RULES.charge_kinds)
    return view.books.charges(**{name: getattr(query, name) for name in FILTERS.split()})


@Report(
    "line position date participant kind auction round month tcc amount status",
    audience="own",
    takes=FILTERS,
    totals="amount",
)
def charges(view: View, query: Query) -> Rows:
    """What the ISO owes each participant; a charge is negative. A correction is a further line of the same kind."""
    final = final_scopes(view)
    for line, position, day, each in chosen_charges(view, query):
        status = "final" if each.final_with in final else "provisional"
        scope = each.auction, each.round, each.month, each.tcc
        yield line, position, day, each.participant, each.kind, *scope, each.amount, status


@Report("line position account amount date kind", audience="own", takes=FILTERS, totals="amount")
def journal(view: View, query: Query) -> Rows:
    """Both sides of every charge, so that each line sums to zero."""
    for line, position, day, posting in chosen_charges(view, query):
        yield line, position, posting.participant, posting.amount, day, posting.kind
        yield line, position, posting.account, -posting.amount, day, posting.kind


@Report("participant kind before after change", audience="own", takes=f"since {FILTERS}", totals="change")
def changes(view: View, query: Query) -> Rows:
    """How each participant's charges have changed after the position given by --since."""
    if query.since is None or query.since > view.books.position:
        raise Refused(f"give --since a position from 0 to {view.books.position}")
    before: defaultdict[tuple[str, str], Decimal] = defaultdict(lambda: Decimal("0.00"))
    change: defaultdict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for _, position, _, posting in chosen_charges(view, query):
        (before if position <= query.since else change)[posting.participant, posting.kind] += posting.amount
    for line, amount in sorted(change.items()):
        if amount:
            yield *line, before[line], before[line] + amount, amount
