"""When Stage 2 terminates (2000 edition, 9.1)."""

from ledger.audit.checks.auctions.results import name_of, of_type
from ledger.audit.checks.books.auctions import Auctions
from ledger.audit.checks.books.orders import OFFERS, Orders
from ledger.audit.checks.events import Event
from ledger.audit.checks.state import State
from ledger.audit.checks.verdicts import Findings, fault, unless


def stage_two_ended(event: Event, state: State) -> Findings:
    """Only Stage 2 rounds that had not been held were called off, each with all that came after it."""
    auction = state[Auctions].by_name[event.auction]
    yield from unless(event.rounds, "it calls off no round")
    called_off = set()
    for name, held in auction.rounds.items():
        sub_auction = held.plan.term, held.plan.hours
        if name in event.rounds:
            called_off.add(sub_auction)
            yield from unless(held.plan.stage == 2 and held.is_open, f"round {name} is no open round of Stage 2")
        elif held.plan.stage == 2 and held.is_open and sub_auction in called_off:
            yield fault(f"it leaves round {name} open, although Stage 2 terminated before it")
    yield from unless(set(event.rounds) <= auction.rounds.keys(), "it names a round that the auction does not have")


def stage_two_goes_on(result: Event, state: State) -> Findings:
    """Stage 2 terminated once nobody offered to sell, or nothing was traded in two consecutive rounds."""
    auction, held = state[Auctions].of(result)
    if held.plan.stage != 2 or held.results:
        return
    state[Orders].require_whole()
    sub_auction = 2, held.plan.term, held.plan.hours
    rounds = [
        each for each in auction.rounds.values() if (each.plan.stage, each.plan.term, each.plan.hours) == sub_auction
    ]
    counts = [*(each.result.award_count for each in rounds if each.result), result.award_count]
    offered = any(order.type in OFFERS for order in state[Orders].of(result).live.values())
    if not offered or counts[-2:] == [0, 0]:
        called_off = {name for each in of_type(state.following, "StageTwoEnded") for name in each.rounds}
        for later in rounds:
            if later.is_open and later is not held and later.plan.round not in called_off:
                yield fault(f"Stage 2 should have terminated with {name_of(result)}, but {later.plan.round} is open")
