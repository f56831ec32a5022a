"""Who holds what, and what it earns."""

from collections.abc import Iterator

from domain.calendar import month_of
from domain.holdings.lots import lots
from domain.money import tidy
from domain.settlement.congestion import Congestion
from domain.settlement.rents import earning_lots
from domain.settlement.rents import rents as rents_of
from projections.reporting import Query, View, report


@report(
    "holdings",
    "tcc kind owner primary_holder poi pow start end hours mw",
    audience="own",
    takes="on",
    parties="owner primary_holder",
)
def holdings(view: View, query: Query) -> Iterator[tuple[object, ...]]:
    """Every right, a row for each run of days with the same MW; with --on, those valid on that day."""
    for lot in lots(view.books, tcc=query.tcc):
        if query.on is None or lot.start <= query.on <= lot.end:
            yield *lot[:-1], tidy(lot.mw)


@report(
    "rents",
    "participant month tcc poi pow mw priced_hours missing_hours amount start end hours",
    audience="own",
    takes="month first last",
    totals="missing_hours amount",
)
def rents(view: View, query: Query) -> Iterator[tuple[object, ...]]:
    """Congestion Rent, live from holdings and prices, for --month or --from and --to."""
    term = query.term()
    earning = [
        lot for lot in earning_lots(view.books, term, query.tcc) if query.participant in (None, lot.primary_holder)
    ]
    for part in term.months() if earning else ():
        month = month_of(part.start)
        for lot, congestion, amount in rents_of(Congestion(view.books, part), earning):
            counts = congestion.priced_hours, congestion.missing_hours
            yield lot.primary_holder, month, lot.tcc, lot.poi, lot.pow, lot.mw, *counts, amount, *lot[6:9]
