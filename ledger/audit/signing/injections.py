"""What the outstanding rights injected in each round. A reader under the agreement needs that to test feasibility."""

from ledger.disclosure.market import Market
from ledger.format.events import RoundCleared
from ledger.format.reading import read_event
from ledger.format.signed_lines import Injections
from ledger.store.events import EventStore
from ledger.store.lines import Unreadable, refusing
from ledger.verifier.auctions.capacity_on_sale import CapacityOnSale
from ledger.verifier.core.state import State
from ledger.verifier.core.verdicts import Findings
from ledger.verifier.review import review

# These events are most of a ledger, and hold no rights.
_WITHOUT_RIGHTS = tuple(
    b'"type":"%s"' % name for name in (b"BidSubmitted", b"BidRejected", b"DayAheadPricesRecorded", b"RentSettled")
)


def fixed_injections(store: EventStore, last: int, market: Market) -> dict[int, list[Injections]]:
    """By the position of each result. With the flows of its certificate they give the scale, so they wait with it."""
    found = {}

    def note_injections(result: RoundCleared, state: State) -> Findings:
        # With any of these, a round's test is more than its fixed flows and its scaled awards.
        other_flows = result.counterflows or result.held_percent or result.loading_scales or result.unscaled_stretches
        if (result.scale == 1 or market.has_closed(result.auction)) and not other_flows:
            stretches = CapacityOnSale(result, state).study().study.stretches
            if len(stretches) == len(result.stretches):
                found[result.position] = [stretch.fixed_mw for stretch in stretches]
        yield from ()

    lines = (line for _, line in store.lines(0, last)) if last else ()
    with refusing(Unreadable):
        with_rights = (line for line in lines if not line.startswith(_WITHOUT_RIGHTS, line.find(b'"type":')))
        review(map(read_event, with_rights), checks=[note_injections])
    return found
