"""The hours in which the Day-Ahead Market modelled an Expansion as wholly or partly out of service (19.2.4.10)."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Literal

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import HOUR, Term, eastern, hours_of, month_term
from domain.core.errors import Refused, did_you_mean, require
from domain.core.events import Event
from domain.core.values import Moment, Name
from domain.incremental.events import OutageRecorded
from domain.incremental.expansion import Expansion, expansion_named
from domain.incremental.portfolios import during
from domain.settlement.state import Months


def days_of(outage: OutageRecorded) -> Term:
    return Term(eastern(outage.start).date(), eastern(outage.end - HOUR).date())


def hours_out(outage: OutageRecorded, term: Term) -> list[datetime]:
    days = days_of(outage).overlap(term)
    return [
        hour for day in (days.days() if days else ()) for hour in hours_of(day) if outage.start <= hour < outage.end
    ]


def final_month_problems(books: Books, expansion: Expansion, outage: OutageRecorded) -> Iterator[str]:
    awards = expansion.awards.values()
    liable = during(
        (lot for each in awards for lot in each.shares if not each.attachment_n[lot.owner]), days_of(outage)
    )
    for month in sorted(books[Months].final):
        if during(liable, month_term(month)):
            yield f"{month} is final, and this would change its outage charges for {expansion.name} (19.9.6)"


class RecordOutage(Action):
    """Record whole hours of an Expansion's outage, up to but excluding `end`. `state` names a partial outage."""

    action: Literal["record_outage"] = "record_outage"
    expansion: Name
    start: Moment
    end: Moment
    state: Name | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        expansion = expansion_named(books, self.expansion)
        require(expansion.awards, f"Expansion {self.expansion} has no award, so it pays no outage charge (19.2.4.10)")
        require(self.start < self.end, "an outage must end after it starts; its end is excluded")
        for each in (self.start, self.end):
            on_the_hour = each.astimezone(UTC).replace(minute=0, second=0, microsecond=0)
            require(each == on_the_hour, f"the Day-Ahead Market models whole hours, not {each:%H:%M:%S} (19.2.4.10)")
        for other in expansion.records(OutageRecorded):
            require(
                self.end <= other.event.start or other.event.end <= self.start,
                f"this overlaps event {other.position}, {other.event.summary()}; an hour has one state, so reverse "
                "that event or record other hours",
            )
        self._check_state(books, expansion)
        outage = OutageRecorded(
            expansion=self.expansion, participant=expansion.expander, start=self.start, end=self.end, state=self.state
        )
        if problems := list(final_month_problems(books, expansion, outage)):
            raise Refused(*problems)
        yield outage

    def _check_state(self, books: Books, expansion: Expansion) -> None:
        states = [state for award in expansion.awards.values() for state in award.made.partial_outages]
        if self.state and self.state not in states:
            problem = f"{self.expansion} has no Partial Outage Incremental TCCs for {self.state!r}"
            hint = did_you_mean(self.state, states)
            # States are often named alike, as circuit-1 and circuit-2, so only another spelling is refused.
            require(_letters(self.state) not in map(_letters, states), f"{problem}{hint}")
            books.notes.append(f"{problem}, so the whole rent is charged (19.2.4.10){hint}")


def _letters(state: str) -> str:
    return "".join(filter(str.isalnum, state.casefold()))
