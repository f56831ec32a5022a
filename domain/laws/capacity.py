"""Law 1, nothing is sold twice: no action that awards, sells or releases capacity may overload a limit (19.9.7)."""

from collections.abc import Iterator, Mapping, Sequence

from domain.auctions.events import RoundCleared, RoundEntry, RoundsReopened
from domain.auctions.state import Auctions
from domain.capacity.events import AgreementTerminated, ResidualCapacityAllocated
from domain.core.api import Books, BooksAsFirstSeen, EntryReversed, Event, Movement, Problem, Record, Term, span_of
from domain.core.history import Moved
from domain.fixed_price.awarding import turn_of
from domain.fixed_price.events import (
    EtaAmended,
    FixedPriceAwarded,
    FixedPriceCorrected,
    FixedPriceReinstated,
    FixedPriceSurrendered,
)
from domain.fixed_price.state import FixedPrices
from domain.holdings.events import TccIssued, TccRetired
from domain.holdings.kinds import FIXED
from domain.holdings.legs import on_networks
from domain.holdings.lots import movements, net, opposites, with_current_points
from domain.incremental.acceptance import networks_after
from domain.incremental.events import IncrementalAccepted, IncrementalTerminated, ReservedTccsActivated
from domain.network.choice import latest_networks_by_days, networks_for, points_on
from domain.network.feasibility import Overload, added_overloads, net_injections
from domain.network.state import Points

Networks = Mapping[str, str]
# These end a right, or take its ending back, whatever that does to the flows.
Ending = AgreementTerminated | EtaAmended | FixedPriceSurrendered | FixedPriceReinstated | IncrementalTerminated

LIMITS_NAMED = 3
RIGHTS_NAMED = 5
# Finding a right's flow costs a power flow, so only so many of the latest rights are looked at.
RIGHTS_LOOKED_AT = 40


def nothing_is_sold_twice(books: Books, records: Sequence[Record[Event]]) -> Iterator[Problem]:
    events = [record.event for record in records]
    if not any(_decides_capacity(books, event) for event in events):
        return
    points = books[Points]
    moved = [with_current_points(points, lot) for event in events for lot in event.moved() if lot.kind in FIXED]
    changes = net_injections(moved)
    if not changes:
        return
    networks = _decided_on(books, events)
    if not networks:
        return
    term = span_of(each.term for each in changes)
    rights = movements(books, during=term, kinds=FIXED)
    before = [lot for position, lot in rights if position < records[0].position]
    if _only_fills_a_hole(moved, before, term):
        return
    # If the batch has gone on since, what it did to these days may have made room.
    later = [lot.within(term) for position, lot in rights if position > records[-1].position]
    changes = on_networks(books, networks, net([*moved, *later]))
    # Of two promised rights that do not fit together, the first to be taken up stands.
    keeps_a_promise = any(isinstance(event, IncrementalAccepted | FixedPriceAwarded) for event in events)

    def overloads_on(tested: Networks, days: Term, set_aside: Sequence[Movement] = ()) -> list[Overload]:
        fixed = on_networks(books, tested, [*before, *opposites(set_aside)])
        return added_overloads(books, tested, fixed, _within(changes, days), not keeps_a_promise)

    def can_carry(latest: Networks, days: Term) -> bool:
        has_points = latest and {point for lot in changes for point in lot.path} <= points_on(books, latest)
        return bool(has_points) and not overloads_on(latest, days)

    overloads = overloads_on(networks, term)
    if overloads and any(
        isinstance(event, EntryReversed | FixedPriceCorrected | IncrementalAccepted) for event in events
    ):
        # It was decided before some of the rights beside it, which may rest on a network that has since grown.
        tight = (days for days, latest in latest_networks_by_days(books, term) if not can_carry(latest, days))
        if ending := _ending_undone(books, events):
            # A right that should never have ended may bring back an overload that there was before.
            then = on_networks(books, networks, [lot for position, lot in rights if position < ending])
            since = on_networks(books, networks, net(lot.within(term) for at, lot in rights if at >= ending))
            tight = (days for days in tight if added_overloads(books, networks, then, _within(since, days)))
        ended = _ended_since(books, events, rights)
        tight = (days for days in tight if not ended or overloads_on(networks, days, set_aside=ended))
        overloads = next(filter(None, (overloads_on(networks, days) for days in tight)), [])
    for overload in overloads[:LIMITS_NAMED]:
        yield Problem("infeasible", _refusal(books, overload, moved, on_networks(books, networks, before)))


def _only_fills_a_hole(moved: Sequence[Movement], before: Sequence[Movement], term: Term) -> bool:
    """MW that are given back to a right that has since been reversed bring it to nothing, so nothing is sold."""
    given_back = net(moved)
    if any(lot.mw < 0 for lot in given_back):
        return False
    tccs = {lot.tcc for lot in given_back}
    return not net([*_within(given_back, term), *(lot.within(term) for lot in before if lot.tcc in tccs)])


def _within(lots: Sequence[Movement], days: Term) -> list[Movement]:
    return [lot.within(days) for lot in lots if lot.term.overlap(days)]


def _ending_undone(books: Books, events: Sequence[Event]) -> int | None:
    undone = (event.reverses for event in events if isinstance(event, EntryReversed))
    return next(
        (position for position in undone if isinstance(books.record(position).event, Ending | TccRetired)), None
    )


def _ended_since(books: Books, events: Sequence[Event], rights: Sequence[Moved]) -> list[Movement]:
    """Give what has ended since a decision was first made. The decision is not to blame for a counterflow so lost."""
    first = next(filter(None, (_first_made(books, event) for event in events)), None)
    if first is None:
        return []
    seen = BooksAsFirstSeen(books, first)

    def is_ending(position: int) -> bool:
        event = books.record(position).event
        return is_ending(event.reverses) if isinstance(event, EntryReversed) else isinstance(event, Ending)

    return net(lot for position, lot in rights if is_ending(position) and not seen.counts(position))


def _first_made(books: Books, event: Event) -> int | None:
    if isinstance(event, RoundCleared):
        rounds = books[Auctions].named(event.auction).rounds.values()
        return min((each.first_result for each in rounds if each.first_result), default=None)
    return turn_of(books, books[FixedPrices].named(event.tcc)) if isinstance(event, FixedPriceCorrected) else None


def _decides_capacity(books: Books, event: Event) -> bool:
    """A round that is cleared here decides capacity, and so does whatever else brings a right into being.

    So do a retirement and the reopening of a round, which may take away a counterflow.
    """
    if isinstance(event, RoundCleared | RoundsReopened | TccRetired):
        return True
    original = books.record(event.reverses).event if isinstance(event, EntryReversed) else event
    # Grants and recorded rounds are kept as given. Reserved TCCs are cut to fit, as a deadline cannot be refused.
    if isinstance(original, TccIssued | RoundEntry | ReservedTccsActivated):
        return False
    return any(each.mw > 0 for each in net_injections(lot for lot in event.moved() if lot.kind in FIXED))


def _decided_on(books: Books, events: Sequence[Event]) -> Networks:
    """An action is tested on the networks that it was decided on, or else on the latest that anything was."""
    for event in events:
        if isinstance(event, IncrementalAccepted):
            # No other network is known to have the Expansion in service.
            return _or_note(books, networks_after(books, event), f"the award for {event.expansion} names no network")
        if isinstance(event, FixedPriceAwarded | FixedPriceCorrected | ResidualCapacityAllocated) and event.networks:
            return event.networks
        auction = books[Auctions].by_name.get(event.tags().auction or "")
        if auction and auction.opened.networks:
            return auction.opened.networks
    return _or_note(books, networks_for(books), "the ledger has no network")


def _or_note(books: Books, networks: Networks, cause: str) -> Networks:
    if not networks:
        _note(books, f"feasibility was not tested, because {cause}")
    return networks


def _note(books: Books, note: str) -> None:
    if note not in books.notes:
        books.notes.append(note)


def _refusal(books: Books, overload: Overload, moved: Sequence[Movement], before: Sequence[Movement]) -> str:
    own = _loading(books, overload, net(moved))
    moved_now = {lot.tcc for lot in moved}
    standing = [lot for lot in net(before) if lot.tcc not in moved_now]
    others = _loading(books, overload, standing[::-1])
    beside = f", beside {others}" if others else ""
    return (
        f"this would sell capacity twice: {own or 'it'} would put {overload.describe()}{beside} "
        "(simultaneous feasibility, 19.9.7)"
    )


def _loading(books: Books, overload: Overload, rights: Sequence[Movement]) -> str:
    """Name the first few of the rights that load the limit."""
    by_network = overload.study.networks
    known = [lot for lot in rights if all(point in each.points for each in by_network for point in lot.path)]
    running = [lot for lot in known if lot.term.overlap(overload.term)][:RIGHTS_LOOKED_AT]
    loading = [lot for lot in running if overload.is_loaded_by(books, lot)]
    named = ", ".join(_right(lot) for lot in loading[:RIGHTS_NAMED])
    return f"{named} and others" if len(loading) > RIGHTS_NAMED else named


def _right(lot: Movement) -> str:
    return f"{lot.mw} MW of {lot.tcc}" if lot.mw > 0 else f"the removal of {-lot.mw} MW of {lot.tcc}"
