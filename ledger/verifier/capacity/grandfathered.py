"""The one change between Grandfathered Rights and TCCs, and the early end of either (2000 edition, 8.2)."""

from datetime import date

from ledger.format.events import AgreementChanged, AgreementTerminated, GrandfatheredFormElected
from ledger.verifier.auctions.books import CENTRALIZED, Auctions
from ledger.verifier.capacity.books import Timelines
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import Findings, State, check, of_type, unless
from ledger.verifier.core.consequences import moves
from ledger.verifier.core.quantities import DAY, Lot, Term, opposite
from ledger.verifier.holdings.legs import Legs

GRANDFATHERED = ("grandfathered_tcc", "grandfathered_right")
NOTICE = 14 * DAY


@check
def grandfathered_election(event: GrandfatheredFormElected, state: State) -> Findings:
    """A holder switched between Grandfathered Rights and TCCs once, two weeks before any Centralized auction."""
    held, entries = _remaining(event, state), state[Entries]
    is_holder = held and all(lot.owner == lot.primary_holder == event.participant for lot in held)
    yield from unless(is_holder, f"{event.participant} does not hold all of {event.tcc} from {event.start}")
    yield from unless(event.start >= event.today, "the change reaches into the past")
    yield from unless(all(lot.kind != event.kind for lot in held[:1]), "the rights already have that form")
    for other in of_type(entries.by_position.values(), GrandfatheredFormElected):
        if other.tcc == event.tcc:
            yield from unless(entries.is_reversed(other.position), f"the election was made at event {other.position}")
    for name, auction in state[Auctions].by_name.items():
        if auction.opened.kind in CENTRALIZED:
            timeline = state[Timelines].posted.get(name)
            begins = (timeline and timeline.bidding_starts) or auction.opened.today
            yield from unless(event.today + NOTICE <= begins, f"auction {name} begins too soon, on {begins}")
    yield from moves(event, state, [*opposite(held), *(lot._replace(kind=event.kind) for lot in held)])


@check
def agreement_termination(event: AgreementTerminated, state: State) -> Findings:
    """A terminated agreement ends all of its grandfathered MW, whoever holds them (19.2.1)."""
    held = _remaining(event, state)
    yield from unless(event.participant in {lot.owner for lot in held}, f"{event.participant} holds none of it")
    yield from moves(event, state, opposite(held))


def _remaining(event: AgreementChanged, state: State) -> list[Lot]:
    return state[Legs].held(event.tcc, Term(event.start, date.max), GRANDFATHERED)
