"""Requests, their non-binding estimates, and findings of ineligibility (19.2.4.1 to 19.2.4.3)."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from domain.core.actions import Action, Input
from domain.core.books import Books
from domain.core.errors import Refused, require
from domain.core.events import Event
from domain.core.values import Day, Name, Reason
from domain.incremental.determination import NetworkChoice, Published, as_published, networks_of, settings, studied
from domain.incremental.events import Ground, IncrementalDenied, IncrementalEstimated
from domain.incremental.expansion import Expansion, expansion_named
from domain.incremental.state import Expansions
from domain.incremental.timing import next_like_period
from domain.network.state import Points
from domain.participants.state import Participants

PROCEDURES_BEGIN = date(2008, 11, 1)
MOST_ESTIMATES = 3
MOST_PATHS = 100


class RequestedPath(Input):
    poi: Name
    pow: Name


def require_eligible(expansion: Expansion) -> None:
    if denials := expansion.events(IncrementalDenied):
        raise Refused(denials[0].summary())


class RequestIncremental(Action):
    """Ask for one of up to three estimates, from networks without and with the Expansion, or as `published`."""

    action: Literal["request_incremental"] = "request_incremental"
    expansion: Name
    expander: Name
    before: NetworkChoice | None = None
    after: NetworkChoice | None = None
    paths: Annotated[tuple[RequestedPath, ...], Field(min_length=1, max_length=MOST_PATHS)]
    expected_in_service: Day | None = None
    deliverability_upgrade: bool = False
    published: tuple[Published, ...] = ()

    def decide(self, books: Books) -> Iterator[Event]:
        earlier = self._earlier_estimates(books)
        upgrade = self.deliverability_upgrade or any(each.deliverability_upgrade for each in earlier)
        self._check_expander(books, upgrade)
        self._check_dates(books.today)
        paths = [books[Points].path(each.poi, each.pow) for each in self.paths]
        require(len(set(paths)) == len(paths), "a path is listed twice")
        before, after = networks_of(books, self.before), networks_of(books, self.after)
        start = self.expected_in_service or books.today
        if self.published:
            quantities = as_published(books, self.published, paths)
        else:
            require(before and after, "give the networks before and after the Expansion, or the published estimate")
            quantities = studied(settings(books, self.expansion, start, None, after), before, after, paths)
        yield IncrementalEstimated(
            expansion=self.expansion,
            participant=self.expander,
            estimate=len(earlier) + 1,
            before=before,
            after=after,
            start=start,
            quantities=quantities,
            expected_in_service=self.expected_in_service,
            deliverability_upgrade=upgrade,
        )

    def _earlier_estimates(self, books: Books) -> list[IncrementalEstimated]:
        if self.expansion not in books[Expansions].names():
            return []
        expansion = expansion_named(books, self.expansion)
        require_eligible(expansion)
        require(expansion.expander == self.expander, f"the Expander of {self.expansion} is {expansion.expander}")
        require(not expansion.awards, f"{self.expansion} is in operation, so it is too late for a request (19.2.4.2)")
        require(
            expansion.request.deliverability_upgrade or not self.deliverability_upgrade,
            f"{self.expansion} was not first requested as a System Deliverability Upgrade",
        )
        earlier = expansion.events(IncrementalEstimated)
        require(len(earlier) < MOST_ESTIMATES, f"{self.expansion} has already had its three estimates (19.2.4.2)")
        return earlier

    def _check_expander(self, books: Books, upgrade: bool) -> None:
        participants = books[Participants]
        if upgrade:
            rule = "the Transmission Owner that builds a System Deliverability Upgrade requests its award (19.2.4.11)"
            participants.named(self.expander, "transmission_owner", rule)
        elif "transmission_owner" not in participants.named(self.expander).roles:
            participants.named(self.expander, "expander", "only an Expander requests Incremental TCCs (19.2.4.2)")

    def _check_dates(self, today: date) -> None:
        require(
            today >= PROCEDURES_BEGIN,
            f"these procedures apply to requests from {PROCEDURES_BEGIN} (19.2.4.1); record an earlier award with "
            "record_holding, as the kind incremental",
        )
        if expected := self.expected_in_service:
            require(today < expected, f"a request must precede the expected operation on {expected} (19.2.4.2)")
            require(
                expected <= (last := next_like_period(today).end),
                f"an estimate needs operation to be expected by the end of the next like Capability Period, {last} "
                "(19.2.4.3)",
            )


class DenyIncremental(Action):
    """Record the ISO's finding that an Expansion is not eligible for Incremental TCCs."""

    action: Literal["deny_incremental"] = "deny_incremental"
    expansion: Name
    ground: Ground
    reason: Reason | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        expansion = expansion_named(books, self.expansion)
        require_eligible(expansion)
        require(not expansion.awards, f"{self.expansion} already has an award: reverse that first")
        yield IncrementalDenied(
            expansion=self.expansion, participant=expansion.expander, ground=self.ground, reason=self.reason
        )
