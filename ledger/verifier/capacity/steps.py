"""When an auction's capacity may be prepared, and when that may be corrected (2009 edition, 5.5 and 6.6)."""

from ledger.verifier.books.auctions import CENTRALIZED, Auctions
from ledger.verifier.calendar import DAY, Term
from ledger.verifier.capacity.books import CONVERSIONS, Steps, Timelines, decided_at, has_begun
from ledger.verifier.events import Event
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, unless

BUSINESS_DAYS_BEFORE_BIDDING = 5


def capacity_step_in_time(event: Event, state: State) -> Findings:
    """Capacity was prepared before its auction's first round and deadline, or else corrected with a reason."""
    auction, timelines = state[Auctions].by_name[event.auction], state[Timelines]
    kinds = (*CENTRALIZED, "transitional") if event.type == "CapacityReduced" else CENTRALIZED
    yield from unless(auction.opened.kind in kinds, f"a {auction.opened.kind} auction has no such step")
    yield from unless(not auction.finalized, f"auction {event.auction} is final (19.9.6)")
    if event.reason:
        return
    yield from unless(not has_begun(auction), f"a round of {event.auction} had already cleared")
    if event.type in CONVERSIONS and (timeline := timelines.posted.get(event.auction)):
        in_time = event.today <= timeline.conversion_deadline and event.auction not in timelines.forfeited
        yield from unless(in_time, f"the right to convert was forfeited after {timeline.conversion_deadline}")


def capacity_step_revoked(event: Event, state: State) -> Findings:
    """Each revoked step was in force, and no step that stands rests on it."""
    steps = state[Steps].of(event.auction)
    onward = [step for step in steps if step.position >= event.reverses]
    if not onward or onward[0].position != event.reverses:
        yield fault(f"event {event.reverses} is no reduction, allocation or conversion in force in {event.auction}")
    elif len(onward) > 1 and any(step.type not in CONVERSIONS for step in onward):
        yield fault(f"event {onward[-1].position} rests on the step that it revokes")
    yield from unless(not state[Auctions].by_name[event.auction].finalized, f"auction {event.auction} is final")


def rounds_redone(last: Event, state: State) -> Findings:
    """Every round was cleared after the last change to its auction's capacity."""
    for auction, position in state[Steps].last_change.items():
        for name, decided in decided_at(state[Auctions].by_name[auction]).items():
            if decided < position:
                yield fault(f"it changes the capacity of {auction}, but round {name} was not redone", position)


def timeline(event: Event, state: State) -> Findings:
    """Conversions close at least five business days before bidding starts (19.9.8.5)."""
    auction = state[Auctions].by_name[event.auction]
    yield from unless(auction.opened.kind in CENTRALIZED, "only a Centralized auction has conversions")
    yield from unless(not has_begun(auction), f"a round of {event.auction} had already cleared")
    if event.bidding_starts:
        between = Term(event.conversion_deadline, event.bidding_starts - DAY).days()
        business_days = sum(day.isoweekday() <= 5 for day in between)
        detail = f"conversions close only {business_days} business days before bidding starts"
        yield from unless(business_days >= BUSINESS_DAYS_BEFORE_BIDDING, detail)


def forfeiture(event: Event, state: State) -> Findings:
    """Rights to convert were forfeited once, after the posted deadline (2009 edition, 5.1 and 6.3)."""
    deadline = state[Timelines].posted[event.auction].conversion_deadline
    yield from unless(event.today > deadline, f"conversions are open until {deadline}")
    closed = event.auction in state[Timelines].forfeited or has_begun(state[Auctions].by_name[event.auction])
    yield from unless(not closed, "conversions had closed already")
