"""Rights that are denied, to preserve tax-exempt financing (2009 edition, 2B)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from ledger.verifier.books.auctions import Auctions
from ledger.verifier.books.entries import Entries
from ledger.verifier.books.holdings import FIXED_KINDS
from ledger.verifier.books.orders import Orders
from ledger.verifier.books.participants import Participants
from ledger.verifier.books.points import Points
from ledger.verifier.calendar import Term
from ledger.verifier.events import Event, Part
from ledger.verifier.lots import Lot, most, span, within
from ledger.verifier.state import MOVEMENTS, Book, State
from ledger.verifier.verdicts import Findings, fault, stated, unless


class Denials(Book):
    follows = ("RightDenied",)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._all: list[Event] = []

    def see(self, event: Event) -> None:
        self._all.append(event)

    def against(self, party: str, path: tuple[str, str], term: Term) -> Iterator[Event]:
        for denial in self._all:
            if _covers(self.state, denial, party, path, term) and not self.state[Entries].is_reversed(denial.position):
                yield denial


class DeniedMovements(Book):
    """What moved on denied paths. A rerun takes an award back and gives it again, so each write counts as a whole."""

    follows = (MOVEMENTS,)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.by_write: defaultdict[tuple[int, datetime, datetime], list[tuple[int, Lot]]] = defaultdict(list)

    def see(self, event: Event) -> None:
        for lot in (lot for lot in event.movements if lot.kind in FIXED_KINDS):
            for denial in self.state[Denials].against(lot.owner, lot.path, lot.term):
                (denied,) = within([lot], denial.term)
                self.by_write[denial.position, event.at, event.recorded_at].append((event.position, denied))


def denial(event: Event, state: State) -> Findings:
    """A denial names a participant and a path, and withdraws that participant's open bids on it."""
    yield from unless(state[Participants].get(event.participant), f"{event.participant} is not registered")
    yield from unless(set(event.path) <= state[Points].by_key.keys(), "a point is unknown")
    yield from unless(event.start <= event.end, "it ends before it starts")
    yield from stated(event, movements=(), postings=())
    withdrawn = {(each.auction, each.round, each.bid) for each in state.following}
    for auction in state[Auctions].by_name.values():
        for name in (name for name, held in auction.rounds.items() if held.is_open):
            for bid in state[Orders].of(Part({"auction": auction.opened.auction, "round": name})).live.values():
                if bid.type == "BidSubmitted" and _covers(state, event, bid.participant, bid.path, bid.term):
                    yield from unless((bid.auction, bid.round, bid.bid) in withdrawn, f"it leaves bid {bid.bid} open")


def denied_rights(last: Event, state: State) -> Findings:
    """Nobody gained MW on a path that was denied to it, by any route."""
    for (denied_at, *_), moved in state[DeniedMovements].by_write.items():
        lots = [lot for _, lot in moved]
        if (mw := most(lots, span(lots))) > 0:
            position = max(position for position, lot in moved if lot.mw > 0)
            yield fault(f"{lots[0].owner} gains {mw} MW on a path that event {denied_at} denied to it", position)


def _covers(state: State, denial: Event, party: str, path: tuple[str, str], term: Term) -> bool:
    if denial.participant != party or not denial.term.overlaps(term):
        return False
    return state[Points].path(denial) == tuple(map(state[Points].current, path))
