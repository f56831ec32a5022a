"""What a holder is free to sell (19.9.1; 2000 edition, 7.0; 2009 edition, 6.7 and 7.1)."""

from collections.abc import Sequence

from ledger.format.events import Offer, Sale, TccAwarded
from ledger.verifier.auctions import long_term_rights
from ledger.verifier.auctions.order_books import Orders
from ledger.verifier.core.checking import Findings, State, fault, unless
from ledger.verifier.core.quantities import Lot, difference, levels, opposite, within
from ledger.verifier.holdings.books import TCC_KINDS, Holdings
from ledger.verifier.network.points import Points

_TRADED = TCC_KINDS - {"incremental_temporary", "incremental_upgrade"}

# The kinds of right that may be sold in each way.
SALEABLE = {
    "transfer": _TRADED - {"rcrr_tcc"},
    "direct_sale": _TRADED - {"rcrr_tcc", "etcnl_tcc"} | {"etcnl", "original_residual", "withheld"},
    "auction": _TRADED | {"original_residual"},
}


def add_up(state: State, lots: Sequence[Lot], stated: Sale | Offer | TccAwarded, owner: str, hours: str) -> bool:
    """Whether the lots are the owner's, and come to the stated MW on the stated path in every hour of the term."""
    path = state[Points].path
    return (
        all(lot.mw > 0 and lot.owner == owner and path(lot) == path(stated) for lot in lots)
        and within(lots, stated.term, hours) == list(lots)
        and stated.start <= stated.end
        and all(mw == stated.mw > 0 for _, _, mw in levels(lots, stated.term, hours))
    )


def may_be_sold(lots: Sequence[Lot], channel: str) -> Findings:
    for lot in lots:
        yield from unless(lot.kind in SALEABLE[channel], f"{lot.tcc} is {lot.kind}, which cannot be sold in this way")
        if channel == "auction" and lot.primary_holder != lot.owner:
            yield fault(f"only its Primary Holder may offer {lot.tcc}, and that is {lot.primary_holder} (19.9.1)")


def held_and_not_on_offer(state: State, lots: Sequence[Lot]) -> Findings:
    for tcc, owner in dict.fromkeys((lot.tcc, lot.owner) for lot in lots):
        held = [lot for _, lot in state[Holdings].movements(tcc=tcc, party=owner)]
        pledged = [lot for lot in state[Orders].on_offer(owner) if lot.tcc == tcc]
        taken = [state[Points].lot(lot) for lot in lots if (lot.tcc, lot.owner) == (tcc, owner)]
        for lot in difference([*taken, *pledged], held):
            if lot.mw > 0 and any(each.holding == lot.holding and each.term.overlaps(lot.term) for each in taken):
                yield fault(f"it takes {lot}, which were not held, or were already on offer")


def free_to_sell(state: State, lots: Sequence[Lot], channel: str) -> Findings:
    yield from may_be_sold(lots, channel)
    yield from held_and_not_on_offer(state, lots)
    yield from map(fault, long_term_rights.sale_bars(state, lots, channel))


def given_up(movements: Sequence[Lot]) -> list[Lot]:
    return opposite(lot for lot in movements if lot.mw < 0)
