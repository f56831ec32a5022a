"""Law 4: a rerun sees the rights as its round first saw them, with the corrections.

What was awarded later was fitted around the round's awards. If a rerun held it fixed, it would cut those awards.
"""

from collections.abc import Collection
from functools import cache

from ledger.verifier import long_term
from ledger.verifier.books.auctions import Auction, Auctions, Round
from ledger.verifier.books.entries import REVERSALS, Entries
from ledger.verifier.books.holdings import Holdings, Moved
from ledger.verifier.capacity.books import Steps
from ledger.verifier.events import Event
from ledger.verifier.lots import Lot
from ledger.verifier.reversals import CAPACITY_STEPS
from ledger.verifier.state import State


def rights_seen(result: Event, state: State, kinds: Collection[str]) -> list[Moved]:
    """The movements of these kinds, in the round's term, that count for this result."""
    moved = state[Holdings].movements(during=state[Auctions].of(result)[1].plan.term, kinds=kinds)
    return seen_by(_first_result(result, state), moved, state)


def seen_by(first: Event | None, moved: list[Moved], state: State) -> list[Moved]:
    """Those movements that count for a round with this first result. With none, all of them do."""
    if first is None:
        return moved
    counts = cache(lambda position: _counts(position, first, state))
    return [(position, lot) for position, lot in moved if counts(position)]


def first_result_of(auction: Auction) -> Event | None:
    firsts = (held.results[0] for held in auction.rounds.values() if held.results)
    return min(firsts, key=lambda result: result.position, default=None)


def when_bidding_began(moved: list[Moved], first: Round | None, state: State) -> list[Moved]:
    """Those movements that the auction's first round saw. With no such round, bidding begins now."""
    if first is None:
        return moved
    earlier = [(position, lot) for position, lot in moved if position < first.decided_at]
    return [each for each in earlier if state.edition == 1 or _counts(each[0], first.results[0], state)]


def promises_seen(result: Event, state: State) -> list[Lot]:
    first = _first_result(result, state)
    return list(long_term.promised(state, first.position) if first else long_term.promised(state))


def _first_result(result: Event, state: State) -> Event | None:
    """That of the round, if this is a rerun. In edition 1, a rerun saw the rights of its own day."""
    results = state[Auctions].of(result)[1].results
    return results[0] if results and result.edition > 1 else None


def _counts(position: int, first: Event, state: State) -> bool:
    """Whether the round would have seen an entry, if everything had been recorded rightly and in time."""
    if position < first.position:
        return True
    entry, auctions = state[Entries].by_position[position], state[Auctions]
    if entry.round:
        return auctions.of(entry)[1].results[0].position <= first.position
    if entry.type in REVERSALS:
        return _counts(entry.reverses, first, state)
    if entry.type == "FixedPriceCorrected":
        awarded_at, _ = state[Holdings].movements(tcc=entry.tcc)[0]
        return awarded_at < position and _counts(awarded_at, first, state)
    if entry.type == "ReservedTccsActivated":
        return bool(entry.transfer < first.position)
    if entry.type in CAPACITY_STEPS:
        # A step belongs before its own auction's rounds, and one that was taken again keeps its first place.
        began, original = first_result_of(auctions.by_name[entry.auction]), state[Steps].first_taken(entry)
        if began and began.position <= first.position:
            return True
        return original.position < first.position or original.at < first.at
    if entry.type in ("FixedPriceAwarded", "NominationsAllocated", "IncrementalAccepted"):
        return False
    # A grant or a recorded holding is no decision of this market, but a right that had been left out.
    return entry.type in ("RightGranted", "HoldingRecorded") or entry.at < first.at
