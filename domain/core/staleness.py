"""Decisions, such as a round's result or a month's rent, and whether they have kept up with their inputs (law 4).

A decision is stale when making it again would give another result. Each subject declares its own with `@derives`.
Making one again is slow, so only those are tried that have had a new input since they were last made.
"""

import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from domain.core.books import Books
from domain.core.calendar import Hours, Term
from domain.core.errors import Refused
from domain.core.events import DecisionLeftToStand, Event
from domain.core.history import MovementFilter
from domain.core.inventory import Function, marking

# Arithmetic, such as rent, follows every decision, whenever that was made.
LAST = sys.maxsize

InputsSince = Callable[[int], Iterable[int]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Derived:
    """This is one decision that is not yet final."""

    subject: str
    scope: str
    """A dispute or a finalisation knows it by this name, such as "auction spring" or "month 2017-11"."""
    made: int
    """It was first made at this position, which is its place in the order of decisions for good."""
    position: int
    """It was last worked out at this position."""
    term: Term | None
    """It could change the MW of these days. A later decision that shares any of them rests on it."""
    inputs_since: InputsSince
    """This gives the positions of the events after a position that could bear on it. It may give too many."""
    difference: Callable[[], str | None]
    """This works it out again, and says how it differs, if it does."""
    refresh: Callable[[str | None], Iterable[Event]]
    """This gives the events that bring it up to date. It is given the user's reason, if there is one."""
    rests_on: Collection[str] = ()
    """It rests on the decisions of these scopes too, although it shares no days with them."""
    due: date | None = None
    """A decision that is overdue has no place yet. It comes before whatever was decided from this day on."""
    hours: Hours = "all"
    """Decisions of one name catch up together, unless they are for different classes of hours."""


class Derivation(NamedTuple):
    """A derivation is a kind of decision."""

    kind: str
    values: Callable[[Books], Iterable[Derived]]
    inputs: tuple[type[Event], ...]
    """A write that has no event of these types makes none of them stale."""
    remedy: str
    """This action brings one of them up to date."""
    is_arithmetic: bool
    """Nobody's judgement enters into arithmetic, so it cannot be left to stand."""

    @property
    def advice(self) -> str:
        return "run catch_up" if self.remedy == "catch_up" else f"run {self.remedy} or catch_up"


def derives(
    kind: str, inputs: tuple[type[Event], ...], remedy: str = "catch_up", is_arithmetic: bool = False
) -> Callable[[Function], Function]:
    """Mark the function that gives every decision of one kind that is not yet final."""
    return lambda values: marking("derives", Derivation(kind, values, inputs, remedy, is_arithmetic))(values)


class Decision(NamedTuple):
    """This is a decision with its kind."""

    derivation: Derivation
    value: Derived
    accepted_at: int
    """It was last worked out, or left to stand, at this position. Only later inputs can make it stale."""

    @property
    def name(self) -> str:
        """The rounds of an auction share a name, as users deal with them together."""
        return f"the {self.derivation.kind} of {self.value.subject}"

    def has_input_after(self, position: int) -> bool:
        return any(self.value.inputs_since(max(position, self.accepted_at)))

    def difference(self, after: int = 0) -> str | None:
        """Say how it is stale, if it is. It is not tried unless it has had an input after the position."""
        try:
            return self.value.difference() if self.has_input_after(after) else None
        except Refused as refusal:
            return f"it cannot be worked out again ({'; '.join(refusal.problems)})"


class Stale(NamedTuple):
    decision: Decision
    difference: str

    def cause(self, books: Books) -> str:
        """Say how the decision differs, and which of its inputs came last."""
        if self.decision.value.due:
            return self.difference
        last = max(self.decision.value.inputs_since(self.decision.accepted_at))
        return f"{self.difference}, after event {last}: {books.record(last).event.summary()}"


def open_decisions(books: Books, derivations: Iterable[Derivation] | None = None) -> list[Decision]:
    """Give the decisions that are not final, in the order in which they were made."""
    left_at = left_to_stand(books)
    found = [
        Decision(derivation, value, max(value.position, left_at.get((derivation.kind, value.subject), 0)))
        for derivation in (books.rules.derivations if derivations is None else derivations)
        for value in derivation.values(books)
    ]
    return sorted(found, key=lambda each: each.value.made)


def left_to_stand(books: Books) -> dict[tuple[str, str], int]:
    """Give the position at which each kind and subject was last left to stand, unless that was reversed."""
    return {
        (record.event.kind, record.event.subject): record.position
        for record in books.records(DecisionLeftToStand)
        if not books.reversal_of(record.position)
    }


def stale_among(decisions: Iterable[Decision], after: int = 0) -> Iterator[Stale]:
    """Give each name once. With `after`, only decisions that have had an input after that position are tried."""
    named: set[str] = set()
    for decision in decisions:
        if decision.name not in named and (difference := decision.difference(after)):
            named.add(decision.name)
            yield Stale(decision, difference)


def stale_notes(books: Books, position: int) -> Iterator[str]:
    """Tell the user what has just become stale. The notes give no amounts, as a participant may be reading them."""
    added = {type(record.event) for record in books.records_after(position)}
    if touched := [each for each in books.rules.derivations if added.intersection(books.rules.events_of(each.inputs))]:
        for decision, _ in stale_among(open_decisions(books, touched), after=position):
            yield f"stale: {decision.name} is now out of date; {decision.derivation.advice}"


def events_since(
    books: Books, types: tuple[type[Event], ...], reads: Callable[[Any], object] = bool, **tags: str | None
) -> InputsSince:
    """The inputs are the events of these types and tags that the decision `reads`."""
    return lambda after: (each.position for each in books.records(*types, after=after, **tags) if reads(each.event))


def movements_since(books: Books, term: Term | None, kinds: Collection[str] | None = None) -> InputsSince:
    """The inputs are the events that moved MW of these days and kinds."""
    return lambda after: (
        each.position for each in books.movements(MovementFilter(during=term, kinds=kinds, after=after))
    )


def any_of(*inputs: InputsSince) -> InputsSince:
    return lambda after: (position for each in inputs for position in each(after))
