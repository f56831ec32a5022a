"""Profit and loss by contract."""

from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal

from domain.core.api import ZERO, Books, Movement, cents
from domain.core.calendar import DAY, Term, add_months, month_of
from domain.core.charges import kinds_counted_as
from domain.fixed_price.events import FixedPriceBilled
from domain.fixed_price.state import FixedPrices
from domain.holdings.kinds import RENT_EARNING
from domain.holdings.lots import net
from domain.settlement.congestion import Congestion
from domain.settlement.rents import by_primary_holder, rents
from projections.reporting import Query, Report, Rows, View
from projections.valuation.marks import AuctionPrices, Mark
from projections.valuation.trades import Contract, Trades


def profit(cost: Decimal, proceeds: Decimal, rent: Decimal, value: Decimal) -> Decimal:
    return proceeds + rent + value - cost


@Report(
    "participant tcc poi pow cost proceeds rent value profit marked_to note",
    audience="own",
    takes="on participant",
    totals="cost proceeds rent value profit",
    blank_is_unknown=True,
)
def pnl(view: View, query: Query) -> Rows:
    """Each contract's cost, proceeds, rent before --on, and what is left at the latest auction prices. What is not
    known is blank, and so is the profit that needs it."""
    books = view.books
    on = query.on or books.today
    trades = Trades(books, on)
    moved = [lot for lot in trades.movements if query.participant in (None, lot.owner, lot.primary_holder)]
    rent, missing_hours = _rent_before(books, moved, on)
    left = _left_from(books, moved, on)
    prices = AuctionPrices(books, on)
    held_apart = [lot for lot in net(moved) if lot.owner != lot.primary_holder and lot.kind in RENT_EARNING]
    rent_goes_elsewhere = {Contract(lot.owner, lot.tcc) for lot in held_apart}
    paid_for_another = {Contract(lot.primary_holder, lot.tcc) for lot in held_apart if lot.start < on}

    contracts = {Contract(lot.owner, lot.tcc) for lot in moved if lot.kind in RENT_EARNING}
    contracts |= {contract for contract, each in trades.dealings.items() if each.cost or each.proceeds}
    for contract in sorted(contracts | rent.keys()):
        if query.participant not in (None, contract.participant):
            continue
        dealings = trades.dealings[contract]
        mark = _mark(prices, left[contract])
        cost, proceeds = (None if each is None else cents(each) for each in (dealings.cost, dealings.proceeds))
        earned = cents(rent.get(contract, ZERO))
        unknown = {
            "no price paid is recorded": cost is None,
            "a sale has no price": proceeds is None,
            f"{missing_hours[contract]:,} hours have no Day-Ahead price": missing_hours[contract],
            "no auction has priced the rest of the term": mark is None,
        }
        notes = [note for note, holds in unknown.items() if holds]
        result = None
        if cost is not None and proceeds is not None and mark and not missing_hours[contract]:
            result = profit(cost, proceeds, earned, mark.value)
        if contract in rent_goes_elsewhere:
            notes.append("the ISO pays the rent to another Primary Holder")
        if contract in paid_for_another:
            notes.append("the rent includes that of MW which another owns")
        value, marked_to = (mark.value, "; ".join(mark.sources) or None) if mark else (None, None)
        poi, pow = trades.paths.get(contract.tcc, (None, None))
        yield *contract, poi, pow, cost, proceeds, earned, value, result, marked_to, "; ".join(notes) or None


def _rent_before(books: Books, moved: list[Movement], on: date) -> tuple[dict[Contract, Decimal], Counter[Contract]]:
    """Give the rent, less the outage charges that have been settled, and the hours that lack a price."""
    rent: defaultdict[Contract, Decimal] = defaultdict(Decimal)
    missing_hours: Counter[Contract] = Counter()
    earning = [lot for lot in by_primary_holder(moved) if lot.start < on]
    if earning:
        first_day = min(lot.start for lot in earning)
        last_day = min(on - DAY, max(lot.end for lot in earning))
        for month in Term(first_day, last_day).months():
            for each in rents(Congestion(books, month), earning):
                contract = Contract(each.lot.primary_holder, each.lot.tcc)
                rent[contract] += each.amount
                missing_hours[contract] += each.congestion.missing_hours
    for kind in kinds_counted_as("rent"):
        for _, _, day, posting in books.charges(kind=kind):
            if (posting.month or month_of(day)) < month_of(on):
                rent[Contract(posting.participant, posting.tcc or "")] += posting.amount
    return dict(rent), missing_hours


def _left_from(books: Books, moved: list[Movement], on: date) -> defaultdict[Contract, list[Movement]]:
    """A Fixed Price TCC counts only for the years that have been billed, as only they are in its cost."""
    last_billed_day: dict[Contract, date] = {}
    for record in books.records(FixedPriceBilled):
        if books.reversal_of(record.position):
            continue
        bill = record.event
        contract = Contract(bill.participant, bill.tcc)
        last_billed_day[contract] = max(add_months(bill.year, 12) - DAY, last_billed_day.get(contract, date.min))
    left: defaultdict[Contract, list[Movement]] = defaultdict(list)
    for lot in net(each for each in moved if each.kind in RENT_EARNING):
        contract = Contract(lot.owner, lot.tcc)
        last_day = last_billed_day.get(contract, date.min) if _is_billed_yearly(books, lot) else lot.end
        if rest := lot.term.overlap(Term(on, last_day)):
            left[contract].append(lot.within(rest))
    return left


def _is_billed_yearly(books: Books, lot: Movement) -> bool:
    award = books[FixedPrices].awards.get(lot.tcc) if lot.kind == "fixed_price" else None
    return award is not None and award.participant == lot.owner


def _mark(prices: AuctionPrices, lots: list[Movement]) -> Mark | None:
    marks = []
    for lot in lots:
        if (mark := prices.mark(lot)) is None:
            return None
        marks.append(mark)
    sources = dict.fromkeys(source for mark in marks for source in mark.sources)
    return Mark(cents(sum((mark.value for mark in marks), ZERO)), list(sources))
