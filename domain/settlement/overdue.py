"""A deadline is stale when it has passed and has not been run. It holds back whatever rests on the MW that it moves."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from domain.core.action_dates import market_day, time_reached
from domain.core.api import Books, Deadline, Derived, Term, derives, span_of
from domain.core.deadlines import deadline_effects, effect_of, overdue_deadlines
from domain.core.staleness import LAST


@derives("deadline", inputs=(), remedy="run_deadlines", is_arithmetic=True)
def unrun_deadlines(books: Books) -> Iterator[Derived]:
    day = market_day(books)
    overdue = overdue_deadlines(books, day)
    changes = _days_changed(books, day) if overdue else {}

    def unrun(deadline: Deadline) -> Derived:
        own = changes.get(deadline.subject, [])
        return Derived(
            subject=deadline.subject,
            scope=f"deadline {deadline.subject}",
            made=LAST - 1,
            position=0,
            term=span_of(term for _, term in own) if own else None,
            due=own[0][0] if own else day,
            # Its input is the passing of time, which is always new.
            inputs_since=lambda after: [books.position],
            difference=lambda: (
                f"it should have taken effect on {deadline.takes_effect} ({deadline.what}), "
                f"and the market has reached {min(day, time_reached(books, deadline.subject).date())}"
            ),
            refresh=lambda reason: deadline_effects(books, day),
        )

    return map(unrun, overdue)


def _days_changed(books: Books, day: date) -> dict[str, list[tuple[date, Term]]]:
    """Give each subject's days whose MW would change, and when. A bill may lead on to a default, hence the trial."""
    trial = books.as_of(books.position)
    changes: defaultdict[str, list[tuple[date, Term]]] = defaultdict(list)
    while overdue := overdue_deadlines(trial, day):
        for event in effect_of(trial, overdue[0]):
            trial.add(event)
            changes[overdue[0].subject] += ((overdue[0].takes_effect or day, lot.term) for lot in event.moved())
    return changes
