"""Who holds what, and what it earns."""

from sqlalchemy import or_

from domain.core.api import Term, month_of, tidy
from domain.core.history import MovementFilter
from domain.holdings.lots import net, with_current_points
from domain.network.state import Points
from domain.settlement.congestion import Congestion
from domain.settlement.rents import earning_lots
from domain.settlement.rents import rents as rents_of
from projections import tables
from projections.reporting import Query, Report, Rows, View


@Report(
    "tcc kind owner primary_holder poi pow start end hours mw",
    audience="own",
    takes="on",
    parties="owner primary_holder",
)
def holdings(view: View, query: Query) -> Rows:
    """Every right, a row for each run of days with the same MW; with --on, those valid on that day."""
    history, moved = view.history, tables.movements.c
    # Each TCC that could have a row is read whole, because a run's first and last day depend on all its movements.
    chosen = history.select_movements(MovementFilter(during=Term(query.on, query.on) if query.on else None), moved.tcc)
    if query.participant:
        chosen = chosen.where(or_(moved.owner == query.participant, moved.primary_holder == query.participant))
    whole = history.select_movements(MovementFilter(query.tcc))
    found = history.movements_in(
        whole.where(moved.tcc.in_(chosen.correlate(None))) if query.on or query.participant else whole
    )
    points = view.books[Points]
    for lot in net(with_current_points(points, each) if points.merged else each for _, each in found):
        if query.on is None or lot.start <= query.on <= lot.end:
            yield *lot[:-1], tidy(lot.mw)


@Report(
    "participant month tcc poi pow mw priced_hours missing_hours amount start end hours",
    audience="own",
    takes="month first last",
    totals="missing_hours amount",
)
def rents(view: View, query: Query) -> Rows:
    """Congestion Rent, live from holdings and prices, for --month or --from and --to."""
    term = query.term()
    earning = [
        lot for lot in earning_lots(view.books, term, query.tcc) if query.participant in (None, lot.primary_holder)
    ]
    for part in term.months() if earning else ():
        month = month_of(part.start)
        for lot, (_, priced, missing), amount in rents_of(Congestion(view.books, part), earning):
            tcc, _, _, holder, poi, pow, start, end, hours, mw = lot
            yield holder, month, tcc, poi, pow, mw, priced, missing, amount, start, end, hours
