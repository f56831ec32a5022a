"""Rights that are denied, to preserve tax-exempt financing (2009 edition, 2B)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from ledger.format.events import BidSubmitted, BidWithdrawn, Entry, RightDenied
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.auctions.order_books import Orders
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import CHECKED, Book, End, Findings, State, check, fault, of_type, stated, unless
from ledger.verifier.core.quantities import Lot, Term, most, span, within
from ledger.verifier.holdings.books import FIXED_KINDS
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import Participants


class Denials(Book):
    in_evidence = "whole"
    recorded: list[RightDenied] = []

    def see(self, event: RightDenied) -> None:
        self.recorded.append(event)

    def against(self, party: str, path: tuple[str, str], term: Term) -> Iterator[RightDenied]:
        for denial in self.recorded:
            if _covers(self.state, denial, party, path, term) and not self.state[Entries].is_reversed(denial.position):
                yield denial

    def was_reversed_for(self, party: str, path: tuple[str, str], term: Term) -> bool:
        covering = (each for each in self.recorded if _covers(self.state, each, party, path, term))
        return any(self.state[Entries].is_reversed(each.position) for each in covering)


class DeniedMovements(Book):
    """What moved on denied paths. A rerun takes an award back and gives it again, so each write counts as a whole."""

    by_write: defaultdict[tuple[int, datetime, datetime], list[tuple[int, Lot]]] = defaultdict(list)

    def see(self, event: Entry) -> None:
        for lot in (lot for lot in event.movements if lot.kind in FIXED_KINDS):
            for denial in self.state[Denials].against(lot.owner, lot.path, lot.term):
                (denied,) = within([lot], denial.term)
                self.by_write[denial.position, event.at, event.recorded_at].append((event.position, denied))


@check
def denial(event: RightDenied, state: State) -> Findings:
    """Each participant that was denied rights on a path was left with no open bid on it (2009 edition, 2B)."""
    yield from unless(state[Participants].get(event.participant), f"{event.participant} is not registered")
    yield from unless(set(event.path) <= state[Points].by_key.keys(), "a point is unknown")
    yield from unless(event.start <= event.end, "it ends before it starts")
    yield from stated(event, movements=(), postings=())
    withdrawn = {(each.auction, each.round, each.bid) for each in of_type(state.following, BidWithdrawn)}
    for auction in state[Auctions].by_name.values():
        for name in (name for name, held in auction.rounds.items() if held.is_open):
            for bid in state[Orders].of_round(auction.opened.auction, name).live.values():
                if isinstance(bid, BidSubmitted) and _covers(state, event, bid.participant, bid.path, bid.term):
                    yield from unless((bid.auction, bid.round, bid.bid) in withdrawn, f"it leaves bid {bid.bid} open")


@check
def denied_rights(end: End, state: State) -> Findings:
    """Nobody gained MW on a path that was denied to it, by any route."""
    if state[Denials].recorded:
        yield CHECKED
    for (denied_at, *_), moved in state[DeniedMovements].by_write.items():
        lots = [lot for _, lot in moved]
        if (mw := most(lots, span(lots))) > 0:
            position = max(position for position, lot in moved if lot.mw > 0)
            yield fault(f"{lots[0].owner} gains {mw} MW on a path that event {denied_at} denied to it", position)


def _covers(state: State, denial: RightDenied, party: str, path: tuple[str, str], term: Term) -> bool:
    applies = denial.participant == party and denial.term.overlaps(term)
    return applies and state[Points].path(denial) == tuple(map(state[Points].current, path))
