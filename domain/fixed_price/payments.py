"""Payments, and the resale that they allow (19.2.1.3, 19.2.3)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from domain.core.books import Books
from domain.core.calendar import DAY, add_months
from domain.core.errors import Refused, require
from domain.core.events import EntryReversed, Event, Movement, Posting
from domain.core.money import ZERO, cents, dollars
from domain.fixed_price.actions import PayFixedPrice, RefundFixedPrice
from domain.fixed_price.awards import Award, Surrender, Year
from domain.fixed_price.billing import bill, settled_years, unbilled
from domain.fixed_price.defaults import can_default, default
from domain.fixed_price.events import (
    CASH_ACCOUNT,
    PAYMENT_SECTIONS,
    FixedPricePaymentReceived,
    FixedPricePaymentRefunded,
    FixedPriceReinstated,
    year_scope,
)
from domain.fixed_price.feasibility import networks_for, overloaded_by
from domain.fixed_price.state import FixedPrices
from domain.holdings.kinds import Channel

# A year may be paid for from the Capability Period before it, so that its TCCs can be offered in that auction.
MONTHS_AHEAD = 6


def whole_cents(amount: Decimal) -> Decimal:
    require(amount == cents(amount), f"{dollars(amount)} is not a whole number of cents")
    return cents(amount)


def cash(award: Award, year: Year | None, amount: Decimal) -> Posting:
    return Posting(
        participant=award.participant,
        account=CASH_ACCOUNT,
        kind="payment",
        amount=amount,
        section=PAYMENT_SECTIONS[award.kind],
        tcc=award.tcc,
        causes=((year and year.bill) or award.position,),
        final_with=year_scope(award.tcc, year.term.start) if year else None,
    )


def pay_fixed_price(action: PayFixedPrice, books: Books) -> Iterator[Event]:
    award, amount = books[FixedPrices].named(action.tcc), whole_cents(action.amount)
    if action.reason:
        require(award.surrender and not award.surrender.elected, f"{action.tcc} has no surrender for `reason` to undo")
    if action.reason and award.surrender:
        yield from _reinstate(action, books, award, award.surrender, action.reason)
    payable = _payable(action, books, award)
    for year, _ in payable:
        late = books.today > award.last_day_to_pay(year) and can_default(books, award, year)
        require(
            not late or award.kind == "non_historic",
            f"the cure period for {year.term} ended on {award.last_day_to_pay(year)}, so the TCCs {action.tcc} "
            f"are surrendered ({PAYMENT_SECTIONS[award.kind]})",
        )
        if late:
            books.notes.append(f"the payment was due on {year.due}, so renewals of {action.tcc} are forfeited")
            yield from default(books, award, year)
    _require_owed(action, award, sum((owing for _, owing in payable), ZERO))
    left, postings = amount, []
    for year, owing in payable:
        if part := min(left, owing):
            yield from (bill(award, each) for each in unbilled(award) if each.term <= year.term)
            postings.append(cash(award, year, part))
            left -= part
    yield FixedPricePaymentReceived(
        tcc=action.tcc, participant=award.participant, amount=amount, postings=tuple(postings)
    )
    yield from settled_years(award)
    if (first := payable[0][0]).due > books.today:
        books.notes.append(f"nothing was due on {action.tcc}, so the payment is for {first.term}")
    if award.balance() > 0:
        books.notes.append(f"{dollars(award.balance())} is still owing on {action.tcc}")


def _payable(action: PayFixedPrice, books: Books, award: Award) -> list[tuple[Year, Decimal]]:
    """What is billed or due; failing that, the first year, or one about to start."""
    unpaid, horizon = list(award.unpaid()), add_months(books.today, MONTHS_AHEAD)
    due = [(year, owing) for year, owing in unpaid if action.in_advance or year.bill or year.due <= books.today]
    return due or [(year, owing) for year, owing in unpaid[:1] if year.due <= horizon or not award.paid]


def _require_owed(action: PayFixedPrice, award: Award, owed: Decimal) -> None:
    if action.amount <= owed:
        return
    problem = f"{dollars(action.amount)} is more than the {dollars(owed)} owing on {action.tcc}"
    if award.surrender:
        section = PAYMENT_SECTIONS[award.kind]
        raise Refused(f"the TCCs were surrendered from {award.surrender.start} ({section}), and {problem}")
    later = sum(owing for _, owing in award.unpaid()) > owed
    raise Refused(problem + ("; to pay for later years, give in_advance: true" if later else ""))


def _reinstate(action: PayFixedPrice, books: Books, award: Award, surrender: Surrender, reason: str) -> Iterator[Event]:
    register, year = books[FixedPrices], award.year(surrender.start)
    require(not year.final, f"the surrender of {action.tcc} is final (19.2.3)")
    for each in [award] if award.kind == "extension" else register.members(register.set_of(award)):
        if each.surrender and not each.surrender.elected:
            reversal = EntryReversed.of(books.record(each.surrender.position), reason)
            limits = overloaded_by(books, networks_for(books, None), reversal.movements)
            require(not limits, f"the capacity of {each.tcc} has been sold since: it would overload {limits}")
            yield reversal
            yield FixedPriceReinstated(tcc=each.tcc, participant=each.participant, reason=reason)


def refund_fixed_price(action: RefundFixedPrice, books: Books) -> Iterator[Event]:
    award, amount = books[FixedPrices].named(action.tcc), whole_cents(action.amount)
    refundable = award.paid - sum((award.charge(year) for year in award.years if year.final), ZERO)
    require(
        amount <= refundable,
        f"only {dollars(refundable)} has been paid on {action.tcc} beyond its final charges (19.2.3)",
    )
    year = next((each for each in reversed(award.years) if each.bill and not each.final), None)
    yield FixedPricePaymentRefunded(
        tcc=action.tcc,
        participant=award.participant,
        amount=amount,
        reason=action.reason,
        postings=(cash(award, year, -amount),),
    )


def last_day_paid_for(books: Books, lot: Movement) -> Iterator[date]:
    """Each annual payment extends the term by a year (19.2.1.3)."""
    award = books[FixedPrices].awards.get(lot.tcc) if lot.kind == "fixed_price" else None
    if award and lot.owner == award.participant:
        yield books[FixedPrices].first_unpaid_day(award) - DAY


def only_days_paid_for_are_sold(books: Books, lot: Movement, channel: Channel) -> Iterator[str]:
    for day in (last + DAY for last in last_day_paid_for(books, lot) if last < lot.end):
        yield f"{lot.tcc} is not paid for from {day}, and a Fixed Price TCC is sold only for days paid for (19.2.3)"
