"""Law 4: which rights a rerun of a round counts, and which of them were there when bidding began."""

from collections.abc import Collection
from functools import partial

from ledger.format import events
from ledger.verifier.auctions.books import Auction, Auctions, Round
from ledger.verifier.capacity.books import CapacitySteps, original_of
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import State, amended, of_type
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.late_facts import Forfeitures
from ledger.verifier.fixed_price.offerings import Offerings
from ledger.verifier.holdings.books import Holdings, Moved
from ledger.verifier.incremental.late_steps import belongs_before
from ledger.verifier.trading.turns import mends_an_input


def rights_seen(result: events.RoundResult, state: State, kinds: Collection[str]) -> list[Moved]:
    """The movements of these kinds, in the round's term, that count for this result."""
    moved = state[Holdings].movements(during=state[Auctions].of(result)[1].plan.term, kinds=kinds)
    return seen_by(first_result(result, state), moved, state)


def seen_by(first: events.Event | None, moved: list[Moved], state: State) -> list[Moved]:
    """The movements that count when the decision that was first made by this event is made again."""
    return [(position, lot) for position, lot in moved if first is None or counts_for(first, position, state)]


def counts_for(first: events.Event, position: int, state: State) -> bool:
    """Whether the entry would have come before the decision, had everything been recorded rightly and on time."""
    if position < first.position:
        return True
    entry, counts = state[Entries].by_position[position], partial(counts_for, first, state=state)
    if original := entry.reverses if isinstance(entry, events.Reversal) else getattr(entry, "in_place_of", None):
        return original < position and counts(original)
    # Nobody can give up MW before they exist, whatever date the entry bears.
    sources = (state[Holdings].issued_at(lot.tcc) for lot in entry.movements if lot.mw < 0)
    return _is_earlier(entry, first, state) and all(counts(each) for each in sources if each < position)


def _is_earlier(entry: events.Entry, first: events.Event, state: State) -> bool:
    match entry:
        case events.TccIssued() if isinstance(first, events.ResidualCapacityAllocated | events.AwardStep):
            return entry.at < first.at or _replaces_a_grant(entry, first, state)
        case events.TccIssued():
            # A grant or a recorded holding is taken to have been left out by mistake.
            return True
        case events.FixedPriceCorrected():
            return counts_for(first, state[Contracts].by_tcc[entry.tcc].position, state)
        case events.ExpansionEvent() if isinstance(first, events.AwardStep) and first.expansion == entry.expansion:
            return isinstance(entry, events.IncrementalEstimated)
        case events.ExpansionEvent():
            return belongs_before(state, entry, first, lambda position: counts_for(first, position, state))
        case events.RoundEntry():
            # Every result of a round takes the place of its first one. No round counts its own.
            return any(each.position < first.position for each in state[Auctions].of(entry)[1].results)
        case events.CapacityStep() if isinstance(first, events.CapacityStep) and first.auction == entry.auction:
            # Those of an auction's steps that are still in force come before the one that is taken again.
            return True
        case events.CapacityStep():
            # A step comes before its own auction's first round, however late a correction adds it.
            began = first_result_of(state[Auctions].by_name[entry.auction])
            taken = state[CapacitySteps].first_taken(entry)
            was_due = began is not None and began.position <= first.position
            return was_due or taken.position < first.position or taken.at < first.at
        case events.ResidualCapacityAllocated():
            original = original_of(state, entry)
            return original.position < first.position or original.at < first.at
        case events.FixedPriceSurrendered() | events.FixedPriceYearAssumed():
            return was_lost_before(state, entry, first)
        case events.FixedPriceReassigned(replaces=int(original)):
            return original < entry.position and counts_for(first, original, state)
        case events.EtaAmended() if any(lot.mw > 0 for lot in entry.movements):
            # Days that are given back count as never lost.
            amendments = of_type(state[Entries].by_position.values(), events.EtaAmended)
            own = [each.position for each in amendments if each.eta == entry.eta and each.movements]
            return counts_for(first, max((each for each in own if each < entry.position), default=0), state)
        case events.NominationsAllocated() | events.FixedPriceAwarded(kind="non_historic", follows=None):
            # Nominations that are allocated again keep the place that they had.
            allocation = state[Offerings].of(entry.auction or "").first_allocation
            return allocation is not None and allocation.position < first.position
        case events.FixedPriceAwarded(kind="non_historic", auction=str(name)):
            # However late a renewal is recorded, it precedes whatever was decided after its auction had closed.
            closed = state[Auctions].by_name[name].closed
            return closed is not None and closed.position < first.position
        case events.FixedPriceAwarded():
            # An award that was recorded after the round is a later award, whatever date it bears.
            return False
    return entry.at < first.at or mends_an_input(state, entry, first)


def _replaces_a_grant(entry: events.TccIssued, first: events.Event, state: State) -> bool:
    """Whether a right that the decision should have seen was reversed, and had its name, or its kind and more."""
    entries = state[Entries]
    undone = (entries.by_position.get(each) for each, at in entries.reversed_by.items() if first.position < at)
    older = (
        each
        for each in undone
        if isinstance(each, events.TccIssued) and (each.position < first.position or each.at < first.at)
    )
    return any(
        each.tcc == entry.tcc
        or (each.kind == entry.kind and (each.path == entry.path or each.participant == entry.participant))
        for each in older
    )


@amended
def was_lost_before(
    state: State, entry: events.FixedPriceSurrendered | events.FixedPriceYearAssumed, first: events.Event
) -> bool:
    """Fixed Price TCCs go when their cure period ends, on whatever day that is recorded (19.2.1.3)."""
    if isinstance(entry, events.FixedPriceYearAssumed):
        return entry.surrender < entry.position and counts_for(first, entry.surrender, state)
    return state[Forfeitures].last_days.get(entry.position, entry.today) < first.today


def first_result_of(auction: Auction) -> events.RoundResult | None:
    firsts = (held.results[0] for held in auction.rounds.values() if held.results)
    return min(firsts, key=lambda result: result.position, default=None)


@amended
def when_bidding_began(state: State, moved: list[Moved], first: Round | None) -> list[Moved]:
    """The movements that the auction's first round counted when its MW were last decided (docs/laws.md)."""
    if first is None:
        return moved
    return seen_by(first.results[0], [each for each in moved if each[0] < first.decided_at], state)


@amended
def first_result(result: events.RoundResult, state: State) -> events.RoundResult | None:
    """That of the round, if this is a rerun."""
    return next(iter(state[Auctions].of(result)[1].results), None)
