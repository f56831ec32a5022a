"""A correction is a reversal and a replacement. The reversal must be exact, and must be of something reversible."""

from collections.abc import Sequence

from ledger.format import events
from ledger.format.events import CapacityStep, CapacityStepReversed, Posting, Reversal, RoundEntry
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.books import Entries, tags_of
from ledger.verifier.core.checking import CHECKED, End, Findings, State, check, check_in_evidence, fault, stated, unless
from ledger.verifier.core.lots import opposite

# These entries change nothing but their movements and postings, or are made again by a later correction.
REVERSIBLE = (
    *(events.TccIssued, events.Sale, events.PrimaryHolderElected, events.TccUnbundled, events.RoundEntry),
    *(events.ResidualCapacityAllocated, events.RightDenied, events.AgreementChanged, events.ExpansionEvent),
    *(events.FixedPricePaymentReceived, events.FixedPricePaymentRefunded),
    *(events.FixedPriceReassigned, events.NominationsAllocated),
    *(events.FixedPriceBilled, events.FixedPriceSurrendered, events.FixedPriceYearAssumed, events.PaymentRecorded),
    events.TccRetired,
    events.CongestionRevenueRecorded,
    events.DecisionLeftToStand,
)
_KEPT = ("participant", "account", "kind", "price", "auction", "round", "month", "tcc", "final_with")


@check
@check_in_evidence
def reversal(event: Reversal, state: State) -> Findings:
    """Each reversal is the exact opposite of one earlier entry that may be reversed, and gives a reason."""
    entries = state[Entries]
    original = entries.by_position.get(event.reverses)
    if original is None:
        yield fault(f"it reverses event {event.reverses}, which is not an earlier entry")
        return
    if first := entries.reversed_by.get(event.reverses):
        yield fault(f"it reverses event {event.reverses}, which event {first} had already reversed")
    if not isinstance(original, CapacityStep if isinstance(event, CapacityStepReversed) else REVERSIBLE):
        yield fault(f"a {original.type} is not corrected by this reversal")
    undone = [_line(posting, -1, [original.position]) for posting in original.postings]
    if (
        list(event.movements) != opposite(original.movements)
        or [_line(each, 1, each.causes) for each in event.postings] != undone
    ):
        yield fault(f"it is not the exact opposite of event {event.reverses}, which it reverses")
    yield from stated(event, **tags_of(original)._asdict())
    yield from unless(event.reason, "it gives no reason")


@check
def reversed_results_are_replaced(end: End, state: State) -> Findings:
    """An award or a payment was reversed only to make way for a new result of its round."""
    reversed_by = state[Entries].reversed_by
    if any(isinstance(state[Entries].by_position.get(position), RoundEntry) for position in reversed_by):
        yield CHECKED
    for auction in state[Auctions].by_name.values():
        for held in auction.rounds.values():
            for entry in held.entries:
                if position := reversed_by.get(entry.position):
                    yield fault(f"it reverses event {entry.position}, but belongs to no new result", position)


def _line(posting: Posting, sign: int, causes: Sequence[int]) -> tuple[object, ...]:
    quantity = posting.quantity and sign * posting.quantity
    return *(getattr(posting, name) for name in _KEPT), sign * posting.amount, quantity, list(causes)
