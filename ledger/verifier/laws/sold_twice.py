"""Law 1: nothing is sold twice.

If the rights outstanding were feasible before capacity was awarded, sold or released, they are feasible after it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from ledger.verifier import long_term
from ledger.verifier.auctions.results import name_of, of_type
from ledger.verifier.books.auctions import RESULTS, ROUND_ENTRIES, Auctions
from ledger.verifier.books.holdings import CAPACITY, FIXED_KINDS, Holdings
from ledger.verifier.books.networks import Networks, network_on
from ledger.verifier.events import Event
from ledger.verifier.feasibility import newly_broken, overloads
from ledger.verifier.lots import Lot, net, opposite, span
from ledger.verifier.state import Book, State
from ledger.verifier.verdicts import Findings, fault, irregular, unproved


class LatestNetworks(Book):
    """Those of the latest auction or accepted Incremental award that named any."""

    follows = ("AuctionOpened", "IncrementalAwarded", "IncrementalAccepted")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.names: Mapping[str, str] = {}
        self.awards: dict[tuple[str, str], Event] = {}
        """By Expansion and stage."""

    def see(self, event: Event) -> None:
        if event.type == "AuctionOpened":
            self.names = event.networks or self.names
        elif event.type == "IncrementalAwarded":
            self.awards[event.expansion, event.stage] = event
        else:
            self.names = self.awards[event.expansion, event.stage].after or self.names


class Reruns(Book):
    """A rerun reverses several rounds and then holds them again. The law compares its two ends."""

    follows = ("EntryReversed", *RESULTS)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.waiting: defaultdict[str, set[str]] = defaultdict(set)
        """By auction, the rounds that have been reversed and not yet held again."""
        self.moved: defaultdict[str, list[Lot]] = defaultdict(list)
        """By auction, what the rerun has moved so far."""

    def see(self, event: Event) -> None:
        if event.type in RESULTS:
            self.waiting[event.auction] -= _settled_by(event, self.state)
            so_far = self.moved.pop(event.auction, [])
            if self.waiting[event.auction]:
                self.moved[event.auction] = [*so_far, *_moved_by(self.state.following)]
        elif event.round:
            self.waiting[event.auction].add(event.round)
            self.moved[event.auction] += event.movements


class NotUsedUp(Book):
    """In edition 1, a round could sell an owner's capacity without using it all up. The owner then still held it."""

    follows = ()

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.has_happened = False


def round_sells_nothing_twice(result: Event, state: State) -> Findings:
    """Law 1: rights that were feasible before a round are feasible after it, on its auction's network."""
    reruns, networks = state[Reruns], state[Auctions].by_name[result.auction].opened.networks
    if networks and not reruns.waiting[result.auction] - _settled_by(result, state):
        for found in _breach(result, state, networks, _moved_by(state.following), reruns.moved[result.auction]):
            detail = f"after {name_of(result)}, {found.detail}"
            yield found._replace(detail=detail) if result.type == "RoundCleared" else unproved(detail)


def entry_sells_nothing_twice(event: Event, state: State) -> Findings:
    """Law 1: rights that were feasible before a Direct Sale, a conversion or an award are feasible after it."""
    if networks := event.networks or state[LatestNetworks].names:
        for found in _breach(event, state, networks, event.movements, []):
            yield found._replace(detail=f"after it, {found.detail}")


def acceptance_sells_nothing_twice(event: Event, state: State) -> Findings:
    """Law 1: rights that were feasible before Incremental TCCs were accepted are so after, with the Expansion."""
    award = state[LatestNetworks].awards[event.expansion, event.stage]
    for found in _breach(event, state, award.after, event.movements, []) if award.after else ():
        detail = f"after it, {found.detail}"
        yield found._replace(detail=detail) if award.quantities[0].capability else unproved(detail)


def _settled_by(result: Event, state: State) -> set[str]:
    """Its own round, and those that it calls off."""
    return {result.round, *(name for each in of_type(state.following, "StageTwoEnded") for name in each.rounds)}


def _moved_by(entries: list[Event]) -> list[Lot]:
    return [lot for each in entries if each.type in ROUND_ENTRIES for lot in each.movements]


def _breach(
    event: Event, state: State, networks: Mapping[str, str], moving: Sequence[Lot], moved: list[Lot]
) -> Findings:
    """`moved` is what the same action has moved already, and `moving` what it is about to."""
    kinds = FIXED_KINDS - CAPACITY if state[NotUsedUp].has_happened and event.edition == 1 else FIXED_KINDS
    change = net(Lot("", "", "", "", *lot[4:]) for lot in (*moved, *moving) if lot.kind in kinds)
    if not change:
        return
    term = span(change)
    # Rights at points that a network lacks cannot be tested on it.
    names = {network_on(networks, month.start) for month in term.months()}
    points = set.intersection(*(set(state[Networks].model(name).points) for name in names))

    def tested(lots: Iterable[Lot], kinds: Collection[str]) -> list[Lot]:
        return [lot for lot in lots if lot.kind in kinds and lot.poi in points and lot.pow in points]

    if tested(change, [""]) != change:
        return
    before = [*(lot for _, lot in state[Holdings].movements(during=term)), *opposite(moved)]
    broken = newly_broken(state, networks, tested(before, kinds), change)
    # Edition 1 kept a promise whatever had been granted since. Now the promise itself is tested when it is taken up.
    taken_up = {event.follows, *(lot.tcc for lot in moving)} if state.edition > 1 else set()
    promised = [lot for lot in long_term.promised(state) if lot.tcc not in taken_up] if broken else []
    if not broken or any(
        overloads(state, networks, term, tested(lots, kinds)) for lots in (before, [*before, *promised])
    ):
        return
    after = [*before, *moved, *moving]
    if not overloads(state, networks, term, tested(after, FIXED_KINDS)):
        return
    if event.edition == 1 and not overloads(state, networks, term, tested(after, FIXED_KINDS - CAPACITY)):
        state[NotUsedUp].has_happened = True
        yield irregular(f"{broken[0]} if the owners' unsold capacity is counted, so they cannot sell all of that")
    else:
        yield fault(f"{broken[0]}, so capacity was sold twice")
