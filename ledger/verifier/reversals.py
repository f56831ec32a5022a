"""A correction is a reversal and a replacement. The reversal must be exact, and must be of something reversible."""

from ledger.verifier.books.auctions import ROUND_ENTRIES, Auctions
from ledger.verifier.books.entries import STEPS, Entries, UnknownEvents
from ledger.verifier.events import Event, Part
from ledger.verifier.lots import opposite
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, stated, unless

CAPACITY_STEPS = {
    "CapacityReduced",
    "EtcnlConverted",
    "RcrrsAllocated",
    "RcrrsConverted",
    "AarsAllocated",
    "AarsConverted",
}
REVERSIBLE = {
    "CapacityStepReversed": CAPACITY_STEPS,
    "EntryReversed": {
        *("HoldingRecorded", "DirectSaleMade", "SecondaryTransferReported", "PrimaryHolderElected", "TccUnbundled"),
        *("FixedPriceBilled", "FixedPriceSurrendered", "FixedPriceYearAssumed", "PaymentRecorded"),
        *ROUND_ENTRIES,
        *STEPS,
    }
    - CAPACITY_STEPS,
}

_KEPT = ("participant", "account", "kind", "price", "auction", "round", "month", "tcc", "final_with")


def reversal(event: Event, state: State) -> Findings:
    """Each reversal is the exact opposite of one earlier entry that may be reversed, and gives a reason."""
    entries = state[Entries]
    original = entries.by_position.get(event.reverses)
    if original is None:
        yield fault(f"it reverses event {event.reverses}, which is no earlier entry")
        return
    if first := entries.reversed_by.get(event.reverses):
        yield fault(f"it reverses event {event.reverses}, which event {first} had already reversed")
    if original.type not in REVERSIBLE[event.type] and original.position not in state[UnknownEvents].positions:
        yield fault(f"a {original.type} is not corrected by this reversal")
    undone = [_line(posting, -1, [original.position]) for posting in original.postings]
    if (
        list(event.movements) != opposite(original.movements)
        or [_line(each, 1, each.causes) for each in event.postings] != undone
    ):
        yield fault(f"it is not the exact opposite of event {event.reverses}, which it reverses")
    parties = ("seller", "buyer") if original.has("seller") else ("participant", "counterparty")
    yield from stated(
        event,
        auction=original.auction,
        round=original.round,
        tcc=original.tcc,
        participant=getattr(original, parties[0]),
        counterparty=getattr(original, parties[1]),
    )
    yield from unless(event.reason, "it gives no reason")


def reversed_results_are_replaced(last: Event, state: State) -> Findings:
    """An award or a payment was reversed only to make way for a new result of its round."""
    reversed_by = state[Entries].reversed_by
    for auction in state[Auctions].by_name.values():
        for held in auction.rounds.values():
            for entry in held.entries:
                if position := reversed_by.get(entry.position):
                    yield fault(f"it reverses event {entry.position}, but belongs to no new result", position)


def _line(posting: Part, sign: int, causes: list[int]) -> tuple[object, ...]:
    quantity = posting.quantity and sign * posting.quantity
    return *(getattr(posting, name) for name in _KEPT), sign * posting.amount, quantity, list(causes)
