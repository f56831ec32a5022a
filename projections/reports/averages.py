"""Monthly averages of the Day-Ahead price's components, which bidders get before an auction (19.9.8.1)."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from sqlalchemy import func

from domain.auctions.state import Auctions
from domain.core.api import ZERO, require
from domain.core.calendar import CLASSES, DAY, Hours, Term, add_months, capability_period, hour_indexes, month_of
from domain.network.state import Points
from domain.settlement.events import DayAheadPricesRecorded
from domain.settlement.prices import prices_on
from projections import tables
from projections.reporting import Query, Report, Rows, View

CAPABILITY_PERIODS = 10
PLACES = Decimal("0.0001")


@dataclass
class Sum:
    dollars: Decimal = ZERO
    hours: int = 0


def _average(parts: list[Sum]) -> Decimal | None:
    hours = sum(each.hours for each in parts)
    return (sum((each.dollars for each in parts), ZERO) / hours).quantize(PLACES, ROUND_HALF_UP) + 0 if hours else None


def _chosen_term(view: View, query: Query) -> Term | None:
    choices = [query.month or query.first or query.last, query.on, query.auction]
    require(choices.count(None) >= 2, "give only one of --on, --auction, --month, and --from with --to")
    if choices[0]:
        return query.term()
    day = view.books[Auctions].named(query.auction).opened_at.date() if query.auction else query.on
    if day is None:
        index = tables.event_index
        priced = view.history.select(index, func.max(index.c.ref), type=DayAheadPricesRecorded.__name__)
        if (last_priced := view.history.connection.scalar(priced)) is None:
            return None
        day = capability_period(date.fromisoformat(last_priced)).end + DAY
    following = capability_period(day).start
    return Term(add_months(following, -6 * CAPABILITY_PERIODS), following - DAY)


@Report(
    "month point hours congestion losses priced_hours missing_hours",
    audience="posted",
    takes="on auction month first last",
)
def average_prices(view: View, query: Query) -> Rows:
    """Average congestion and losses in $/MWh, for the ten Capability Periods before --on or --auction, or else the
    last ten with prices. LBMP = energy + losses + congestion, so congestion has the opposite sign to NYISO's files."""
    term, only = _chosen_term(view, query), query.point and view.books[Points].key(query.point)
    for month in term.months() if term else ():
        congestion, losses = _sums(view, month, only)
        due = {hours: sum(len(hour_indexes(day, hours)) for day in month.days()) for hours in CLASSES}
        for point in sorted({point for point, _ in congestion}, key=view.books[Points].name):
            for hours, classes in CLASSES.items():
                parts = [[sums[point, each] for each in classes] for sums in (congestion, losses)]
                priced = sum(each.hours for each in parts[0])
                yield month_of(month.start), point, hours, *map(_average, parts), priced, due[hours] - priced


Sums = defaultdict[tuple[str, Hours], Sum]


def _sums(view: View, month: Term, only: str | None) -> tuple[Sums, Sums]:
    """Over the hours that have a price: a missing one is never zero."""
    congestion: Sums = defaultdict(Sum)
    losses: Sums = defaultdict(Sum)
    for day in month.days():
        prices, peak = prices_on(view.books, day), hour_indexes(day, "on_peak")
        first, after = (peak[0], peak[-1] + 1) if peak else (0, 0)
        for sums, component in ((congestion, prices.congestion), (losses, prices.losses)):
            for point, hourly in component.items():
                if only in (None, point):
                    split = hourly[first:after], hourly[:first] + hourly[after:]
                    for hours, values in zip(CLASSES["all"], split, strict=True):
                        total = sums[point, hours]
                        total.dollars += prices.dollars(sum(filter(None, values)))
                        total.hours += len(values) - values.count(None)
    return congestion, losses
