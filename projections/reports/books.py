"""The ISO's books: each account's balance, and how well each month's Congestion Rent was funded."""

from collections import defaultdict
from decimal import ROUND_HALF_UP, Decimal

from domain.accounts.funding import net_congestion_rent, posted_for, revenue_by_month
from domain.core.api import Posting, require
from domain.core.charges import CONGESTION_RENT, OUTAGE_CHARGE
from domain.core.money import NO_CENTS, cents
from domain.settlement.state import Months
from projections.reporting import Query, Report, Rows, View
from projections.reports.accounts import statement_months
from projections.reports.months import month_status

RATIO_PLACES = Decimal("0.0001")


def debited_and_credited(posting: Posting) -> tuple[str, str]:
    """Give the two accounts, as the ISO's books have them. What the ISO owes is a credit to the participant."""
    if posting.amount < 0:
        return posting.participant, posting.account
    return posting.account, posting.participant


@Report("account debit credit balance", audience="staff", takes="month last", totals="debit credit balance")
def trial_balance(view: View, query: Query) -> Rows:
    """Every account in the ISO's books, through a --month's statements or --to a date. A balance is debits less
    credits, so a participant's is what it owes the ISO."""
    require(not (query.month and query.last), "give either --month or --to")
    debits: defaultdict[str, Decimal] = defaultdict(lambda: NO_CENTS)
    credits: defaultdict[str, Decimal] = defaultdict(lambda: NO_CENTS)
    statement_month = statement_months(view)
    for charge in view.books.charges():
        if (query.month and statement_month(charge) > query.month) or (query.last and charge.date > query.last):
            continue
        debited, credited = debited_and_credited(charge.posting)
        debits[debited] += abs(charge.posting.amount)
        credits[credited] += abs(charge.posting.amount)
    for account in sorted({*debits, *credits}):
        yield account, debits[account], credits[account], debits[account] - credits[account]


def funding_ratio(collected: Decimal, outage_charges: Decimal, rent: Decimal) -> Decimal | None:
    """Below 1, the owners made up a shortfall. A month in which TCCs were owed nothing has no ratio."""
    if rent <= 0:
        return None
    return ((collected + outage_charges) / rent).quantize(RATIO_PLACES, ROUND_HALF_UP)


@Report(
    "month collected outage_charges rent net_congestion_rent funding_ratio status",
    audience="staff",
    takes="month",
    totals="collected outage_charges rent net_congestion_rent",
    blank_is_unknown=True,
)
def funding(view: View, query: Query) -> Rows:
    """What funded each month's Congestion Rent, as settled. What is not yet recorded or settled is blank."""
    books = view.books
    collected_by_month = revenue_by_month(books)
    settled = books[Months].settled
    for month in sorted({*collected_by_month, *settled}):
        if query.month not in (None, month):
            continue
        collected = collected_by_month.get(month)
        if month not in settled:
            yield month, collected, None, None, None, None, "unsettled"
            continue
        rent = posted_for(books, month, CONGESTION_RENT)
        outage_charges = cents(-posted_for(books, month, OUTAGE_CHARGE))
        net = ratio = None
        if collected is not None:
            net = net_congestion_rent(collected, outage_charges, rent)
            ratio = funding_ratio(collected, outage_charges, rent)
        yield month, collected, outage_charges, rent, net, ratio, month_status(view, month)
