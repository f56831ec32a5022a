"""The hours in which the Day-Ahead Market modelled an Expansion as wholly or partly out of service (19.2.4.10)."""

from collections.abc import Iterator
from datetime import UTC, datetime

from domain.core.api import Books, Event, Message, Problem, Term, decides, require
from domain.core.calendar import HOUR, eastern, hours_of, month_term
from domain.core.errors import did_you_mean, require_none
from domain.incremental.actions import RecordOutage
from domain.incremental.events import OutageRecorded
from domain.incremental.expansion import Expansion, expansion_named
from domain.incremental.portfolios import during
from domain.settlement.state import Months


def days_of(outage: OutageRecorded) -> Term:
    return Term(eastern(outage.start).date(), eastern(outage.end - HOUR).date())


def hours_out(outage: OutageRecorded, term: Term) -> list[datetime]:
    days = days_of(outage).overlap(term)
    if days is None:
        return []
    return [hour for day in days.days() for hour in hours_of(day) if outage.start <= hour < outage.end]


def final_month_problems(books: Books, expansion: Expansion, outage: OutageRecorded) -> Iterator[Problem]:
    liable = [lot for award in expansion.awards.values() for lot in award.liable_shares()]
    charged = during(liable, days_of(outage))
    for month in sorted(books[Months].final):
        if during(charged, month_term(month)):
            problem = f"{month} is final, and this would change its outage charges for {expansion.name} (19.9.6)"
            yield Problem("final", problem)


@decides(RecordOutage)
def record_outage(action: RecordOutage, books: Books) -> Iterator[Event]:
    expansion = expansion_named(books, action.expansion)
    problem = f"Expansion {action.expansion} has no award, so it pays no outage charge (19.2.4.10)"
    require(expansion.awards, problem, "too_early")
    require(action.start < action.end, "an outage must end after it starts; its end is excluded")
    for each in (action.start, action.end):
        on_the_hour = each.astimezone(UTC).replace(minute=0, second=0, microsecond=0)
        require(each == on_the_hour, f"the Day-Ahead Market models whole hours, not {each:%H:%M:%S} (19.2.4.10)")
    for other in expansion.records(OutageRecorded):
        require(
            action.end <= other.event.start or other.event.end <= action.start,
            f"this overlaps event {other.position}, {other.event.summary()}; an hour has one state, so reverse "
            "that event or record other hours",
            "duplicate",
        )
    _check_state(action, books, expansion)
    outage = OutageRecorded.based_on(action, participant=expansion.expander)
    require_none(final_month_problems(books, expansion, outage))
    yield outage


def _check_state(action: RecordOutage, books: Books, expansion: Expansion) -> None:
    states = [state for award in expansion.awards.values() for state in award.made.partial_outages]
    if action.state and action.state not in states:
        problem = f"{action.expansion} has no Partial Outage Incremental TCCs for {action.state!r}"
        hint = did_you_mean(action.state, states)
        # States are often named alike, as circuit-1 and circuit-2, so only another spelling is refused.
        require(_letters(action.state) not in map(_letters, states), Message(problem, hint), "unknown_name")
        books.notes.append(Message(f"{problem}, so the whole rent is charged (19.2.4.10)", hint))


def _letters(state: str) -> str:
    return "".join(filter(str.isalnum, state.casefold()))
