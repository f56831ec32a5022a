"""A deadline is stale when it has passed and has not been run. It holds back the months whose TCCs it would change."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import cache, partial

from domain.core.action_dates import market_day
from domain.core.api import Books, Deadline, Derived, month_of
from domain.core.deadlines import deadline_effects, effect_of, overdue_deadlines
from domain.settlement.events import month_scope
from domain.settlement.rents import by_primary_holder


def unrun_deadlines(books: Books) -> Iterator[Derived]:
    day = market_day(books)
    months_changed = cache(partial(_months_changed, books, day))

    def unrun(deadline: Deadline) -> Derived:
        return Derived(
            subject=deadline.subject,
            position=books.position,
            reads=lambda event: False,
            difference=lambda: f"it should have taken effect on {deadline.takes_effect} ({deadline.what})",
            refresh=lambda reason: deadline_effects(books, day),
            holds_back=lambda scope: scope in months_changed()[deadline.subject],
        )

    return map(unrun, overdue_deadlines(books, day))


def _months_changed(books: Books, day: date) -> defaultdict[str, set[str]]:
    """Run the deadlines on trial, since a bill that was never issued may lead on to a default."""
    trial = books.as_of(books.position)
    scopes: defaultdict[str, set[str]] = defaultdict(set)
    while overdue := overdue_deadlines(trial, day):
        for event in effect_of(trial, overdue[0]):
            trial.add(event)
            for lot in by_primary_holder(event.moved()):
                scopes[overdue[0].subject].update(month_scope(month_of(each.start)) for each in lot.term.months())
    return scopes
