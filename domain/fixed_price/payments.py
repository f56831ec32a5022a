"""Payments, and the resale that they allow (19.2.1.3, 19.2.3)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import DAY, add_months
from domain.core.errors import Refused, require
from domain.core.events import EntryReversed, Event, Movement, Posting
from domain.core.money import ZERO, cents, dollars
from domain.core.values import Dollars, Name, Reason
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

Amount = Annotated[Dollars, Field(gt=0)]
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


class PayFixedPrice(Action):
    """Record a payment, in full or in part. A `reason` undoes a surrender that was run before a timely payment."""

    action: Literal["pay_fixed_price"] = "pay_fixed_price"
    tcc: Name
    amount: Amount
    in_advance: bool = False
    reason: Reason | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        award, amount = books[FixedPrices].named(self.tcc), whole_cents(self.amount)
        if self.reason:
            require(
                award.surrender and not award.surrender.elected, f"{self.tcc} has no surrender for `reason` to undo"
            )
        if self.reason and award.surrender:
            yield from self._reinstate(books, award, award.surrender, self.reason)
        payable = self._payable(books, award)
        for year, _ in payable:
            late = books.today > award.last_day_to_pay(year) and can_default(books, award, year)
            require(
                not late or award.kind == "non_historic",
                f"the cure period for {year.term} ended on {award.last_day_to_pay(year)}, so the TCCs {self.tcc} "
                f"are surrendered ({PAYMENT_SECTIONS[award.kind]})",
            )
            if late:
                books.notes.append(f"the payment was due on {year.due}, so renewals of {self.tcc} are forfeited")
                yield from default(books, award, year)
        self._require_owed(award, sum((owing for _, owing in payable), ZERO))
        left, postings = amount, []
        for year, owing in payable:
            if part := min(left, owing):
                yield from (bill(award, each) for each in unbilled(award) if each.term <= year.term)
                postings.append(cash(award, year, part))
                left -= part
        yield FixedPricePaymentReceived(
            tcc=self.tcc, participant=award.participant, amount=amount, postings=tuple(postings)
        )
        yield from settled_years(award)
        if (first := payable[0][0]).due > books.today:
            books.notes.append(f"nothing was due on {self.tcc}, so the payment is for {first.term}")
        if award.balance() > 0:
            books.notes.append(f"{dollars(award.balance())} is still owing on {self.tcc}")

    def _payable(self, books: Books, award: Award) -> list[tuple[Year, Decimal]]:
        """What is billed or due; failing that, the first year, or one about to start."""
        unpaid, horizon = list(award.unpaid()), add_months(books.today, MONTHS_AHEAD)
        due = [(year, owing) for year, owing in unpaid if self.in_advance or year.bill or year.due <= books.today]
        return due or [(year, owing) for year, owing in unpaid[:1] if year.due <= horizon or not award.paid]

    def _require_owed(self, award: Award, owed: Decimal) -> None:
        if self.amount <= owed:
            return
        problem = f"{dollars(self.amount)} is more than the {dollars(owed)} owing on {self.tcc}"
        if award.surrender:
            section = PAYMENT_SECTIONS[award.kind]
            raise Refused(f"the TCCs were surrendered from {award.surrender.start} ({section}), and {problem}")
        later = sum(owing for _, owing in award.unpaid()) > owed
        raise Refused(problem + ("; to pay for later years, give in_advance: true" if later else ""))

    def _reinstate(self, books: Books, award: Award, surrender: Surrender, reason: str) -> Iterator[Event]:
        register, year = books[FixedPrices], award.year(surrender.start)
        require(not year.final, f"the surrender of {self.tcc} is final (19.2.3)")
        for each in [award] if award.kind == "extension" else register.members(register.set_of(award)):
            if each.surrender and not each.surrender.elected:
                reversal = EntryReversed.of(books.record(each.surrender.position), reason)
                limits = overloaded_by(books, networks_for(books, None), reversal.movements)
                require(not limits, f"the capacity of {each.tcc} has been sold since: it would overload {limits}")
                yield reversal
                yield FixedPriceReinstated(tcc=each.tcc, participant=each.participant, reason=reason)


class RefundFixedPrice(Action):
    """Return money that is no longer owed, or take back a payment that was recorded by mistake."""

    action: Literal["refund_fixed_price"] = "refund_fixed_price"
    tcc: Name
    amount: Amount
    reason: Reason

    def decide(self, books: Books) -> Iterator[Event]:
        award, amount = books[FixedPrices].named(self.tcc), whole_cents(self.amount)
        refundable = award.paid - sum((award.charge(year) for year in award.years if year.final), ZERO)
        require(
            amount <= refundable,
            f"only {dollars(refundable)} has been paid on {self.tcc} beyond its final charges (19.2.3)",
        )
        year = next((each for each in reversed(award.years) if each.bill and not each.final), None)
        yield FixedPricePaymentRefunded(
            tcc=self.tcc,
            participant=award.participant,
            amount=amount,
            reason=self.reason,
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
