"""Annual bills, the payments for them, and the owners' revenue (19.2.1.3, 19.2.1.4, 19.2.2.3.3)."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.verifier.arithmetic import ZERO, cents, dollars, split
from ledger.verifier.books.entries import Entries
from ledger.verifier.books.participants import UNALLOCATED
from ledger.verifier.consequences import Line, posts
from ledger.verifier.events import Event
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.carried_years import left_to_pay
from ledger.verifier.fixed_price.contracts import Contract, Year
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, stated, unless


def annual_bill(event: Event, state: State) -> Findings:
    """Each year was billed once, in order, for its MW x the price, and the revenue went to the owners."""
    contract = state[Contracts].by_tcc[event.tcc]
    year, priced_by = contract.year(event.year), contract.award.priced.position
    amount, due = contract.annual_payment(year), year.due
    if year.bill:
        yield from unless(
            state[Entries].is_reversed(year.bill.position), f"event {year.bill.position} billed that year"
        )
        # A bill that a correction raises falls due on that day, with a cure period of its own.
        due = max(due, event.today) if amount > year.bill.amount else due
    else:
        unbilled = [each for each in contract.years if not each.bill and contract.keeps(each)]
        yield from unless(unbilled[:1] == [year], "it is not the next year to be billed")
    yield from stated(event, participant=contract.participant, due=due, priced_by=priced_by, movements=())
    yield from stated(event, mw=year.mw, price=contract.price, amount=amount)
    charge, *revenue = charged(contract, year, amount, tuple(sorted({contract.position, priced_by})))
    yield from posts(event, [charge._replace(quantity=year.mw, price=contract.price), *revenue])


def fixed_price_payment(event: Event, state: State) -> Findings:
    """A payment went to the oldest bills first, within their cure periods, and was no more than was owed."""
    contract = state[Contracts].by_tcc[event.tcc]
    yield from _is_cash(event, contract)
    held = min(event.amount, left_to_pay(contract, event.today)) if event.held or state.edition > 1 else ZERO
    yield from stated(event, held=held)
    left = event.amount - held
    due = [_cash(contract, Year(contract.term, contract.mw, event.today), held)] if held else []
    for year, owing in contract.unpaid():
        if left > 0:
            yield from unless(year.bill, f"it pays for the year from {year.term.start}, which was never billed")
            if year in contract.in_default(event.today):
                yield fault(f"it came after {contract.last_day_to_pay(year)}, and that default cost the LSE nothing")
            due.append(_cash(contract, year, min(left, owing)))
            left -= min(left, owing)
    yield from unless(not left, f"it is {dollars(left)} more than was owed")
    yield from posts(event, due)


def fixed_price_refund(event: Event, state: State) -> Findings:
    """A refund returned only money that had been paid, and none of a final year's."""
    contract = state[Contracts].by_tcc[event.tcc]
    yield from _is_cash(event, contract)
    refundable = contract.paid - sum((contract.charge(year) for year in contract.years if year.final), ZERO)
    yield from unless(event.amount <= refundable, f"only {dollars(refundable)} can go back")
    open_years = [year for year in contract.years if year.bill and not year.final]
    yield from posts(event, [_cash(contract, open_years[-1] if open_years else None, -event.amount)])


def charged(contract: Contract, year: Year, amount: Decimal, causes: tuple[int, ...]) -> Iterator[Line]:
    """The LSE's charge, and then the Transmission Owners' shares of it."""
    about = contract.tcc, _scope(contract, year), causes
    yield Line(contract.participant, "ISO:fixed_price", "fixed_price_charge", -amount, *about)
    for owner, share in split(amount, contract.award.made.revenue_shares or {UNALLOCATED: Decimal(1)}).items():
        if share:
            yield Line(owner, "ISO:fixed_price", "fixed_price_revenue", share, *about)


def _is_cash(event: Event, contract: Contract) -> Findings:
    yield from stated(event, participant=contract.participant, movements=())
    yield from unless(0 < event.amount == cents(event.amount), "its amount is not a positive sum of whole cents")


def _cash(contract: Contract, year: Year | None, amount: Decimal) -> Line:
    cause = year.bill.position if year and year.bill else contract.position
    scope = _scope(contract, year) if year else None
    return Line(contract.participant, "ISO:cash", "payment", amount, contract.tcc, scope, (cause,))


def _scope(contract: Contract, year: Year) -> str:
    return f"fixed price {contract.tcc} {year.term.start}"
