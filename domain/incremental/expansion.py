"""An Expansion and its awards as they stand, read from the events that have not been reversed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

from domain.core.api import DAY, Books, Movement, Record, Refused, Term, require, unknown, years_from
from domain.core.money import apportion
from domain.holdings.events import TccRetired
from domain.holdings.lots import net, with_current_points
from domain.incremental.events import (
    AwardAnswered,
    ExpansionEvent,
    HeadroomEnded,
    HeadroomTransferred,
    IncrementalAwarded,
    IncrementalEstimated,
    PartyJoined,
    Quantity,
    ReservedTccsActivated,
    ShareChanged,
    Stage,
)
from domain.incremental.portfolios import beyond, given_to, removed, seasonal
from domain.incremental.state import Expansions
from domain.incremental.timing import LONGEST_YEARS
from domain.network.state import Points
from domain.participants.state import Participants

E = TypeVar("E", bound=ExpansionEvent)


@dataclass(frozen=True)
class Expansion:
    """An Expansion is new transmission, with every event that stands for it since its first request."""

    name: str
    history: list[Record[Any]]
    points: Points
    retired: list[Movement]
    """These MW of its awards have been bought back from their owners."""

    def records(self, kind: type[E]) -> list[Record[E]]:
        return [record for record in self.history if isinstance(record.event, kind)]

    def events(self, kind: type[E]) -> list[E]:
        return [record.event for record in self.records(kind)]

    def position_of(self, event: ExpansionEvent) -> int:
        return next(record.position for record in self.history if record.event is event)

    @property
    def request(self) -> IncrementalEstimated:
        return self.events(IncrementalEstimated)[0]

    @property
    def expander(self) -> str:
        return self.request.participant

    @property
    def in_service(self) -> date | None:
        """Commercial operation began on this day, which is known once there is an award."""
        return next((award.made.in_service for award in self.awards.values()), None)

    @property
    def has_headroom(self) -> bool:
        return self.request.deliverability_upgrade and not self.events(HeadroomEnded)

    @cached_property
    def awards(self) -> dict[Stage, "Award"]:
        return {each.event.stage: Award(self, each.event, each.position) for each in self.records(IncrementalAwarded)}

    def award(self, stage: Stage) -> "Award":
        if stage not in self.awards:
            raise Refused(f"Expansion {self.name} has no {stage} award", code="wrong_state")
        return self.awards[stage]

    def path_of(self, quantity: Quantity) -> tuple[str, str]:
        return self.points.current(quantity.poi), self.points.current(quantity.pow)

    def waiting_transfers(self) -> list[Record[HeadroomTransferred]]:
        done = {each.transfer for each in self.events(ReservedTccsActivated)}
        return [each for each in self.records(HeadroomTransferred) if each.event.waiting and each.position not in done]

    def reserved(self) -> list[Movement]:
        changes = self.events(ShareChanged)
        return net(with_current_points(self.points, lot) for change in changes for lot in change.reserved)


@dataclass(frozen=True)
class Award:
    """An award is an Expansion's temporary or final Incremental TCCs, with each party's share of them."""

    expansion: Expansion
    made: IncrementalAwarded
    position: int

    @property
    def place(self) -> int:
        return self.made.in_place_of or self.position

    @property
    def kind(self) -> str:
        if self.made.stage == "temporary":
            return "incremental_temporary"
        return "incremental_upgrade" if self.expansion.request.deliverability_upgrade else "incremental"

    @property
    def longest_years(self) -> int:
        return min(LONGEST_YEARS, self.made.life_years or LONGEST_YEARS)

    @property
    def term(self) -> Term:
        """This is the longest that it can run. A temporary award ends when the final one takes effect (19.2.4.5.1)."""
        final = self.expansion.awards.get("final")
        if final and self.made.stage == "temporary":
            return Term(self.made.start, final.made.start - DAY)
        return years_from(self.made.start, self.longest_years)

    @cached_property
    def tccs(self) -> dict[tuple[str, str], str]:
        """Give the name of each path's TCC."""
        paths = dict.fromkeys(map(self.expansion.path_of, self.made.quantities))
        return dict(zip(paths, self.made.tccs, strict=True))

    @cached_property
    def shares(self) -> list[Movement]:
        """Give each party's accepted MW, with assignments, terminations and retirements, whatever it has sold."""
        moved = (lot for record in self.expansion.history for lot in record.event.movements)
        shares = net(with_current_points(self.expansion.points, lot) for lot in moved if lot.tcc in self.made.tccs)
        return beyond(shares, self.expansion.retired) if self.expansion.retired else shares

    def gives_way_to(self, expansion: str, in_service: date | None) -> bool:
        """A study ignores the Expansion's own awards, and temporary ones of Expansions that followed it (19.2.4.5)."""
        followed = in_service is not None and self.made.stage == "temporary" and self.made.in_service > in_service
        return followed or self.expansion.name == expansion

    def share_of(self, party: str) -> list[Movement]:
        return [lot for lot in self.shares if lot.owner == party]

    def lots(self, party: str, term: Term, part: Callable[[Decimal], Decimal]) -> list[Movement]:
        """Give the party a part of each of the award's quantities."""
        found = []
        for path, tcc in self.tccs.items():
            mw = {each.season: part(each.mw) for each in self.made.quantities if self.expansion.path_of(each) == path}
            found += seasonal(Movement(tcc, self.kind, party, party, *path, *term, "all", Decimal(0)), mw)
        return found

    def allotted(self, party: str, term: Term) -> list[Movement]:
        """The parties share the award in whole MW, by largest remainder (19.2.4.11)."""
        names = sorted(self.made.shares)
        weights = [Fraction(self.made.shares[name]) for name in names]
        return self.lots(party, term, lambda mw: Decimal(apportion(int(mw), weights)[names.index(party)]))

    def unanswered(self) -> list[str]:
        answered = {each.participant for each in self.expansion.events(AwardAnswered) if each.stage == self.made.stage}
        return [party for party in self.made.shares if party not in answered and self.allotted(party, self.term)]

    def unaccepted(self) -> list[Movement]:
        """These earn nothing, but may still be accepted, so their capacity cannot be sold (19.2.4.6)."""
        return [lot for party in self.unanswered() for lot in self.allotted(party, self.term)]

    def waiting(self) -> list[Movement]:
        """Give the reserved MW that subsequent Developers have elected, and that are not yet in effect (19.2.4.11)."""
        elected = (lot for each in self.expansion.waiting_transfers() for lot in each.event.waiting)
        return [with_current_points(self.expansion.points, lot) for lot in elected if lot.tcc in self.made.tccs]

    def liable_shares(self) -> list[Movement]:
        """Give the MW on which outage charges fall, each with the party that pays as its owner (19.2.4.10).

        The Expander still owns the Expansion, so it pays for what was assigned to a party that is exempt.
        """
        expander = self.expansion.expander
        liable = [lot for lot in self.shares if not self.attachment_n[lot.owner]]
        if self.expansion.request.deliverability_upgrade or self.attachment_n[expander]:
            return liable
        exempt = [lot for lot in self.shares if self.attachment_n[lot.owner]]
        return net([*liable, *given_to(exempt, expander)])

    @cached_property
    def attachment_n(self) -> dict[str, bool]:
        """Say whether each party is subject to Section 20.2.5 of Attachment N."""
        joined = self.expansion.events(PartyJoined) if self.made.stage == "final" else []
        first = {party: party in self.made.attachment_n for party in self.made.shares}
        return {each.participant: each.attachment_n for each in joined} | first


def expansion_named(books: Books, name: str) -> Expansion:
    register = books[Expansions]
    standing = (each for each in books.records(ExpansionEvent, ref=name) if each.position in register.in_force)
    history = [each for each in standing if books.counts(each.position)]
    if not history:
        raise unknown("expansion", name, register.names())
    return Expansion(name, history, books[Points], list(_retired(books, history)))


def _retired(books: Books, history: list[Record[Any]]) -> Iterator[Movement]:
    """A share is for all hours, so the retirement of one class of hour leaves it as it is."""
    for tcc in (tcc for each in history if isinstance(each.event, IncrementalAwarded) for tcc in each.event.tccs):
        for record in books.records(TccRetired, tcc=tcc):
            if books.counts(record.position) and not books.reversal_of(record.position):
                ended = (with_current_points(books[Points], lot) for lot in removed(record.event.movements))
                yield from given_to((lot for lot in ended if lot.hours == "all"), record.event.participant)


def expansions(books: Books) -> Iterator[Expansion]:
    return (expansion_named(books, name) for name in books[Expansions].names())


def awards(books: Books) -> Iterator[Award]:
    return (award for expansion in expansions(books) for award in expansion.awards.values())


def award_of(books: Books, tcc: str) -> Award | None:
    """An Incremental TCC that was recorded as a holding has no award."""
    return next((award for award in awards(books) if tcc in award.made.tccs), None)


def is_under_attachment_n(books: Books, award: Award, party: str, stated: bool | None) -> bool:
    """Such a party pays no outage charge (19.2.4.10). Transmission Owners are, unless it is stated otherwise.

    A party's status holds for the whole award.
    """
    known = award.attachment_n.get(party, stated)
    require(stated in (None, known), f"{party} already has a share of this award, with attachment_n: {known}")
    is_owner = "transmission_owner" in books[Participants].named(party).roles
    return is_owner if known is None else known
