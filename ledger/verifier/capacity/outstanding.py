"""The rights beside which an auction's capacity is tested (2009 edition, 3.0)."""

from collections.abc import Collection

from ledger.verifier.auctions.seen import first_result_of, seen_by
from ledger.verifier.books.auctions import Auction, Auctions
from ledger.verifier.books.holdings import FIXED_KINDS, Holdings
from ledger.verifier.calendar import Term
from ledger.verifier.capacity.books import ReducibleSets, Steps, has_begun, horizon
from ledger.verifier.events import Event
from ledger.verifier.feasibility import newly_broken
from ledger.verifier.long_term import promised
from ledger.verifier.lots import Lot, net, opposite, within
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, amended, unless


def held(
    state: State, auction: Auction, term: Term, kinds: Collection[str] | None = None, tcc: str | None = None
) -> list[Lot]:
    """The rights that a step sees. In a correction they are those that the auction's first round saw (law 4)."""
    moved = seen_by(
        _start_of_bidding(state, auction), state[Holdings].movements(tcc=tcc, during=term, kinds=kinds), state
    )
    return net(within([lot for _, lot in moved], term))


def _start_of_bidding(state: State, auction: Auction) -> Event | None:
    """In edition 1, a correction saw the rights of its own day."""
    return first_result_of(auction) if state.edition > 1 else None


def reducible_lots(state: State, auction: Auction) -> list[Lot]:
    """Whoever holds them. ETCNL that was sold directly has become an ordinary TCC."""
    sets = (held(state, auction, horizon(auction), tcc=tcc) for tcc in sorted(state[ReducibleSets].names))
    return [lot for lots in sets for lot in lots if lot.kind != "direct_sale"]


def existing_rights(state: State, auction: Auction, term: Term) -> list[Lot]:
    """The TCCs and Grandfathered Rights. The auction's converted AARs still count as its ETCNL, and not here."""
    aars = [lot for step in state[Steps].of(auction.opened.auction, "AarsConverted") for lot in step.movements]
    first = _start_of_bidding(state, auction)
    promises = promised(state, first.position) if first else promised(state)
    return [*held(state, auction, term, FIXED_KINDS), *promises, *opposite(aars)]


def with_etcnl(state: State, auction: Auction) -> list[Lot]:
    term = horizon(auction)
    return [*existing_rights(state, auction, term), *held(state, auction, term, ("etcnl",))]


def follows_the_reduction(state: State, auction: Auction) -> Findings:
    if auction.opened.networks and not state[Steps].of(auction.opened.auction, "CapacityReduced"):
        reducible = reducible_lots(state, auction)
        yield from unless(not reducible, "the reduction must come first (2009 edition, 5.4 and 6.1)")


def reduced_before_clearing(result: Event, state: State) -> Findings:
    """No auction's first round cleared on reducible sets that did not fit and had not been reduced (law 2)."""
    auction, held = state[Auctions].of(result)
    networks, releases = auction.opened.networks, "etcnl" in auction.released_kinds(held.plan)
    if networks and releases and not has_begun(auction) and not state[Steps].of(result.auction, "CapacityReduced"):
        sets = reducible_lots(state, auction)
        for overload in newly_broken(state, networks, [*with_etcnl(state, auction), *opposite(sets)], sets)[:1]:
            yield amended(result, f"the reducible sets were not reduced, although with them {overload}")
