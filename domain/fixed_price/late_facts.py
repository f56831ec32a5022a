"""A fact that is recorded late gives what it would have given if it had been recorded in time.

A surrender or a lapse that the fact should have come before is set aside. After the fact it is made again, if it
still follows.
"""

from collections.abc import Callable, Generator, Iterator
from datetime import date
from typing import NamedTuple

from domain.core.api import DAY, Books, EntryReversed, Event, require
from domain.fixed_price.awards import Award, Year
from domain.fixed_price.events import FixedPriceReinstated, RenewalRightRestored
from domain.fixed_price.load_shift_years import assumptions_reversed
from domain.fixed_price.state import FixedPrices
from domain.fixed_price.surrenders import can_default, default, surrender, surrendered_together


class Forfeiture(NamedTuple):
    """A forfeiture is a surrender from a year on, or the loss of renewals for missing that year's payment."""

    award: Award
    year: Year
    elected: bool
    last_day: date
    """Whatever was done by this day came before it."""


def is_default_after(day: date, forfeiture: Forfeiture) -> bool:
    return not forfeiture.elected and day <= forfeiture.last_day


def set_aside(
    books: Books, award: Award, comes_later: Callable[[Forfeiture], bool], reason: str
) -> Generator[Event, None, list[Forfeiture]]:
    """Undo the forfeitures that come after the fact, the latest first, and return them."""
    undone = []
    while (forfeiture := _latest_forfeiture(books, award)) and comes_later(forfeiture):
        if award.kind == "non_historic":
            missed = forfeiture.award
            yield RenewalRightRestored(
                tcc=missed.tcc, participant=missed.participant, cause="non_payment", reason=reason
            )
        else:
            yield from _reinstated(books, forfeiture, reason)
        undone.append(forfeiture)
    return undone


def made_again(books: Books, undone: list[Forfeiture]) -> Iterator[Event]:
    for award, year, elected, _ in reversed(undone):
        if elected:
            yield from surrender(books, award, year.term.start, elected=True)
        elif award.owes_for(year) and can_default(books, award, year):
            yield from default(books, award, year)
        else:
            books.notes.append(f"the default on {award.tcc} for {year.term} is undone")


def _latest_forfeiture(books: Books, award: Award) -> Forfeiture | None:
    return _latest_lapse(books, award) if award.kind == "non_historic" else _latest_surrender(books, award)


def _latest_lapse(books: Books, award: Award) -> Forfeiture | None:
    register = books[FixedPrices]
    lapsed = register.set_of(award).lapse_for("non_payment")
    # A set that came with load may carry a lapse that was not its own.
    if lapsed is None or register.awards[lapsed.tcc].tcc_set != award.tcc_set:
        return None
    missed = register.awards[lapsed.tcc]
    years = [year for year, _ in missed.unpaid() if missed.last_day_to_pay(year) == lapsed.last_day]
    return Forfeiture(missed, years[0], elected=False, last_day=lapsed.last_day) if years else None


def _latest_surrender(books: Books, award: Award) -> Forfeiture | None:
    """The latest surrender is the one that starts first, since nothing is left to surrender after it."""
    first = next((each for each in surrendered_together(books, award) if each.surrender), None)
    if first is None or first.surrender is None:
        return None
    surrendered = first.surrender
    # MW that have followed load since then were cut short by it, so it has to stand.
    if any(child.position > surrendered.position for child in books[FixedPrices].children(first)):
        return None
    year = first.year(surrendered.start)
    if surrendered.elected:
        return Forfeiture(first, year, elected=True, last_day=books.record(surrendered.position).at.date() - DAY)
    return Forfeiture(first, year, elected=False, last_day=first.last_day_to_pay(year))


def _reinstated(books: Books, forfeiture: Forfeiture, reason: str) -> Iterator[Event]:
    first = forfeiture.award
    require(not forfeiture.year.final, f"the surrender of {first.tcc} is final (19.2.3)", "final")
    made_at = first.surrenders[-1].position
    for award in surrendered_together(books, first):
        if award.surrender and award.surrender.position >= made_at:
            yield from assumptions_reversed(books, award, award.surrender, reason)
            yield EntryReversed.of(books.record(award.surrender.position), reason)
            yield FixedPriceReinstated(tcc=award.tcc, participant=award.participant, reason=reason)
