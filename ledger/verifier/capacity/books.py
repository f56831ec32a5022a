"""What the checks remember of how each auction's capacity was prepared."""

from collections import defaultdict

from ledger.verifier.books.auctions import Auction
from ledger.verifier.calendar import DAY, Term, add_months
from ledger.verifier.events import Event
from ledger.verifier.state import Book, State

CONVERSIONS = ("EtcnlConverted", "RcrrsConverted", "AarsConverted")
STEPS = ("CapacityReduced", "RcrrsAllocated", "AarsAllocated", *CONVERSIONS)


class Steps(Book):
    """The reductions, allocations and conversions that have not been revoked."""

    follows = (*STEPS, "CapacityStepReversed")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._in_force: defaultdict[str, dict[int, Event]] = defaultdict(dict)
        self._first_taken: dict[tuple[object, ...], Event] = {}
        self.last_change: dict[str, int] = {}

    def see(self, event: Event) -> None:
        self.last_change[event.auction] = event.position
        if event.type == "CapacityStepReversed":
            self._in_force[event.auction].pop(event.reverses, None)
        else:
            self._in_force[event.auction][event.position] = event
            self._first_taken.setdefault(_identity(event), event)

    def first_taken(self, step: Event) -> Event:
        """The step as it was first recorded, before any correction took it again."""
        return self._first_taken[_identity(step)]

    def of(self, auction: str, *types: str) -> list[Event]:
        return [step for step in self._in_force[auction].values() if step.type in (types or STEPS)]


def _identity(step: Event) -> tuple[object, ...]:
    return step.auction, step.type, step.number if step.type == "CapacityReduced" else step.tcc


class ReducibleSets(Book):
    """The sets of Table 1, and the parts into which they have been disaggregated."""

    follows = ("RightGranted", "CapacityReduced")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.names: set[str] = set()

    def see(self, event: Event) -> None:
        if event.type == "CapacityReduced":
            self.names.update(each.tcc for each in event.sets)
        elif event.reducible:
            self.names.add(event.tcc)


class Timelines(Book):
    follows = ("TimelinePosted", "ConversionRightsForfeited")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.posted: dict[str, Event] = {}
        self.forfeited: set[str] = set()

    def see(self, event: Event) -> None:
        if event.type == "TimelinePosted":
            self.posted[event.auction] = event
            self.forfeited.discard(event.auction)
        else:
            self.forfeited.add(event.auction)


def horizon(auction: Auction) -> Term:
    """From the first day to the last of any TCC that the auction sells."""
    return Term(min(plan.start for plan in auction.plans), max(plan.end for plan in auction.plans))


def first_months(auction: Auction, months: int) -> Term:
    start = horizon(auction).start
    return Term(start, add_months(start, months) - DAY)


def has_begun(auction: Auction) -> bool:
    return any(each.results for each in auction.rounds.values())


def decided_at(auction: Auction) -> dict[str, int]:
    """By round, the position at which its MW were last decided."""
    results = ((name, result) for name, held in auction.rounds.items() for result in held.results)
    return {name: result.position for name, result in results if result.type != "RoundRepriced"}
