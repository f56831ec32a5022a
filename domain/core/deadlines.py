"""Time passing is an action, so that nothing depends on the day on which a replay runs."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from domain.core.action_dates import at_time_reached
from domain.core.actions import Action, Mend, decides
from domain.core.books import Books
from domain.core.calendar import DAY
from domain.core.errors import counted
from domain.core.events import Event


class Deadline(NamedTuple):
    """A deadline is still ahead, or has passed and not yet taken effect."""

    day: date
    """This is the last day to act, or the day on which a bill is due."""
    what: str
    subject: str
    section: str
    participant: str | None = None
    amount: Decimal | None = None
    takes_effect: date | None = None
    """This is the first day on which `run_deadlines` calls `effect`."""
    effect: Callable[[], Iterable[Event]] | None = None
    """Its events must remove the deadline."""

    def lapsing_with(self, lapse: Event) -> "Deadline":
        """Give the same deadline, which records this event on the day after it is missed."""
        return self._replace(takes_effect=self.day + DAY, effect=lambda: [lapse])


class RunDeadlines(Action):
    """Bill, surrender and lapse whatever has fallen due by `at`. A future `at` brings nothing forward."""

    mend = Mend(
        ("pay_fixed_price", "catch_up"),
        "It only follows the inputs. Record what was done in time with its own `at`, or mend the input, and catch up.",
    )

    repeatable = True

    action: Literal["run_deadlines"] = "run_deadlines"


def overdue_deadlines(books: Books, day: date) -> list[Deadline]:
    """Give the deadlines that should have taken effect by a day, the earliest first."""
    overdue = [each for each in _due_by(books, day) if _has_come(books, each)]
    return sorted(overdue, key=lambda each: each.takes_effect or each.day)


def _due_by(books: Books, day: date) -> list[Deadline]:
    return [each for each in books.rules.deadlines(books) if each.takes_effect and each.takes_effect <= day]


def _has_come(books: Books, deadline: Deadline) -> bool:
    return (deadline.takes_effect or deadline.day) <= books.now.date() or books.rules.is_study(books, deadline.subject)


@decides(RunDeadlines)
def run_deadlines(action: RunDeadlines, books: Books) -> Iterator[Event]:
    yield from deadline_effects(books, books.today)
    if books.today > (today := books.now.date()) and (ahead := _due_by(books, books.today)):
        left = counted(len(ahead), "deadline")
        books.notes.append(f"left {left} after {today}, which is today, since a future `at` ends nothing early")


def deadline_effects(books: Books, day: date) -> Iterator[Event]:
    # They run one at a time, because one deadline's effect can set or remove another.
    while overdue := overdue_deadlines(books, day):
        yield from effect_of(books, overdue[0])


def effect_of(books: Books, deadline: Deadline) -> Iterator[Event]:
    position = books.position
    if deadline.effect:
        with at_time_reached(books, deadline.subject):
            yield from deadline.effect()
    if books.position == position:
        raise RuntimeError(f"the deadline {deadline.what!r} of {deadline.subject} had no effect")
