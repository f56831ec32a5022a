"""Temporary and final awards, with their Partial Outage Incremental TCCs (19.2.4.4, 19.2.4.5)."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import Season, capability_period
from domain.core.errors import Refused, require
from domain.core.events import Event, Movement
from domain.core.values import Day, Name, Share
from domain.incremental.capability import Setting
from domain.incremental.determination import NetworkChoice, Published, as_published, networks_of, settings, studied
from domain.incremental.events import (
    IncrementalAwarded,
    IncrementalEstimated,
    Networks,
    PartialOutage,
    Quantity,
    Stage,
)
from domain.incremental.expansion import Expansion, expansion_named, expansions
from domain.incremental.portfolios import removed, since
from domain.incremental.requests import require_eligible
from domain.incremental.timing import final_effective_date
from domain.network.state import Points
from domain.participants.state import Participants

# Lets three shares of 0.33333 make a whole.
SHARE_TOLERANCE = Decimal("0.00011")


def temporary_ending(expansion: Expansion, final_start: date) -> tuple[Movement, ...]:
    temporary = expansion.awards.get("temporary")
    return removed(since(temporary.shares, final_start)) if temporary else ()


class AwardIncremental(Action):
    """Determine an award for the paths of one `estimate`, on its networks or on newer ones, or as `published`."""

    action: Literal["award_incremental"] = "award_incremental"
    expansion: Name
    stage: Stage
    in_service: Day
    partial_outages: dict[Name, NetworkChoice] = {}
    estimate: Annotated[int, Field(ge=1)] | None = None
    before: NetworkChoice | None = None
    after: NetworkChoice | None = None
    published: tuple[Published, ...] = ()
    published_partial_outages: dict[Name, tuple[Published, ...]] = {}
    start: Day | None = None
    limit_approved: Day | None = None
    accept_by: Day | None = None
    life_years: Annotated[int, Field(ge=1, le=1000)] | None = None
    shares: dict[Name, Share] = {}
    attachment_n: tuple[Name, ...] | None = None
    generator_units: tuple[tuple[Name, ...], ...] = ()

    def decide(self, books: Books) -> Iterator[Event]:
        expansion = expansion_named(books, self.expansion)
        require_eligible(expansion)
        require(self.stage not in expansion.awards, f"{self.expansion} already has a {self.stage} award")
        start, estimate, shares = (
            self._start(books, expansion),
            self._estimate(books, expansion),
            self._shares(expansion),
        )
        attachment_n = self._attachment_n(books, shares)
        self._check_order(books)
        paths = list(dict.fromkeys(map(expansion.path_of, estimate.quantities)))
        before = networks_of(books, self.before) or estimate.before
        after = networks_of(books, self.after) or estimate.after
        by_season = settings(books, self.expansion, start, self.in_service, after) if before and after else {}
        if self.published:
            quantities = as_published(books, self.published, paths)
        else:
            require(by_season, "give the networks before and after the Expansion, or the published award")
            quantities = studied(by_season, before, after, paths)
        if not any(each.mw for each in quantities):
            books.notes.append(f"{self.expansion} adds no whole MW on its paths, so there is nothing to accept")
        yield IncrementalAwarded(
            **self.model_dump(
                include={"expansion", "stage", "in_service", "limit_approved", "accept_by", "life_years"}
            ),
            participant=expansion.expander,
            estimate=estimate.estimate,
            before=before,
            after=after,
            start=start,
            quantities=quantities,
            tccs=tuple(self._tcc(books, number) for number in range(1, len(paths) + 1)),
            partial_outages=self._partial_outages(books, by_season, before, quantities),
            shares=shares,
            attachment_n=attachment_n,
            generator_units=tuple(tuple(map(books[Points].key, units)) for units in self.generator_units),
            movements=temporary_ending(expansion, start),
        )

    def _start(self, books: Books, expansion: Expansion) -> date:
        for day, what in ((self.in_service, "commercial operation"), (self.limit_approved, "its limit's approval")):
            require(not day or day <= books.today, f"no award is made before {what}, on {day} (19.2.4.5.2)")
        for other in expansion.awards.values():
            began = other.made.in_service
            require(began == self.in_service, f"by its {other.made.stage} award, operation began on {began}")
        require(not self.accept_by or books.today <= self.accept_by, f"accept_by, {self.accept_by}, has already passed")
        if self.stage == "final":
            start = final_effective_date(books.today, self.in_service, self.limit_approved)
            require(self.start in (None, start), f"the award takes effect on {start}, not {self.start} (19.2.4.5.2)")
            return start
        start = self.start or books.today
        require(self.in_service <= start, "a temporary award cannot start before commercial operation (19.2.4.5.1)")
        if final := expansion.awards.get("final"):
            require(start < final.made.start, f"the final award takes effect on {final.made.start} (19.2.4.5.1)")
        return start

    def _estimate(self, books: Books, expansion: Expansion) -> IncrementalEstimated:
        """By default the one that the other award used, or else the latest."""
        estimates = expansion.events(IncrementalEstimated)
        number = self.estimate or next((each.made.estimate for each in expansion.awards.values()), len(estimates))
        require(number <= len(estimates), f"{self.expansion} has no estimate {number}")
        if not self.estimate and len(estimates) > 1:
            books.notes.append(f"the award is for the paths of estimate {number}; `estimate` selects another")
        return estimates[number - 1]

    def _shares(self, expansion: Expansion) -> dict[str, Decimal]:
        if not expansion.request.deliverability_upgrade:
            require(not self.shares, "only a System Deliverability Upgrade's award has shares (19.2.4.11)")
            return {expansion.expander: Decimal(1)}
        require(self.shares, "give the shares of the upgrade's Developers and Transmission Owners (19.2.4.11)")
        total = sum(self.shares.values(), Decimal(0))
        require(abs(total - 1) <= SHARE_TOLERANCE, f"the shares total {total}, not 1")
        return self.shares

    def _attachment_n(self, books: Books, shares: dict[str, Decimal]) -> tuple[str, ...]:
        owners = [party for party in shares if "transmission_owner" in books[Participants].named(party).roles]
        strangers = ", ".join(party for party in self.attachment_n or () if party not in shares)
        require(not strangers, f"attachment_n names {strangers}, to whom this award does not go")
        return tuple(owners) if self.attachment_n is None else self.attachment_n

    def _check_order(self, books: Books) -> None:
        """Within a Capability Period, final awards follow the order of commercial operation (19.2.4.5.2)."""
        period = capability_period(self.in_service)
        for other in expansions(books) if self.stage == "final" else ():
            for began in {each.made.in_service for each in other.awards.values()} - {self.in_service}:
                is_final = "final" in other.awards
                if period.start <= began <= period.end and is_final == (began > self.in_service):
                    remedy = "reverse its final award" if is_final else "make its final award"
                    problem = f"final awards follow the order of operation, and {other.name} began on {began}"
                    if not self.published:
                        raise Refused(f"{problem}: {remedy} first (19.2.4.5.2)")
                    books.notes.append(f"{problem}; the published award is recorded all the same")

    def _partial_outages(
        self, books: Books, by_season: Mapping[Season, Setting], before: Networks, awarded: tuple[Quantity, ...]
    ) -> dict[str, PartialOutage]:
        networks = {state: networks_of(books, choice) for state, choice in self.partial_outages.items()}
        published = {state: as_published(books, rows) for state, rows in self.published_partial_outages.items()}
        if self.stage == "temporary":
            if networks or published:
                books.notes.append("Partial Outage Incremental TCCs come only with the final award (19.2.4.4)")
            return {}
        require(networks.keys().isdisjoint(published), "a partial outage state has both a network and published MW")
        require(by_season or not networks, "to study partial outages, give the networks before and after")
        paths = list(dict.fromkeys(each.path for each in awarded))
        return {
            state: PartialOutage(networks=partial, quantities=studied(by_season, before, partial, paths, awarded))
            for state, partial in networks.items()
        } | {state: PartialOutage(quantities=quantities) for state, quantities in published.items()}

    def _tcc(self, books: Books, number: int) -> str:
        name = f"{self.expansion}/{self.stage}/{number}"
        return books.fresh_name(f"{name}#", books.has_tcc) if books.has_tcc(name) else name
