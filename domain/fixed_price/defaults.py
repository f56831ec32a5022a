"""Bills falling due, and an LSE's election to stop paying them (19.2.1.3, 19.2.1.4, 19.2.2.3.3)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from domain.core.api import DAY, Books, Deadline, Event, decides, require
from domain.fixed_price.actions import SurrenderFixedPrice
from domain.fixed_price.awards import Award, Year
from domain.fixed_price.billing import bill, settled_years, unbilled
from domain.fixed_price.events import PAYMENT_SECTIONS
from domain.fixed_price.late_facts import is_default_after, made_again, set_aside
from domain.fixed_price.state import FixedPrices
from domain.fixed_price.surrenders import can_default, default, surrender


def payment_deadlines(books: Books) -> Iterator[Deadline]:
    for award in books[FixedPrices].awards.values():
        if years := unbilled(award):
            yield _next_bill(award, years[0])
        for year, owing in award.unpaid():
            if year.bill:
                yield _unpaid_bill(books, award, year, owing)


def _next_bill(award: Award, year: Year) -> Deadline:
    def billed() -> Iterator[Event]:
        yield bill(award, year)
        yield from settled_years(award)

    deadline = _due(award, year, f"annual payment for {year.term}", award.charge(year))
    return deadline._replace(takes_effect=year.due, effect=billed)


def _unpaid_bill(books: Books, award: Award, year: Year, owing: Decimal) -> Deadline:
    what = f"unpaid bill for {year.term}"
    if not can_default(books, award, year):
        return _due(award, year, what, owing)
    last_day = award.last_day_to_pay(year)
    cost = "renewals are forfeited" if award.kind == "non_historic" else "the TCCs are surrendered"
    deadline = _due(award, year, f"{what}; after {last_day} {cost}", owing)
    return deadline._replace(takes_effect=last_day + DAY, effect=partial(default, books, award, year))


def _due(award: Award, year: Year, what: str, amount: Decimal) -> Deadline:
    return Deadline(year.due, what, award.tcc, PAYMENT_SECTIONS[award.kind], award.participant, amount)


@decides(SurrenderFixedPrice)
def surrender_fixed_price(action: SurrenderFixedPrice, books: Books) -> Iterator[Event]:
    award = books[FixedPrices].named(action.tcc)
    not_yearly = f"{action.tcc} is not bought year by year, so it cannot end early (19.2.1.3)"
    require(award.kind == "historic", not_yearly, "not_permitted")
    reason = f"an election to stop, of {books.today}, was recorded late"
    forfeitures = yield from set_aside(books, award, partial(is_default_after, books.today), reason)
    starts = [year.term.start for year in award.years if _may_stop_from(books.today, award, year)]
    require(starts, f"{action.tcc} has no year left that is neither paid for nor surrendered", "wrong_state")
    problem = f"start must be the first day of a year not yet paid for or overdue, such as {starts[0]} (19.2.1.3)"
    require(action.start in starts, problem)
    yield from surrender(books, award, action.start, elected=True)
    yield from made_again(books, forfeitures)


def _may_stop_from(today: date, award: Award, year: Year) -> bool:
    is_paid = year.bill and not award.owes_for(year)
    return award.keeps(year) and not is_paid and today <= award.last_day_to_pay(year)
