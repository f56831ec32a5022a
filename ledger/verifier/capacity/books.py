"""What the checks remember of how each auction's capacity was prepared."""

from collections import defaultdict
from collections.abc import Collection

from ledger.format import events
from ledger.format.events import AnyEvent, CapacityReduced, CapacityStep, Conversion, TimelinePosted
from ledger.verifier.auctions.books import Auction
from ledger.verifier.core.checking import Book, Known, State, amended, given, of_type
from ledger.verifier.core.quantities import DAY, Lot, Term, add_months


class CapacitySteps(Book):
    """The reductions, allocations and conversions that have not been revoked."""

    _in_force: defaultdict[str, dict[int, CapacityStep]] = defaultdict(dict)
    _first_taken: dict[tuple[object, ...], CapacityStep] = {}
    last_change: dict[str, int] = {}

    def see(self, event: CapacityStep | events.CapacityStepReversed) -> None:
        auction = given(event.auction, "its auction")
        self.last_change[auction] = event.position
        if isinstance(event, CapacityStep):
            self._in_force[auction][event.position] = event
            self._first_taken.setdefault(_identity(event), event)
        else:
            self._in_force[auction].pop(event.reverses, None)

    def keep(self, other: "CapacitySteps", without: Collection[int]) -> None:
        """Become like another book, but for the steps at these positions."""
        self._first_taken = other._first_taken
        for auction, steps in other._in_force.items():
            self._in_force[auction] = {position: step for position, step in steps.items() if position not in without}

    def first_taken(self, step: CapacityStep) -> CapacityStep:
        """The step as it was first recorded, before any correction took it again."""
        return self._first_taken[_identity(step)]

    def of(self, auction: str, kind: type[AnyEvent]) -> list[AnyEvent]:
        return of_type(self._in_force[auction].values(), kind)

    def aar_tccs(self, auction: Auction) -> list[Lot]:
        return [lot for step in self.of(auction.opened.auction, events.AarsConverted) for lot in step.movements]


def _identity(step: CapacityStep) -> tuple[object, ...]:
    number = step.number if isinstance(step, CapacityReduced) else None
    return step.auction, type(step), step.tcc if isinstance(step, Conversion) else number


class ReducibleSets(Book):
    """The rights that may be reduced (Table 1), and the parts into which they have been disaggregated."""

    names: set[str] = set()

    def see(self, event: CapacityReduced | events.RightGranted) -> None:
        if isinstance(event, CapacityReduced):
            self.names.update(each.tcc for each in event.sets)
        elif event.reducible:
            self.names.add(event.tcc)
        else:
            self.names.discard(event.tcc)


class ResidualAllocations(Book):
    first: dict[str, events.ResidualCapacityAllocated] = {}
    latest: dict[str, events.ResidualCapacityAllocated] = {}
    """Both are by the allocation's name."""

    def see(self, event: events.ResidualCapacityAllocated) -> None:
        self.first.setdefault(event.allocation, event)
        self.latest[event.allocation] = event


@amended
def original_of(state: State, allocation: events.ResidualCapacityAllocated) -> events.ResidualCapacityAllocated:
    """An allocation that replaces another takes its place among the decisions."""
    return state[ResidualAllocations].first.get(allocation.allocation, allocation)


class Timelines(Book):
    posted: Known[str, TimelinePosted] = Known("timeline for auction")
    forfeited: set[str] = set()

    def see(self, event: events.ConversionRightsForfeited | TimelinePosted) -> None:
        if isinstance(event, TimelinePosted):
            self.posted[event.auction] = event
            self.forfeited.discard(event.auction)
        else:
            self.forfeited.add(event.auction)


def horizon(auction: Auction) -> Term:
    """From the first day to the last of any TCC that the auction sells."""
    plans = given(auction.plans or None, f"the first round of {auction.opened.auction}")
    return Term(min(plan.start for plan in plans), max(plan.end for plan in plans))


def first_months(auction: Auction, months: int) -> Term:
    start = horizon(auction).start
    return Term(start, add_months(start, months) - DAY)


def has_begun(auction: Auction) -> bool:
    return any(each.results for each in auction.rounds.values())
