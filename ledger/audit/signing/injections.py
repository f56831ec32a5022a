"""What the outstanding rights injected in each round. A reader under the agreement needs that to test feasibility."""

from collections.abc import Iterator

from msgspec import json

from ledger.disclosure.market import Market
from ledger.format.signed_lines import Injections
from ledger.store.events import EventStore
from ledger.verifier.auctions.clearing import study_of_round
from ledger.verifier.events import Event
from ledger.verifier.run import EVERY_CHECK, check
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings

# These events are most of a ledger, and hold no rights.
_WITHOUT_RIGHTS = tuple(
    b'"type":"%s"' % name for name in (b"BidSubmitted", b"BidRejected", b"DayAheadPricesRecorded", b"RentSettled")
)
# With any of these, a round's test is more than its fixed flows and its scaled awards.
_OTHER_FLOWS = ("counterflows", "held_percent", "loading_scales", "unscaled_stretches")


def fixed_injections(store: EventStore, last: int, market: Market) -> dict[int, list[Injections]]:
    """By the position of each result. With the flows of its certificate they give the scale, so they wait with it."""
    found = {}

    def note_injections(result: Event, state: State) -> Findings:
        if (result.scale == 1 or market.has_closed(result.auction)) and not any(map(result.has, _OTHER_FLOWS)):
            stretches = study_of_round(result, state).study.stretches
            if len(stretches) == len(result.stretches):
                found[result.position] = [stretch.fixed_mw for stretch in stretches]
        yield from ()

    checks = {**dict.fromkeys(EVERY_CHECK.checks, ()), "RoundCleared": (note_injections,)}
    check(_events(store, last), table=EVERY_CHECK._replace(checks=checks, at_the_end=()))
    return found


def _events(store: EventStore, last: int) -> Iterator[Event]:
    for _, line in store.lines(0, last) if last else ():
        if not line.startswith(_WITHOUT_RIGHTS, line.find(b'"type":')):
            yield Event(json.decode(line)["event"])
