"""Bills falling due, and an LSE's election to stop paying them (19.2.1.3, 19.2.1.4, 19.2.2.3.3)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from operator import attrgetter

from domain.core.api import DAY, Books, Deadline, Event, Record, decides, require, undoes
from domain.fixed_price.actions import SurrenderFixedPrice
from domain.fixed_price.awards import Award, Year
from domain.fixed_price.billing import bill, settled_years, unbilled
from domain.fixed_price.events import PAYMENT_SECTIONS, FixedPriceSurrendered
from domain.fixed_price.late_facts import forfeitures_of, is_default_after, made_again, set_aside
from domain.fixed_price.state import FixedPrices
from domain.fixed_price.surrenders import can_default, default, surrender


def payment_deadlines(books: Books) -> Iterator[Deadline]:
    for award in books[FixedPrices].awards.values():
        if years := unbilled(award):
            yield _next_bill(award, years[0])
        owing = {year.term: amount for year, amount in award.unpaid()}
        for year in [each for each in award.years if each.bill]:
            if can_default(books, award, year) and not year.final and award.shortfall(year):
                yield _cure_period(books, award, year)
            elif year.term in owing:
                yield _due(award, year, f"unpaid bill for {year.term}", owing[year.term])


def _next_bill(award: Award, year: Year) -> Deadline:
    def billed() -> Iterator[Event]:
        yield bill(award, year)
        yield from settled_years(award)

    deadline = _due(award, year, f"annual payment for {year.term}", award.charge(year))
    return deadline._replace(takes_effect=year.due, effect=billed)


def _cure_period(books: Books, award: Award, year: Year) -> Deadline:
    last_day = award.last_day_to_pay(year)
    cost = "renewals are forfeited" if award.kind == "non_historic" else "the TCCs are surrendered"
    deadline = _due(award, year, f"unpaid bill for {year.term}; after {last_day} {cost}", award.shortfall(year))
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
    yield from surrender(books, award, action.start, elected_on=books.today)
    yield from made_again(books, award, forfeitures, reason)


def _may_stop_from(today: date, award: Award, year: Year) -> bool:
    is_paid = year.bill and not award.owes_for(year)
    return award.keeps(year) and not is_paid and today <= award.last_day_to_pay(year)


@undoes(FixedPriceSurrendered)
def election_taken_back(record: Record[FixedPriceSurrendered], books: Books, reason: str) -> Iterator[Event]:
    register = books[FixedPrices]
    award = register.named(record.event.tcc)
    require(
        record.event.elected,
        f"{award.tcc} was surrendered for a missed payment, so put that right: record the payment with its own date "
        "(pay_fixed_price), or correct the bill (correct_fixed_price)",
        "not_permitted",
    )
    last_day = register.surrendered_after[record.position]
    # The event may be that of a later term, which only followed the election.
    elections = [each for each in forfeitures_of(register, register.set_of(award)) if each.last_day == last_day]
    mistake = max((each for each in elections if each.position <= record.position), key=attrgetter("position"))
    steps = yield from set_aside(books, award, lambda step: step == mistake, reason)
    steps.remove(mistake)
    yield from made_again(books, award, steps, reason)
