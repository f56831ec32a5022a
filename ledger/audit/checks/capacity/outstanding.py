"""The rights beside which an auction's capacity is tested (2009 edition, 3.0)."""

from ledger.audit.checks.books.auctions import Auction, Auctions
from ledger.audit.checks.books.holdings import FIXED_KINDS, Holdings
from ledger.audit.checks.calendar import Term
from ledger.audit.checks.capacity.books import ReducibleSets, Steps, has_begun, horizon
from ledger.audit.checks.events import Event
from ledger.audit.checks.feasibility import newly_broken
from ledger.audit.checks.long_term import promised
from ledger.audit.checks.lots import Lot, opposite
from ledger.audit.checks.state import State
from ledger.audit.checks.verdicts import Findings, amended, unless


def existing_rights(state: State, auction: Auction, term: Term) -> list[Lot]:
    """The TCCs and Grandfathered Rights. The auction's converted AARs still count as its ETCNL, and not here."""
    aars = [lot for step in state[Steps].of(auction.opened.auction, "AarsConverted") for lot in step.movements]
    return [*state[Holdings].lots(during=term, kinds=FIXED_KINDS), *promised(state), *opposite(aars)]


def with_etcnl(state: State, auction: Auction) -> list[Lot]:
    term = horizon(auction)
    return [*existing_rights(state, auction, term), *state[Holdings].lots(during=term, kinds=("etcnl",))]


def follows_the_reduction(state: State, auction: Auction) -> Findings:
    if auction.opened.networks and not state[Steps].of(auction.opened.auction, "CapacityReduced"):
        reducible = state[ReducibleSets].lots(horizon(auction))
        yield from unless(not reducible, "the reduction must come first (2009 edition, 5.4 and 6.1)")


def reduced_before_clearing(result: Event, state: State) -> Findings:
    """No auction's first round cleared on reducible sets that did not fit and had not been reduced (law 2)."""
    auction, held = state[Auctions].of(result)
    networks, releases = auction.opened.networks, "etcnl" in auction.released_kinds(held.plan)
    if networks and releases and not has_begun(auction) and not state[Steps].of(result.auction, "CapacityReduced"):
        sets = state[ReducibleSets].lots(horizon(auction))
        for overload in newly_broken(state, networks, [*with_etcnl(state, auction), *opposite(sets)], sets)[:1]:
            yield amended(result, f"the reducible sets were not reduced, although with them {overload}")
