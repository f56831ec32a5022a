"""The one change between Grandfathered Rights and TCCs, and the early end of either (2000 edition, 8.2)."""

from datetime import date

from ledger.verifier.books.auctions import CENTRALIZED, Auctions
from ledger.verifier.books.entries import Entries
from ledger.verifier.books.holdings import Holdings
from ledger.verifier.calendar import DAY, Term
from ledger.verifier.capacity.books import Timelines
from ledger.verifier.consequences import moves
from ledger.verifier.events import Event
from ledger.verifier.lots import Lot, opposite
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, unless

GRANDFATHERED = ("grandfathered_tcc", "grandfathered_right")
NOTICE = 14 * DAY


def grandfathered_election(event: Event, state: State) -> Findings:
    """A holder changed its rights' form once, for the future, two weeks before any Centralized auction."""
    held, entries = _remaining(event, state), state[Entries]
    is_holder = held and all(lot.owner == lot.primary_holder == event.participant for lot in held)
    yield from unless(is_holder, f"{event.participant} does not hold all of {event.tcc} from {event.start}")
    yield from unless(event.start >= event.today, "the change reaches into the past")
    yield from unless(event.kind in GRANDFATHERED and held[0].kind != event.kind, "it changes to no other form")
    for other in entries.by_position.values():
        if other.type == event.type and other.tcc == event.tcc:
            yield from unless(entries.is_reversed(other.position), f"the election was made at event {other.position}")
    for name, auction in state[Auctions].by_name.items():
        if auction.opened.kind in CENTRALIZED:
            timeline = state[Timelines].posted.get(name)
            begins = (timeline and timeline.bidding_starts) or auction.opened.today
            yield from unless(event.today + NOTICE <= begins, f"it is too late for auction {name}, from {begins}")
    yield from moves(event, state, [*opposite(held), *(lot._replace(kind=event.kind) for lot in held)])


def agreement_termination(event: Event, state: State) -> Findings:
    """A terminated agreement ends all of its grandfathered MW, whoever holds them (19.2.1)."""
    held = _remaining(event, state)
    yield from unless(event.participant in {lot.owner for lot in held}, f"{event.participant} holds none of it")
    yield from moves(event, state, opposite(held))


def _remaining(event: Event, state: State) -> list[Lot]:
    return state[Holdings].lots(tcc=event.tcc, during=Term(event.start, date.max), kinds=GRANDFATHERED)
