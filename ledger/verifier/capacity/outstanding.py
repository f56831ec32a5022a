"""The rights beside which an auction's capacity is tested (2009 edition, 3.0)."""

from collections.abc import Collection

from ledger.format.events import CapacityReduced, CapacityStep, Event, RoundCleared
from ledger.verifier.auctions.books import Auction, Auctions
from ledger.verifier.auctions.long_term_rights import promised
from ledger.verifier.capacity.books import CapacitySteps, ReducibleSets, has_begun, horizon
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import CHECKED, Findings, State, amended, check, fault, unless
from ledger.verifier.core.quantities import Lot, Term, net, opposite, within
from ledger.verifier.disputes.rerun_rights import first_result_of, seen_by
from ledger.verifier.holdings.books import FIXED_KINDS, Holdings
from ledger.verifier.network.feasibility import newly_broken


def held(
    state: State, auction: Auction, term: Term, kinds: Collection[str] | None = None, tcc: str | None = None
) -> list[Lot]:
    """The rights that a step sees. In a correction they are those that it saw at first (law 4)."""
    moved = state[Holdings].movements(tcc=tcc, during=term, kinds=kinds)
    return net(within([lot for _, lot in seen_by(first_seen_by(state, auction), moved, state)], term))


@amended
def first_seen_by(state: State, auction: Auction) -> Event | None:
    """The step whose place the one in hand takes, or the auction's first result if that came sooner."""
    step, began = state.in_hand, first_result_of(auction)
    if not isinstance(step, CapacityStep):
        return began
    first = state[Entries].by_position[step.seen_from] if step.seen_from else step
    if began and began.position < first.position:
        return began
    return first if first.position in state[Entries].by_position else None


def reducible_lots(state: State, auction: Auction) -> list[Lot]:
    """Whoever holds them. ETCNL that was sold directly has become an ordinary TCC."""
    sets = (held(state, auction, horizon(auction), tcc=tcc) for tcc in sorted(state[ReducibleSets].names))
    return [lot for lots in sets for lot in lots if lot.kind != "direct_sale"]


def existing_rights(state: State, auction: Auction, term: Term) -> list[Lot]:
    """The TCCs and Grandfathered Rights. The auction's converted AARs still count as its ETCNL, and not here."""
    aars, first = state[CapacitySteps].aar_tccs(auction), first_seen_by(state, auction)
    promises = promised(state, first)
    return [*held(state, auction, term, FIXED_KINDS), *promises, *opposite(aars)]


def with_etcnl(state: State, auction: Auction) -> list[Lot]:
    term = horizon(auction)
    return [*existing_rights(state, auction, term), *held(state, auction, term, ("etcnl",))]


def follows_the_reduction(state: State, auction: Auction) -> Findings:
    if auction.first_networks and not state[CapacitySteps].of(auction.opened.auction, CapacityReduced):
        yield from unless(not reducible_lots(state, auction), "the reduction must come first (2009 edition, 5.4, 6.1)")


@check
def reduced_before_clearing(result: RoundCleared, state: State) -> Findings:
    """Where an auction began without a reduction, the rights that could have been reduced were feasible (law 2)."""
    auction, held = state[Auctions].of(result)
    networks, reductions = auction.first_networks, state[CapacitySteps].of(result.auction, CapacityReduced)
    is_due = networks and "etcnl" in auction.released_kinds(held.plan) and not (has_begun(auction) or reductions)
    if is_due and (sets := reducible_lots(state, auction)):
        yield CHECKED
        for overload in newly_broken(state, networks, [*with_etcnl(state, auction), *opposite(sets)], sets)[:1]:
            yield fault(f"the reducible rights were not reduced, although with them {overload}")
