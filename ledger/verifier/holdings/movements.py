"""What holds for every movement of MW, whichever rule made it."""

from functools import partial

from ledger.format import events
from ledger.format.events import Entry, Reversal
from ledger.verifier.auctions.order_books import Orders
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import CHECKED, End, Findings, State, check, fault, of_type, unless, unless_undone
from ledger.verifier.core.quantities import Holding, Lot, difference, net
from ledger.verifier.holdings.books import NO_RENT, TCC_KINDS, Holdings
from ledger.verifier.network.points import Points

# Only these types of event move MW. Each has a check of its own that says which.
MOVE_MW = (
    *(events.TccIssued, events.Sale, events.PrimaryHolderElected, events.TccUnbundled, events.Reversal),
    *(events.TccAwarded, events.CapacityPaid, events.AgreementChanged, events.ResidualCapacityAllocated),
    *(events.CapacityReduced, events.Conversion, events.EtaAmended, events.NominationsAllocated),
    *(events.FixedPriceAwarded, events.FixedPriceCorrected, events.FixedPriceReassigned),
    *(events.FixedPriceSurrendered, events.FixedPriceYearAssumed, events.IncrementalAwarded, events.AwardAnswered),
    *(events.PartyJoined, events.IncrementalTerminated, events.ReservedTccsActivated, events.TccRetired),
)


@check
def no_holding_below_zero(event: Entry, state: State) -> Findings:
    """Nobody gave up MW that it did not hold."""
    if not event.movements:
        return
    yield from unless(isinstance(event, MOVE_MW), f"it moves MW, which no {event.type} does")
    for lot in event.movements:
        if lot.start > lot.end or lot.poi == lot.pow or (lot.kind not in TCC_KINDS and lot.kind not in NO_RENT):
            yield fault(f"it moves {lot}, which is impossible")
    if isinstance(event, Reversal) or all(lot.mw >= 0 for lot in event.movements):
        return
    moved = net(map(state[Points].lot, event.movements))
    for holding in dict.fromkeys(lot.holding for lot in moved if lot.mw < 0):
        taken = [lot for lot in moved if lot.holding == holding and lot.mw < 0]
        for lot in net([*_movements_of(state, holding), *(each for each in moved if each.holding == holding)]):
            if lot.mw < 0 and any(each.term.overlaps(lot.term) for each in taken):
                yield from unless_undone([fault(_shortfall(lot))], partial(_short_of, holding, state))
                break


@check
def reversals_leave_nobody_short(end: End, state: State) -> Findings:
    """No reversal took away MW that had been sold on."""
    # A holding may be short between a reversal and the entry that replaces it, so it is judged only now.
    reversals = of_type(state[Entries].by_position.values(), Reversal)
    last_at = {lot.holding: each.position for each in reversals for lot in each.movements if lot.mw < 0}
    for holding, position in last_at.items():
        short = _short_of(holding, state)
        yield fault(_shortfall(short[0]), position) if short else CHECKED


@check
def offers_still_held(end: End, state: State) -> Findings:
    """Every MW that is on offer is still held by its seller."""
    pledged = state[Orders].on_offer()
    for holding in dict.fromkeys(lot.holding for lot in pledged):
        yield CHECKED
        for lot in difference((each for each in pledged if each.holding == holding), _movements_of(state, holding)):
            yield from unless(lot.mw < 0, f"{lot} are on offer, but are not held")


def _short_of(holding: Holding, state: State) -> list[Lot]:
    poi, pow = state[Points].current(holding.poi), state[Points].current(holding.pow)
    return [lot for lot in net(_movements_of(state, holding._replace(poi=poi, pow=pow))) if lot.mw < 0]


def _movements_of(state: State, holding: Holding) -> list[Lot]:
    moved = state[Holdings].movements(tcc=holding.tcc, party=holding.owner)
    return [lot for _, lot in moved if lot[:6] == holding]


def _shortfall(lot: Lot) -> str:
    return f"it leaves {lot.owner} with {lot.mw:f} MW of {lot.tcc} for {lot.term}"
