"""Payments and refunds, and the resale that payment allows (19.2.1.3, 19.2.3)."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from domain.core.api import (
    DAY,
    Books,
    EntryReversed,
    Event,
    Movement,
    Posting,
    Record,
    Refused,
    cents,
    decides,
    dollars,
    require,
    undoes,
)
from domain.core.calendar import add_months
from domain.core.charges import PAYMENT
from domain.fixed_price.actions import PayFixedPrice, RefundFixedPrice
from domain.fixed_price.awards import Award, Cash, Unpaid, Year
from domain.fixed_price.billing import bill, early_bills_in_line, rebilled, settled_years, unbilled
from domain.fixed_price.events import (
    PAYMENT_SECTIONS,
    FixedPricePaymentReceived,
    FixedPricePaymentRefunded,
    FixedPriceYearReopened,
    year_scope,
)
from domain.fixed_price.late_facts import is_default_after, made_again, set_aside
from domain.fixed_price.load_shift_years import assumed_if_paid, owing_to_keep_mw
from domain.fixed_price.state import FixedPrices
from domain.fixed_price.surrenders import can_default, default
from domain.holdings.kinds import Channel

# A year may be paid for from the Capability Period before it, so that its TCCs can be offered in that auction.
MONTHS_AHEAD = 6


@decides(PayFixedPrice)
def pay_fixed_price(action: PayFixedPrice, books: Books) -> Iterator[Event]:
    award = books[FixedPrices].named(action.tcc)
    amount = _whole_cents(action.amount)
    reason = action.reason or f"a payment of {books.today} was recorded late"
    forfeitures = yield from set_aside(books, award, partial(is_default_after, books.today), reason)
    if forfeitures:
        # The award may have been corrected while it was surrendered.
        yield from rebilled(books, award, reason, missed=[year.term.start for year in award.years])
    horizon = add_months(books.today, MONTHS_AHEAD)
    held = min(amount, owing_to_keep_mw(books, award, horizon))
    payable = _payable(books, award, horizon, action.in_advance)
    for year, _ in payable:
        yield from _default_if_late(books, award, year)
    _require_owed(award, amount, held + sum(each.owing for each in payable))
    postings = [_cash(award, held, award.term.start, award.position)] if held else []
    left = amount - held
    for year, owing in payable:
        if part := min(left, owing):
            yield from (bill(award, each) for each in unbilled(award) if each.term.start <= year.term.start)
            postings.append(_cash(award, part, year.term.start, year.bill or award.position))
            left -= part
    yield FixedPricePaymentReceived(
        tcc=award.tcc, participant=award.participant, amount=amount, held=held, postings=tuple(postings)
    )
    yield from assumed_if_paid(books, award)
    yield from made_again(books, award, forfeitures, reason) if forfeitures else ()
    yield from settled_years(award)
    _note_what_it_paid(books, award, held, payable)


def _payable(books: Books, award: Award, horizon: date, in_advance: bool) -> list[Unpaid]:
    """A payment goes to what is billed or due. Failing that, it goes to the first year, or to one about to start."""
    unpaid = list(award.unpaid())
    due = [each for each in unpaid if in_advance or each.year.bill or each.year.due <= books.today]
    if due or not unpaid:
        return due
    upcoming = unpaid[0]
    return [upcoming] if upcoming.year.due <= horizon or not award.paid else []


def _default_if_late(books: Books, award: Award, year: Year) -> Iterator[Event]:
    last_day = award.last_day_to_pay(year)
    if books.today <= last_day or not can_default(books, award, year):
        return
    require(
        award.kind == "non_historic",
        f"the cure period for {year.term} ended on {last_day}, so the TCCs {award.tcc} are surrendered "
        f"({PAYMENT_SECTIONS[award.kind]})",
        "too_late",
    )
    books.notes.append(f"the payment was due on {year.due}, so renewals of {award.tcc} are forfeited")
    yield from default(books, award, year)


def _require_owed(award: Award, amount: Decimal, owed: Decimal) -> None:
    if amount <= owed:
        return
    too_much = f"{dollars(amount)} is more than the {dollars(owed)} owing on {award.tcc}"
    if award.surrender:
        why = "by election" if award.surrender.elected else "when the cure period ended"
        surrendered = f"the TCCs were surrendered from {award.surrender.start} {why} ({PAYMENT_SECTIONS[award.kind]})"
        raise Refused(f"{surrendered}, and {too_much}", code="too_late")
    has_later_years = sum(each.owing for each in award.unpaid()) > owed
    hint = "; to pay for later years, give in_advance: true" if has_later_years else ""
    raise Refused(too_much + hint, code="over_limit")


def _note_what_it_paid(books: Books, award: Award, held: Decimal, payable: list[Unpaid]) -> None:
    if held:
        books.notes.append(
            f"{dollars(held)} keeps the MW of {award.tcc} if the old LSE does not pay for the year of the move; "
            "otherwise it goes to the next year"
        )
    elif payable[0].year.due > books.today:
        books.notes.append(f"nothing was due on {award.tcc}, so the payment is for {payable[0].year.term}")
    if award.balance() > 0:
        books.notes.append(f"{dollars(award.balance())} is still owing on {award.tcc}")


@decides(RefundFixedPrice)
def refund_fixed_price(action: RefundFixedPrice, books: Books) -> Iterator[Event]:
    award = books[FixedPrices].named(action.tcc)
    amount = _whole_cents(action.amount)
    require(amount <= award.paid, f"only {dollars(award.paid)} has been paid on {award.tcc}", "over_limit")
    yield from _years_reopened(award, [*award.cash, Cash(books.position, books.today, -amount)])

    open_years = [year for year in award.years if year.bill and not year.final]
    if open_years:
        posting = _cash(award, -amount, open_years[-1].term.start, open_years[-1].bill or award.position)
    else:
        posting = _cash(award, -amount, None, award.position)
    yield FixedPricePaymentRefunded(
        tcc=award.tcc, participant=award.participant, amount=amount, reason=action.reason, postings=(posting,)
    )
    yield from early_bills_in_line(books, award, action.reason, award.years)


@undoes(FixedPricePaymentReceived, FixedPricePaymentRefunded)
def cash_taken_back(
    record: Record[FixedPricePaymentReceived | FixedPricePaymentRefunded], books: Books, reason: str
) -> Iterator[Event]:
    """A payment is never final. Without it, the deadlines bring whatever default would have followed."""
    award = books[FixedPrices].named(record.event.tcc)
    left = [each for each in award.cash if each.position != record.position]
    problem = (
        f"money has gone back since, so only {dollars(award.paid)} is left on {award.tcc}: reverse that refund first"
    )
    require(sum(each.amount for each in left) >= 0, problem, "over_limit")
    yield from _years_reopened(award, left, {each.final_with for each in record.event.postings})
    yield EntryReversed.of(record, reason)
    yield from early_bills_in_line(books, award, reason, award.years)
    yield from settled_years(award)


def _years_reopened(award: Award, cash: list[Cash], scopes: Collection[str | None] = ()) -> Iterator[Event]:
    """Reopen the final years that this cash would not settle, and those that money is about to be posted to."""
    after = award.model_copy(update={"cash": cash})
    for year in award.years:
        if year.final and (not after.is_settled(year) or year_scope(award.tcc, year.term.start) in scopes):
            yield FixedPriceYearReopened(tcc=award.tcc, participant=award.participant, year=year.term.start)


def _whole_cents(amount: Decimal) -> Decimal:
    require(amount == cents(amount), f"{dollars(amount)} is not a whole number of cents")
    return cents(amount)


def _cash(award: Award, amount: Decimal, year_start: date | None, cause: int) -> Posting:
    section = PAYMENT_SECTIONS[award.kind]
    scope = year_scope(award.tcc, year_start) if year_start else None
    return Posting.of(PAYMENT, award.participant, amount, section, tcc=award.tcc, causes=(cause,), final_with=scope)


def last_day_paid_for(books: Books, lot: Movement) -> Iterator[date]:
    """Each annual payment extends the term by a year (19.2.1.3). Only the LSE's own lots have such a day."""
    award = books[FixedPrices].awards.get(lot.tcc) if lot.kind == "fixed_price" else None
    if award and lot.owner == award.participant:
        yield books[FixedPrices].first_unpaid_day(award) - DAY


def only_days_paid_for_are_sold(books: Books, lot: Movement, channel: Channel) -> Iterator[str]:
    for last_day in last_day_paid_for(books, lot):
        if last_day < lot.end:
            unpaid = f"{lot.tcc} is not paid for from {last_day + DAY}"
            yield f"{unpaid}, and a Fixed Price TCC is sold only for days paid for (19.2.3)"
