"""Time passing is an action, so that nothing depends on the day on which a replay runs."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.events import Event
from domain.core.hooks import Hook


class Deadline(NamedTuple):
    day: date
    """The last day to act, or the day on which a bill is due."""
    what: str
    subject: str
    section: str
    participant: str | None = None
    amount: Decimal | None = None
    takes_effect: date | None = None
    """The first day on which `run_deadlines` calls `effect`."""
    effect: Callable[[], Iterable[Event]] | None = None
    """Its events must remove the deadline."""


# Every deadline that is still ahead, or has passed and not yet taken effect.
deadlines: Hook[[Books], Deadline] = Hook()


class RunDeadlines(Action):
    """Bill, surrender and lapse whatever has fallen due by `at`."""

    repeatable = True

    action: Literal["run_deadlines"] = "run_deadlines"

    def decide(self, books: Books) -> Iterator[Event]:
        # One at a time and in date order, because one deadline's effect can set or remove another.
        while due := [each for each in deadlines(books) if each.takes_effect and each.takes_effect <= books.today]:
            first, position = min(due, key=lambda each: each.takes_effect or each.day), books.position
            yield from first.effect() if first.effect else ()
            if books.position == position:
                raise RuntimeError(f"the deadline {first.what!r} of {first.subject} had no effect")
