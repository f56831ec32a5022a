"""When a round may have a result, and what a result from elsewhere or by hand must keep (19.9.1, 19.9.6)."""

from collections import Counter

from ledger.format.events import (
    RoundCleared,
    RoundPublished,
    RoundRecorded,
    RoundRepriced,
    RoundResult,
    RoundsReopened,
    TccAwarded,
)
from ledger.verifier.auctions.books import Auctions, name_of
from ledger.verifier.auctions.order_books import Orders
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import State, check, check_in_evidence, of_type
from ledger.verifier.core.lots import difference
from ledger.verifier.core.verdicts import CHECKED, Findings, fault, irregular, problems, stated, unless, unproved
from ledger.verifier.network.points import Points


@check
def round_in_turn(result: RoundResult, state: State) -> Findings:
    """Each round was held in its turn, and got no result once its auction was final."""
    auction, held = state[Auctions].of(result)
    plan = held.plan
    if auction.finalized:
        yield fault(f"auction {result.auction} was final, and yet round {result.round} got a new result (19.9.6)")
    yield from unless(not held.cancelled, f"{name_of(result)} has a result, although it was called off")
    yield from stated(result, award_count=len(of_type(state.following, TccAwarded)))
    if not isinstance(result, RoundPublished) and not held.results:
        for earlier in auction.rounds_before(plan):
            if auction.rounds[earlier.round].is_open:
                yield fault(f"{name_of(result)} was held before round {earlier.round} (19.9.1)")
    if not isinstance(result, RoundPublished) and not any(isinstance(each, RoundPublished) for each in held.results):
        periods = [period.term for period in result.prices]
        yield from unless(periods in (auction.periods(plan), [plan.term]), "it prices other periods than the round's")
    for period in result.prices:
        known = state[Points].by_key.keys() | state[Points].merged.keys()
        yield from unless(period.by_point.keys() <= known, "it prices a point that is not registered")


@check
def replaced_result(result: RoundResult, state: State) -> Findings:
    """Each corrected result gives a reason, and all the awards and payments that it replaces were reversed."""
    _, held = state[Auctions].of(result)
    if held.result is None:
        yield from problems(
            unless(not isinstance(result, RoundRepriced), f"{name_of(result)} has no prices to correct")
        )
        return
    yield CHECKED
    if held.cleared_here and isinstance(result, RoundRecorded | RoundPublished):
        yield fault(f"{name_of(result)} was cleared here, and yet its result is replaced by one from elsewhere")
    for entry in held.entries:
        if not state[Entries].is_reversed(entry.position):
            yield fault(f"its result was replaced at event {result.position}, but it was not reversed", entry.position)
    if not isinstance(result, RoundPublished) and not result.reason:
        yield fault(f"it replaces the result at event {held.result.position}, and gives no reason")


@check
def rounds_reopened(event: RoundsReopened, state: State) -> Findings:
    """Each round that was reopened had all its awards and payments reversed, and left no later round standing."""
    auction = state[Auctions].by_name[event.auction]
    yield from unless(not auction.closed and not auction.finalized, f"auction {event.auction} was closed or final")
    yield from unless(event.reason and event.rounds, "it gives no reason, or names no round")
    for name in event.rounds:
        held = auction.rounds[name]
        yield from unless(held.results, f"round {name} had not been held")
        for entry in held.entries:
            yield from unless(state[Entries].is_reversed(entry.position), f"event {entry.position} was not reversed")
        for other, later in auction.rounds.items():
            if later.result and held.plan in auction.rounds_before(later.plan):
                yield from unless(other in event.rounds, f"round {other} followed round {name}, and keeps its result")


@check
def bids_in_time(result: RoundCleared, state: State) -> Findings:
    """No order is dated after its round cleared."""
    if state[Auctions].of(result)[1].results:
        return
    cleared_at = result.at
    if orders := state[Orders].of(result).live.values():
        yield CHECKED
    if late := [order for order in orders if order.at > cleared_at]:
        more = f", as are {len(late) - 1:,} more orders" if len(late) > 1 else ""
        yield irregular(f"{late[0].bid} is dated after {name_of(result)} cleared{more}", late[0].position)


@check
@check_in_evidence
def round_from_elsewhere(result: RoundPublished | RoundRecorded, state: State) -> Findings:
    """A round that was cleared elsewhere is taken as recorded, unless it ignores live bids."""
    how = f"is as published in {result.source}" if isinstance(result, RoundPublished) else "was recorded from elsewhere"
    yield unproved(f"{name_of(result)} {how}: its charges are checked, but not its awards or prices")
    if live := state[Orders].of(result).live:
        yield fault(f"{name_of(result)} {how}, and ignores its {len(live):,} live orders, such as {min(live)}")


@check
@check_in_evidence
def round_repriced(result: RoundRepriced, state: State) -> Findings:
    """Prices that were set by hand are taken as recorded, but they must leave the MW as they were."""
    yield unproved(f"{name_of(result)} was repriced by hand ({result.reason}): its charges are checked, not its prices")
    before = state[Auctions].of(result)[1].entries
    kept = {award.bid: award for award in of_type(before, TccAwarded)}
    awards = of_type(state.following, TccAwarded)
    yield from unless(Counter(each.bid for each in awards) == Counter(kept.keys()), "it adds or drops an award")
    for award in awards:
        if old := kept.get(award.bid):
            same = {name: getattr(old, name) for name in ("participant", "side", "path", "term", "mw")}
            yield from stated(award, "its", award.position, **same)
            yield from unless(not difference(award.movements, old.movements), "it moves other MW", award.position)
