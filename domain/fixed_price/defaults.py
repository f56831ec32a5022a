"""Bills falling due, and what a missed payment costs (19.2.1.3, 19.2.1.4, 19.2.2.3.3)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from domain.auctions.selling import unpledged
from domain.core.books import Books
from domain.core.calendar import DAY, Term, month_of
from domain.core.deadlines import Deadline
from domain.core.errors import require
from domain.core.events import Event, Movement
from domain.core.money import ZERO, cents
from domain.fixed_price.actions import SurrenderFixedPrice
from domain.fixed_price.awards import Award, Year
from domain.fixed_price.billing import bill, postings, settled_years, unbilled
from domain.fixed_price.events import PAYMENT_SECTIONS, FixedPriceSurrendered
from domain.fixed_price.renewals import lapse
from domain.fixed_price.state import FixedPrices
from domain.holdings.lots import lots, net
from domain.settlement.state import Months


def _lots_paid_for_by(books: Books, award: Award, term: Term) -> Iterator[Movement]:
    """The LSE's own, and those that followed load in a year that it was billed for. Buyers keep theirs."""
    own = [lot for lot in lots(books, tcc=award.tcc, during=term) if lot.owner == award.participant]
    yield from (lot for lot in unpledged(books, own) if lot.mw > 0)
    for child in books[FixedPrices].children(award):
        if carried := term.overlap(Term(child.term.start, child.pays_from - DAY)):
            yield from _lots_paid_for_by(books, child, carried)


def mw_days(taken: list[Movement], term: Term) -> Decimal:
    return sum((lot.mw * ((part.end - part.start).days + 1) for lot in taken if (part := lot.term.overlap(term))), ZERO)


def surrendered(books: Books, award: Award, start: date, elected: bool) -> FixedPriceSurrendered:
    """Months that are final keep their rents, so a bill is cancelled only for the MW and days that are taken back."""
    final = books[Months].final
    taken = net(
        lot.within(month)
        for lot in _lots_paid_for_by(books, award, Term(start, award.term.end))
        for month in lot.term.months()
        if month_of(month.start) not in final
    )
    credits = [
        (year, cents(year.billed * mw_days(taken, year.term) / mw_days([award.lot(year.mw)], year.term)))
        for year in award.years
        if year.billed and award.keeps(year) and year.term.start >= start
    ]
    return FixedPriceSurrendered(
        tcc=award.tcc,
        participant=award.participant,
        start=start,
        elected=elected,
        cancelled={year.term.start: amount for year, amount in credits},
        movements=tuple(lot.reversed() for lot in taken),
        postings=tuple(
            each for year, amount in credits if amount for each in postings(award, year, -amount, (year.bill or 0,))
        ),
    )


def surrender(books: Books, award: Award, start: date, elected: bool = False) -> Iterator[Event]:
    """An extension goes alone. Other Historic Fixed Price TCCs take their later terms with them."""
    register = books[FixedPrices]
    for each in [award] if award.kind == "extension" else register.members(register.set_of(award)):
        first = next((year for year in each.years if year.term.start >= start and not year.final), None)
        if first and each.keeps(first):
            yield surrendered(books, each, first.term.start, elected)


def default(books: Books, award: Award, year: Year) -> Iterator[Event]:
    if award.kind == "non_historic":
        yield lapse(award, "non_payment")
    else:
        yield from surrender(books, award, year.term.start)


def can_default(books: Books, award: Award, year: Year) -> bool:
    if award.kind == "non_historic":
        return not books[FixedPrices].set_of(award).lapsed
    return award.keeps(year)


def billed(award: Award, year: Year) -> Iterator[Event]:
    yield bill(award, year)
    yield from settled_years(award)


def payment_deadlines(books: Books) -> Iterator[Deadline]:
    for award in books[FixedPrices].awards.values():
        about = award.tcc, PAYMENT_SECTIONS[award.kind], award.participant
        for year in unbilled(award)[:1]:
            what = f"annual payment for {year.term}"
            yield Deadline(year.due, what, *about, award.charge(year), year.due, partial(billed, award, year))
        for year, owing in award.unpaid():
            what, last_day = f"unpaid bill for {year.term}", award.last_day_to_pay(year)
            if year.bill and can_default(books, award, year):
                cost = "renewals are forfeited" if award.kind == "non_historic" else "the TCCs are surrendered"
                effect = partial(default, books, award, year)
                yield Deadline(year.due, f"{what}; after {last_day} {cost}", *about, owing, last_day + DAY, effect)
            elif year.bill:
                yield Deadline(year.due, what, *about, owing)


def surrender_fixed_price(action: SurrenderFixedPrice, books: Books) -> Iterator[Event]:
    award = books[FixedPrices].named(action.tcc)
    require(award.kind == "historic", f"{action.tcc} is not bought year by year, so it cannot end early (19.2.1.3)")
    unpaid = {year.term.start for year, _ in award.unpaid()}
    years = [
        year.term.start
        for year in award.years
        if award.keeps(year)
        and (year.term.start in unpaid or not year.bill)
        and books.today <= award.last_day_to_pay(year)
    ]
    require(years, f"{action.tcc} has no year left that is neither paid for nor surrendered")
    require(
        action.start in years,
        f"start must be the first day of a year not yet paid for or overdue, such as {years[0]} (19.2.1.3)",
    )
    yield from surrender(books, award, action.start, elected=True)
