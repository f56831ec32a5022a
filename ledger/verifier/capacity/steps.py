"""When an auction's capacity may be prepared, and when that may be corrected (2009 edition, 5.5 and 6.6)."""

from ledger.format import events
from ledger.format.terms import DAY, Term
from ledger.verifier.auctions.books import CENTRALIZED, Auctions
from ledger.verifier.capacity.books import CapacitySteps, Timelines, has_begun
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import End, Findings, State, check, fault, given, problems, unless

BUSINESS_DAYS_BEFORE_BIDDING = 5


@check
def capacity_step_in_time(event: events.CapacityStep, state: State) -> Findings:
    """Each step in preparing an auction's capacity was taken in time, or else gives a reason for being late."""
    auction, timelines = state[Auctions].by_name[event.auction], state[Timelines]
    kinds = (*CENTRALIZED, "transitional") if isinstance(event, events.CapacityReduced) else CENTRALIZED
    yield from unless(auction.opened.kind in kinds, f"a {auction.opened.kind} auction has no such step")
    yield from unless(not auction.finalized, f"auction {event.auction} is final (19.9.6)")
    if event.reason:
        return
    yield from unless(not has_begun(auction), f"a round of {event.auction} had already cleared")
    if isinstance(event, events.Conversion) and (timeline := timelines.posted.get(event.auction)):
        in_time = event.today <= timeline.conversion_deadline and event.auction not in timelines.forfeited
        yield from unless(in_time, f"the right to convert was forfeited after {timeline.conversion_deadline}")


@check
def capacity_step_placed(event: events.CapacityStep, state: State) -> Findings:
    """Each step that took another's place was a correction, and that other was a revoked step of the same auction."""
    if event.seen_from:
        first = state[Entries].by_position.get(event.seen_from)
        is_own = isinstance(first, events.CapacityStep) and first.auction == event.auction
        is_free = event.reason and is_own and state[Entries].is_reversed(event.seen_from)
        yield from unless(is_free, f"it cannot take the place of event {event.seen_from}")


@check
def capacity_step_revoked(event: events.CapacityStepReversed, state: State) -> Findings:
    """Each revoked reduction, allocation or conversion was in force, and no later one depends on it."""
    auction = given(event.auction, "its auction")
    onward = [step for step in state[CapacitySteps].of(auction, events.CapacityStep) if step.position >= event.reverses]
    if not onward or onward[0].position != event.reverses:
        yield fault(f"event {event.reverses} is not a reduction, allocation or conversion in force in {auction}")
    elif len(onward) > 1 and not all(isinstance(step, events.Conversion) for step in onward):
        yield fault(f"event {onward[-1].position} rests on the step that it revokes")
    yield from unless(not state[Auctions].by_name[auction].finalized, f"auction {auction} is final")


@check
def rounds_redone(end: End, state: State) -> Findings:
    """Every round was cleared after the last change to its auction's capacity."""
    for auction, position in state[CapacitySteps].last_change.items():
        for name, held in state[Auctions].by_name[auction].rounds.items():
            if held.decided_at:
                detail = f"it changes the capacity of {auction}, but round {name} was not redone"
                yield from unless(held.decided_at >= position, detail, position)


@check
def timeline(event: events.TimelinePosted, state: State) -> Findings:
    """The deadline to convert rights into TCCs was at least five business days before bidding (19.9.8.5)."""
    auction = state[Auctions].by_name[event.auction]
    yield from problems(unless(auction.opened.kind in CENTRALIZED, "only a Centralized auction has conversions"))
    yield from problems(unless(not auction.finalized, f"auction {event.auction} is final"))
    if event.bidding_starts:
        between = Term(event.conversion_deadline, event.bidding_starts - DAY).days()
        business_days = sum(day.isoweekday() <= 5 for day in between)
        detail = f"conversions close only {business_days} business days before bidding starts"
        yield from unless(business_days >= BUSINESS_DAYS_BEFORE_BIDDING, detail)


@check
def forfeiture(event: events.ConversionRightsForfeited, state: State) -> Findings:
    """The right to convert capacity into TCCs was forfeited only after the posted deadline (2009, 5.1 and 6.3)."""
    deadline = state[Timelines].posted[event.auction].conversion_deadline
    yield from unless(event.today > deadline, f"conversions are open until {deadline}")
    closed = event.auction in state[Timelines].forfeited or has_begun(state[Auctions].by_name[event.auction])
    yield from unless(not closed, "conversions had closed already")
