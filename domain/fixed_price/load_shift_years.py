"""The year in which load moves stays with the old LSE. If it goes unpaid, the new one can keep its MW (19.2.3)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from domain.core.api import DAY, ZERO, Books, EntryReversed, Event, Term, require
from domain.fixed_price.awards import Award, Surrender, Year, annual_payment
from domain.fixed_price.billing import bill, settled_years
from domain.fixed_price.events import FixedPriceYearAssumed
from domain.fixed_price.state import FixedPrices


class CarriedYear(NamedTuple):
    """This is the year in which an award's MW came with load, and the award that is billed for it."""

    payer: Award
    year: Year


def carried_year(register: FixedPrices, award: Award) -> CarriedYear | None:
    last_day = award.pays_from - DAY
    if last_day < award.term.start or not award.mw:
        return None
    payer = award
    while payer.parent:
        payer = register.awards[payer.parent]
        for year in payer.years:
            if year.term.start <= last_day <= year.term.end:
                return CarriedYear(payer, year)
    return None


def owing_to_keep_mw(books: Books, award: Award, due_by: date) -> Decimal:
    """Give what the new LSE may still pay, within the old one's cure period, to make sure of its MW."""
    carried = carried_year(books[FixedPrices], award)
    if carried is None or award.kind == "non_historic":
        return ZERO
    payer, year = carried
    is_at_risk = payer.owes_for(year) or payer.has_surrendered(year)
    is_payable = year.due <= due_by and books.today <= payer.last_day_to_pay(year)
    if not is_at_risk or not is_payable:
        return ZERO
    return max(ZERO, annual_payment(award.mw, award.price) - award.held)


def assumed_if_paid(books: Books, award: Award) -> Iterator[Event]:
    """If the old LSE has surrendered the year, a new one that paid its whole price in time gets its MW back."""
    register = books[FixedPrices]
    carried = carried_year(register, award)
    if carried is None or carried.payer.surrender is None or not carried.payer.has_surrendered(carried.year):
        return
    if award.held < annual_payment(award.mw, award.price):
        return
    term = Term(max(award.term.start, carried.year.term.start), award.pays_from - DAY)
    surrender = carried.payer.surrender.position
    tccs = _with_those_it_carries(register, award, term.end)
    taken = [lot for lot in books.record(surrender).event.movements if lot.tcc in tccs and lot.term.overlap(term)]
    if not taken:
        return
    yield FixedPriceYearAssumed(
        tcc=award.tcc,
        participant=award.participant,
        start=term.start,
        end=term.end,
        mw=award.mw,
        surrender=surrender,
        movements=tuple(lot.within(term).reversed() for lot in taken),
    )
    yield bill(award, award.year(term.start))
    yield from settled_years(award)


def assumptions_reversed(books: Books, payer: Award, surrender: Surrender, reason: str) -> Iterator[Event]:
    """When the old LSE is reinstated the year is its own again, so the new LSE's payment goes to its next year."""
    for award in books[FixedPrices].family(payer):
        for year in award.years:
            if year.assumed_after != surrender.position:
                continue
            problem = f"{award.participant}'s charge for {year.term} in its place is final (19.2.3)"
            require(not year.final, problem, "final")
            assumed = books.latest(FixedPriceYearAssumed, tcc=award.tcc)
            if year.bill and assumed:
                yield EntryReversed.of(books.record(year.bill), reason)
                yield EntryReversed.of(assumed, reason)


def _with_those_it_carries(register: FixedPrices, award: Award, day: date) -> list[str]:
    """Give an award's TCC, and those that came from it and do not yet pay for themselves on a day."""
    tccs = [award.tcc]
    for child in register.children(award):
        if child.pays_from > day:
            tccs += _with_those_it_carries(register, child, day)
    return tccs
