"""A fact that is recorded late, or corrected, gives what it would have given if it had been right in time.

The forfeitures and the moves of load that should have come after it are set aside, the latest first.
After the fact they are made again in their proper order, as far as they still follow.
"""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from datetime import date
from math import inf
from operator import attrgetter

from domain.core.api import DAY, Books, EntryReversed, Event, require
from domain.fixed_price.awards import Award, TccSet
from domain.fixed_price.billing import rebilled, settled_years
from domain.fixed_price.events import FixedPriceReinstated, RenewalRightRestored
from domain.fixed_price.load_moves import Move, move_reversed, moved, moves_from
from domain.fixed_price.load_shift_years import assumptions_reversed
from domain.fixed_price.state import FixedPrices
from domain.fixed_price.surrenders import can_default, default, surrender, surrendered_together


@dataclass(frozen=True, kw_only=True)
class Forfeiture:
    """A forfeiture is a surrender from a year on, or the loss of renewals for missing that year's payment."""

    tcc: str
    start: date
    elected: bool
    last_day: date
    """Whatever was done by this day came before it."""
    position: int

    def comes_after(self, move: Move) -> bool:
        """An LSE defaults only for its own MW, so a later year's default never reaches MW that had left by then."""
        if move.recorded and move.position < self.position:
            # The ledger accepted the move first, and a correction of something else must not undo it.
            return True
        return (not self.elected and self.start >= move.start) or move.reported <= self.last_day


Step = Forfeiture | Move


def is_default_after(day: date, step: Step) -> bool:
    return isinstance(step, Forfeiture) and not step.elected and day <= step.last_day


def forfeitures_of(register: FixedPrices, tcc_set: TccSet) -> Iterator[Forfeiture]:
    for tcc in tcc_set.tccs:
        for each in register.awards[tcc].surrenders:
            if not each.follows:
                yield Forfeiture(
                    tcc=tcc, start=each.start, elected=each.elected, last_day=each.last_day, position=each.position
                )
    # A set that came with load may carry a lapse that was not its own.
    for _, tcc, last_day, position, year in tcc_set.lapses:
        if year and tcc in tcc_set.tccs:
            yield Forfeiture(tcc=tcc, start=year, elected=False, last_day=last_day, position=position)


def set_aside(
    books: Books, award: Award, comes_later: Callable[[Step], bool], reason: str
) -> Generator[Event, None, list[Step]]:
    """Undo the steps of an award's set that come after the fact, with all that rests on them, and return them."""
    steps = _with_what_rests_on_them(books, award, comes_later)
    for step in sorted(steps, key=lambda each: -each.position):
        yield from move_reversed(books, step, reason) if isinstance(step, Move) else _forgiven(books, step, reason)
    return steps


def _with_what_rests_on_them(books: Books, award: Award, comes_later: Callable[[Step], bool]) -> list[Step]:
    """A move or a surrender was worked out on the MW that those before it had left. A lapse takes no MW."""
    register = books[FixedPrices]
    tcc_set = register.set_of(award)
    steps: list[Step] = [*forfeitures_of(register, tcc_set), *moves_from(books, tcc_set)]
    chosen = [each for each in steps if comes_later(each)]
    taking_mw = [each for each in steps if isinstance(each, Move) or award.kind != "non_historic"]
    first = min((each.position for each in taking_mw if each in chosen), default=inf)
    chosen += [each for each in taking_mw if each.position > first and each not in chosen]
    for move in [each for each in chosen if isinstance(each, Move) and each.new_tccs]:
        chosen += _with_what_rests_on_them(books, register.named(move.new_tccs[0]), lambda step: True)
    return chosen


def _forgiven(books: Books, forfeiture: Forfeiture, reason: str) -> Iterator[Event]:
    first = books[FixedPrices].named(forfeiture.tcc)
    if first.kind == "non_historic":
        yield RenewalRightRestored(tcc=first.tcc, participant=first.participant, cause="non_payment", reason=reason)
        return
    for award in surrendered_together(books, first):
        if award.surrender and award.surrender.position >= forfeiture.position:
            problem = f"the surrender of {award.tcc} is final (19.2.3); if it was wrong, use record_holding"
            require(not award.year(award.surrender.start).final, problem, "final")
            yield from assumptions_reversed(books, award, award.surrender, reason)
            yield EntryReversed.of(books.record(award.surrender.position), reason)
            yield FixedPriceReinstated(tcc=award.tcc, participant=award.participant, reason=reason)


def made_again(books: Books, award: Award, steps: list[Step], reason: str) -> Iterator[Event]:
    """Take the steps in their proper order, and bring the bills of all who are affected into line."""
    register = books[FixedPrices]
    reserved = [tcc for each in steps if isinstance(each, Move) for tcc in each.new_tccs]
    for step in _in_proper_order(register, steps):
        yield from (
            moved(books, step, reserved, reason) if isinstance(step, Move) else _forfeited_again(books, step, reason)
        )
    sets = {award.tcc_set, *(_set_of(register, each) for each in steps)}
    origins = {each.origin for each in register.awards.values() if each.tcc_set in sets}
    for each in [each for each in register.awards.values() if each.origin in origins]:
        yield from rebilled(books, each, reason)
        yield from settled_years(each)


def _set_of(register: FixedPrices, step: Step) -> str:
    return register.named(step.tccs[0] if isinstance(step, Move) else step.tcc).tcc_set


def _in_proper_order(register: FixedPrices, steps: list[Step]) -> Iterator[Step]:
    """Moves go by their first days, each after the forfeitures that it does not precede.

    The steps of a set that came with load wait for those of the set that it came from.
    """
    by_set: defaultdict[str, list[Step]] = defaultdict(list)
    for step in steps:
        by_set[_set_of(register, step)].append(step)
    for name in sorted(by_set, key=lambda name: register.named(name).position):
        waiting = sorted((each for each in by_set[name] if isinstance(each, Forfeiture)), key=attrgetter("position"))
        for move in sorted((each for each in by_set[name] if isinstance(each, Move)), key=attrgetter("start")):
            yield from (each for each in waiting if not each.comes_after(move))
            waiting = [each for each in waiting if each.comes_after(move)]
            yield move
        yield from waiting


def _forfeited_again(books: Books, forfeiture: Forfeiture, reason: str) -> Iterator[Event]:
    award = books[FixedPrices].named(forfeiture.tcc)
    year = next((each for each in award.years if each.term.start == forfeiture.start), None)
    if year is None or not award.mw:
        return
    missed = [each.term.start for each in award.years if each.term.start >= year.term.start and award.shortfall(each)]
    for each in surrendered_together(books, award):
        at_stake = [later for later in each.years if later.term.start >= year.term.start]
        yield from rebilled(books, each, reason, missed, at_stake)
    if forfeiture.elected:
        yield from surrender(books, award, year.term.start, elected_on=forfeiture.last_day + DAY)
    elif award.shortfall(year) and award.last_day_to_pay(year) <= forfeiture.last_day:
        yield from default(books, award, year) if can_default(books, award, year) else ()
    else:
        books.notes.append(f"the default on {award.tcc} for {year.term} is undone")
