"""What holds for every movement of MW, whichever rule made it."""

from ledger.verifier.books.entries import REVERSALS
from ledger.verifier.books.holdings import NO_RENT, TCC_KINDS, Holdings
from ledger.verifier.books.orders import Orders
from ledger.verifier.books.points import Points
from ledger.verifier.events import Event
from ledger.verifier.holdings.title import current
from ledger.verifier.lots import Holding, Lot, difference, net
from ledger.verifier.state import MOVEMENTS, Book, State
from ledger.verifier.verdicts import Findings, fault, unless

# Only these types of event move MW. Each has a check of its own that says which.
MOVE_MW = {
    *("RightGranted", "HoldingRecorded", "DirectSaleMade", "SecondaryTransferReported", "PrimaryHolderElected"),
    *("TccUnbundled", "TccAwarded", "CapacityPaid", *REVERSALS),
    *("GrandfatheredFormElected", "AgreementTerminated", "ResidualCapacityAllocated", "CapacityReduced"),
    *("EtcnlConverted", "RcrrsConverted", "AarsConverted", "EtaAmended"),
    *("FixedPriceAwarded", "FixedPriceCorrected", "FixedPriceReassigned", "FixedPriceSurrendered"),
    "FixedPriceYearAssumed",
    *(
        "IncrementalAwarded",
        "IncrementalAccepted",
        "IncrementalAssigned",
        "IncrementalTerminated",
        "HeadroomTransferred",
    ),
    *("NominationsAllocated", "ReservedTccsActivated", "IncrementalRejected"),
}


class Reversed(Book):
    """The holdings that a reversal took MW from. They may be short until the entry that replaces it."""

    follows = (MOVEMENTS,)
    serves_with_gaps = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.last_at: dict[Holding, int] = {}

    def see(self, event: Event) -> None:
        if event.type in REVERSALS:
            self.last_at.update({lot.holding: event.position for lot in event.movements if lot.mw < 0})


def no_holding_below_zero(event: Event, state: State) -> Findings:
    """Nobody gave up MW that it did not hold."""
    yield from unless(event.type in MOVE_MW or not event.movements, f"it moves MW, which no {event.type} does")
    for lot in event.movements:
        if lot.start > lot.end or lot.poi == lot.pow or (lot.kind not in TCC_KINDS and lot.kind not in NO_RENT):
            yield fault(f"it moves {lot}, which is impossible")
    if event.type in REVERSALS or all(lot.mw >= 0 for lot in event.movements):
        return
    moved = net(current(state, lot) for lot in event.movements)
    for holding in dict.fromkeys(lot.holding for lot in moved if lot.mw < 0):
        taken = [lot for lot in moved if lot.holding == holding and lot.mw < 0]
        for lot in net([*_movements_of(state, holding), *(each for each in moved if each.holding == holding)]):
            if lot.mw < 0 and any(each.term.overlaps(lot.term) for each in taken):
                yield fault(_shortfall(lot))
                break


def reversals_leave_nobody_short(last: Event, state: State) -> Findings:
    """No reversal took away MW that had been sold on, and every MW on offer is still held."""
    for holding, position in state[Reversed].last_at.items():
        poi, pow = state[Points].current(holding.poi), state[Points].current(holding.pow)
        short = [lot for lot in net(_movements_of(state, holding._replace(poi=poi, pow=pow))) if lot.mw < 0]
        yield from (fault(_shortfall(lot), position) for lot in short[:1])
    pledged = state[Orders].on_offer()
    for holding in dict.fromkeys(lot.holding for lot in pledged):
        for lot in difference((each for each in pledged if each.holding == holding), _movements_of(state, holding)):
            yield from unless(lot.mw < 0, f"{lot} are on offer, but are not held")


def _movements_of(state: State, holding: Holding) -> list[Lot]:
    moved = state[Holdings].movements(tcc=holding.tcc, party=holding.owner)
    return [lot for _, lot in moved if lot[:6] == holding]


def _shortfall(lot: Lot) -> str:
    return f"it leaves {lot.owner} with {lot.mw:f} MW of {lot.tcc} for {lot.term}"
