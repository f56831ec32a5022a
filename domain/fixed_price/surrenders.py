"""Surrendering Historic Fixed Price TCCs, and what a missed payment costs (19.2.1.3, 19.2.1.4, 19.2.2.3.3)."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from domain.core.api import (
    DAY,
    ZERO,
    Books,
    BooksAsFirstSeen,
    Event,
    Movement,
    Posting,
    Record,
    Term,
    cents,
    counts_for,
    month_of,
)
from domain.fixed_price.awards import Award, Year
from domain.fixed_price.billing import postings
from domain.fixed_price.events import FixedPriceSurrendered, FixedPriceYearAssumed
from domain.fixed_price.load_moves import free_lots
from domain.fixed_price.load_shift_years import assumed_if_paid
from domain.fixed_price.renewals import lapse
from domain.fixed_price.state import FixedPrices
from domain.holdings.lots import net
from domain.settlement.state import Months


def default(books: Books, award: Award, year: Year) -> Iterator[Event]:
    """A missed payment costs Historic TCCs themselves, but Non-Historic ones only their right to renew."""
    if award.kind == "non_historic":
        yield lapse(award, "non_payment")
    else:
        yield from surrender(books, award, year.term.start)


def can_default(books: Books, award: Award, year: Year) -> bool:
    if award.kind == "non_historic":
        return not books[FixedPrices].set_of(award).lapses
    return award.keeps(year)


def surrendered_together(books: Books, award: Award) -> list[Award]:
    """An extension goes alone. Other Historic Fixed Price TCCs take their later terms with them."""
    register = books[FixedPrices]
    return [award] if award.kind == "extension" else register.members(register.set_of(award))


def surrender(books: Books, award: Award, start: date, elected_on: date | None = None) -> Iterator[Event]:
    for each in surrendered_together(books, award):
        years = [year for year in each.years if year.term.start >= start and not year.final]
        if years and each.keeps(years[0]):
            yield _surrendered(books, each, years[0].term.start, elected_on)
            for reassigned in books[FixedPrices].family(each):
                yield from assumed_if_paid(books, reassigned)


def _surrendered(books: Books, award: Award, start: date, elected_on: date | None) -> FixedPriceSurrendered:
    taken = _taken_back(books, award, Term(start, award.term.end))
    cancelled = {}
    credits: list[Posting] = []
    for year in award.years:
        if year.bill and year.billed and award.keeps(year) and year.term.start >= start:
            amount = cancelled_charge(year.billed, mw_days(taken, year.term), year.mw * year.term.day_count)
            cancelled[year.term.start] = amount
            if amount:
                credits += postings(award, year, -amount, causes=(year.bill,))
    return FixedPriceSurrendered(
        tcc=award.tcc,
        participant=award.participant,
        start=start,
        elected=elected_on is not None,
        elected_on=None if elected_on == books.today else elected_on,
        cancelled=cancelled,
        movements=tuple(lot.reversed() for lot in taken),
        postings=tuple(credits),
    )


def cancelled_charge(billed: Decimal, taken_mw_days: Decimal, billed_mw_days: Decimal) -> Decimal:
    """A bill is cancelled only for the MW and the days that are taken back."""
    return cents(billed * min(taken_mw_days, billed_mw_days) / billed_mw_days)


def mw_days(held: Iterable[Movement], term: Term) -> Decimal:
    return sum((lot.mw * lot.within(term).term.day_count for lot in held if lot.term.overlap(term)), ZERO)


def _taken_back(books: Books, award: Award, term: Term) -> list[Movement]:
    """Months that are final keep their rents, and so their MW."""
    final_months = books[Months].final
    return net(
        lot.within(month)
        for lot in _lots_billed_to(books, award, term)
        for month in lot.term.months()
        if month_of(month.start) not in final_months
    )


def _lots_billed_to(books: Books, award: Award, term: Term) -> Iterator[Movement]:
    """Give the LSE's own lots, and those that followed load in a year that it was billed for. Buyers keep theirs."""
    yield from free_lots(books, award, term)
    for child in books[FixedPrices].children(award):
        if child.mw and (carried := term.overlap(Term(child.term.start, child.pays_from - DAY))):
            yield from _lots_billed_to(books, child, carried)


@counts_for(FixedPriceSurrendered)
def surrenders_count_from_their_last_day(record: Record[FixedPriceSurrendered], seen: BooksAsFirstSeen) -> bool:
    """TCCs are lost when the cure period ends, however late the deadlines are run (19.2.1.3)."""
    return seen[FixedPrices].surrendered_after[record.position] < seen.first.at.date()


@counts_for(FixedPriceYearAssumed)
def assumptions_keep_their_surrenders_place(record: Record[FixedPriceYearAssumed], seen: BooksAsFirstSeen) -> bool:
    return seen.counts(record.event.surrender)
