"""A default follows the bill and the payments that it rested on (19.2.1.3, 19.2.2.3.3)."""

from collections.abc import Iterator
from functools import partial

from domain.core.api import Books, Derived, EntryReversed, Event, Term, derives, dollars, events_since
from domain.fixed_price.awards import Award, Year, annual_payment
from domain.fixed_price.events import FixedPriceCorrected, FixedPriceEvent, FixedPricePaymentRefunded
from domain.fixed_price.late_facts import Forfeiture, forfeitures_of, made_again, set_aside
from domain.fixed_price.load_shift_years import assumed_if_paid, carried_year
from domain.fixed_price.state import FixedPrices

DEFAULT_INPUTS = (FixedPriceCorrected, FixedPricePaymentRefunded, EntryReversed)


@derives("default", inputs=DEFAULT_INPUTS)
def defaults(books: Books) -> Iterator[Derived]:
    register = books[FixedPrices]
    for tcc_set in register.sets.values():
        for forfeiture in forfeitures_of(register, tcc_set):
            award = register.named(forfeiture.tcc)
            for year in award.years:
                if year.term.start == forfeiture.start and _is_open(award, year):
                    yield _default_of(books, award, year, forfeiture)


def _is_open(award: Award, year: Year) -> bool:
    """A surrender from a later year has no effect while one from an earlier year stands.

    A Non-Historic year is final once it is paid, however late, and that says nothing of the lapse.
    """
    return award.surrender is None or (award.surrender.start == year.term.start and not year.final)


def _default_of(books: Books, award: Award, year: Year, forfeiture: Forfeiture) -> Derived:
    def refresh(reason: str | None) -> Iterator[Event]:
        reason = reason or "the bill or the payments behind it were corrected"
        steps = yield from set_aside(books, award, lambda step: step == forfeiture, reason)
        yield from made_again(books, award, steps, reason)

    def is_about_the_award(event: FixedPriceEvent | EntryReversed) -> bool:
        other = books[FixedPrices].awards.get(event.tcc or "")
        return other is not None and other.origin == award.origin

    last_day = books[FixedPrices].set_of(award).full_term.end
    return Derived(
        subject=award.tcc,
        scope=f"tcc {award.origin}",
        # A round may have counted it before it was recorded, so it stands with the award, ahead of all such rounds.
        made=award.position,
        position=forfeiture.position,
        term=Term(year.term.start, max(last_day, award.term.end)),
        inputs_since=events_since(books, DEFAULT_INPUTS, is_about_the_award),
        difference=partial(_difference, books, award, year, forfeiture),
        refresh=refresh,
    )


def _difference(books: Books, award: Award, year: Year, forfeiture: Forfeiture) -> str | None:
    price = award.annual_payment(year)
    if not forfeiture.elected and not award.shortfall(year, price):
        return f"the {dollars(price)} that is due for {year.term} was paid in time"
    register = books[FixedPrices]
    for heir in register.family(award):
        carried = carried_year(register, heir)
        has_paid = heir.held >= annual_payment(heir.mw, heir.price)
        if any(each.assumed_after == forfeiture.position for each in heir.years):
            if not has_paid:
                return f"{heir.participant} has not paid in time to keep its MW of {heir.tcc}"
        elif carried and carried.year is year and has_paid and next(assumed_if_paid(books, heir), None):
            return f"{heir.participant} paid in time to keep its MW of {heir.tcc}"
    return None
