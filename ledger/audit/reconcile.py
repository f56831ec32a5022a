"""An invoice against the ledger's Congestion Rents."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from domain.core.calendar import month_term
from domain.network.state import Points
from domain.participants.spelling import as_registered
from domain.settlement.congestion import Congestion
from domain.settlement.months import require_prices
from domain.settlement.rents import earning_lots, rents
from ledger.files.invoices import InvoiceLine
from projections.reporting import Table, View

COLUMNS = ("participant", "month", "poi", "pow", "invoiced", "ledger", "difference")

Item = tuple[str, str, str, str]


def reconcile(view: View, invoice: Sequence[InvoiceLine]) -> Table:
    """The paths whose sums differ, or that are on one side only, for each participant and month on the invoice.

    The ledger's side is live, as in the `rents` report, so the month need not be settled. It does need every price.
    """
    points = view.books[Points]
    invoiced: defaultdict[Item, Decimal] = defaultdict(lambda: Decimal("0.00"))
    for line in invoice:
        poi, pow = (points.name(points.find(end) or end) for end in (line.poi, line.pow))
        invoiced[as_registered(view.books, line.participant), line.month, poi, pow] += line.amount
    ledger: defaultdict[Item, Decimal] = defaultdict(lambda: Decimal("0.00"))
    billed = {item[:2] for item in invoiced}
    for month in sorted({month for _, month in billed}):
        term = month_term(month)
        held = [lot for lot in earning_lots(view.books, term) if (lot.primary_holder, month) in billed]
        congestion = Congestion(view.books, term)
        earned = list(rents(congestion, held))
        require_prices(view.books, congestion, [rent.lot for rent in earned if rent.congestion.missing_hours])
        for lot, _, amount in earned:
            ledger[lot.primary_holder, month, points.name(lot.poi), points.name(lot.pow)] += amount
    rows = [
        (*item, invoiced.get(item), ledger.get(item), invoiced.get(item, 0) - ledger.get(item, 0))
        for item in sorted({*invoiced, *ledger})
        if invoiced.get(item) != ledger.get(item)
    ]
    return Table("reconcile", COLUMNS, rows, view.history.position, view.hash, ("difference",))
