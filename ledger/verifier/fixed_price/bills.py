"""Annual bills, the payments for them, and the owners' revenue (19.2.1.3, 19.2.1.4, 19.2.2.3.3)."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial

from msgspec.structs import replace

from ledger.format.events import (
    EntryReversed,
    FixedPriceBilled,
    FixedPricePaymentReceived,
    FixedPricePaymentRefunded,
    Posting,
)
from ledger.verifier.core.arithmetic import ZERO, cents, dollars, split
from ledger.verifier.core.books import Entries
from ledger.verifier.core.charges import CASH, FIXED_PRICE
from ledger.verifier.core.checking import Findings, State, amended, check, fault, stated, unless
from ledger.verifier.core.consequences import posts
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.carried_years import left_to_pay
from ledger.verifier.fixed_price.contracts import Contract, Year
from ledger.verifier.fixed_price.late_facts import Forfeitures
from ledger.verifier.participants.books import UNALLOCATED


@check
def annual_bill(event: FixedPriceBilled, state: State) -> Findings:
    """Each Fixed Price bill was for the right year, at MW times price, and was credited to the Transmission Owners."""
    contract = state[Contracts].by_tcc[event.tcc]
    year, priced_by = contract.year(event.year), contract.award.priced.position
    amount, due = contract.annual_payment(year), year.due
    if year.bill:
        is_replaced = state[Entries].is_reversed(year.bill.position)
        yield from unless(is_replaced, f"event {year.bill.position} has already billed that year")
        # A bill that a correction raises falls due on that day, with a cure period of its own.
        # The week does not come again for a year whose default was set aside only to be worked out anew.
        is_reconsidered = event.due == due and state[Forfeitures].just_undone(event)
        due = max(due, event.today) if amount > year.bill.amount and not is_reconsidered else due
    elif year.withdrawn_at != event.position - 1:
        unbilled = [each for each in contract.years if not each.bill and contract.keeps(each)]
        yield from unless(unbilled[:1] == [year], "it is not the next year to be billed")
    yield from stated(event, participant=contract.participant, due=due, priced_by=priced_by, movements=())
    yield from stated(event, mw=year.mw, price=contract.price, amount=amount)
    charge, *revenue = charged(contract, year, amount, tuple(sorted({contract.position, priced_by})))
    yield from posts(event, [replace(charge, quantity=year.mw, price=contract.price), *revenue])


@check
def fixed_price_payment(event: FixedPricePaymentReceived, state: State) -> Findings:
    """Each Fixed Price payment went to the oldest bills first, came in time, and was no more than was owed."""
    contract = state[Contracts].by_tcc[event.tcc]
    yield from _is_cash(event, contract)
    held = held_for_carried_year(state, event, contract)
    yield from stated(event, held=held)
    left = event.amount - held
    due = [_cash(contract, Year(contract.term, contract.mw, event.today), held)] if held else []
    for year, owing in contract.unpaid():
        if left > 0:
            yield from unless(year.bill, f"it pays for the year from {year.term.start}, which was never billed")
            if year in contract.in_default(event.today):
                yield fault(f"it was due by {contract.last_day_to_pay(year)}, but no default was recorded")
            due.append(_cash(contract, year, min(left, owing)))
            left -= min(left, owing)
    yield from unless(not left, f"it is {dollars(left)} more than was owed")
    yield from posts(event, due)


@amended
def held_for_carried_year(state: State, payment: FixedPricePaymentReceived, contract: Contract) -> Decimal:
    return min(payment.amount, left_to_pay(contract, payment.today))


@check
def fixed_price_refund(event: FixedPricePaymentRefunded, state: State) -> Findings:
    """Each Fixed Price refund returned only money that had been paid, and left no final year unpaid."""
    contract = state[Contracts].by_tcc[event.tcc]
    yield from _is_cash(event, contract)
    refundable = contract.paid - sum((contract.charge(year) for year in contract.years if year.final), ZERO)
    yield from unless(event.amount <= refundable, f"only {dollars(refundable)} can be refunded")
    open_years = [year for year in contract.years if year.bill and not year.final]
    yield from posts(event, [_cash(contract, open_years[-1] if open_years else None, -event.amount)])


@check
def cash_reversal(event: EntryReversed, state: State) -> Findings:
    """A Fixed Price payment was reversed only if the money was still there, and left no final year unpaid."""
    if isinstance(payment := state[Entries].by_position.get(event.reverses), FixedPricePaymentReceived):
        contract = state[Contracts].by_tcc[payment.tcc]
        free = contract.paid - sum((contract.charge(year) for year in contract.years if year.final), ZERO)
        yield from unless(payment.amount <= free, f"only {dollars(free)} can go back")


def charged(contract: Contract, year: Year, amount: Decimal, causes: tuple[int, ...]) -> Iterator[Posting]:
    """The LSE's charge, and then the Transmission Owners' shares of it."""
    scope = _scope(contract, year)
    due = partial(Posting, account=FIXED_PRICE, section="", tcc=contract.tcc, final_with=scope, causes=causes)
    yield due(participant=contract.participant, kind="fixed_price_charge", amount=-amount)
    for owner, share in split(amount, contract.award.shared.revenue_shares or {UNALLOCATED: Decimal(1)}).items():
        if share:
            yield due(participant=owner, kind="fixed_price_revenue", amount=share)


def _is_cash(event: FixedPricePaymentReceived | FixedPricePaymentRefunded, contract: Contract) -> Findings:
    yield from stated(event, participant=contract.participant, movements=())
    yield from unless(0 < event.amount == cents(event.amount), "its amount is not a positive sum of whole cents")


def _cash(contract: Contract, year: Year | None, amount: Decimal) -> Posting:
    cause = year.bill.position if year and year.bill else contract.position
    scope = _scope(contract, year) if year else None
    cash = partial(Posting, account=CASH, kind="payment", section="")
    return cash(participant=contract.participant, amount=amount, tcc=contract.tcc, final_with=scope, causes=(cause,))


def _scope(contract: Contract, year: Year) -> str:
    return f"fixed price {contract.tcc} {year.term.start}"
