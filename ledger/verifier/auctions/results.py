"""When a round may have a result, and what a result from elsewhere or by hand must keep (19.9.1, 19.9.6)."""

from collections import Counter
from collections.abc import Iterable

from ledger.verifier.books.auctions import Auctions
from ledger.verifier.books.entries import Entries
from ledger.verifier.books.orders import Orders
from ledger.verifier.books.points import Points
from ledger.verifier.events import Event
from ledger.verifier.lots import difference
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, irregular, stated, unless, unproved


def name_of(result: Event) -> str:
    return f"{result.auction} round {result.round}"


def of_type(entries: Iterable[Event], kind: str) -> list[Event]:
    return [each for each in entries if each.type == kind]


def round_in_turn(result: Event, state: State) -> Findings:
    """Each round was held in its turn, and got no result once its auction was final."""
    auction, held = state[Auctions].of(result)
    plan = held.plan
    if auction.finalized:
        yield fault(f"auction {result.auction} was final, and yet round {result.round} got a new result (19.9.6)")
    yield from unless(not held.cancelled, f"{name_of(result)} has a result, although it was called off")
    yield from stated(result, award_count=len(of_type(state.following, "TccAwarded")))
    if result.type != "RoundPublished" and not held.results:
        for earlier in auction.rounds_before(plan):
            if auction.rounds[earlier.round].is_open:
                yield fault(f"{name_of(result)} was held before round {earlier.round} (19.9.1)")
    if result.type != "RoundPublished" and not any(each.type == "RoundPublished" for each in held.results):
        periods = [period.term for period in result.prices]
        yield from unless(periods in (auction.periods(plan), [plan.term]), "it prices other periods than the round's")
    for period in result.prices:
        known = state[Points].by_key.keys() | state[Points].merged.keys()
        yield from unless(period.by_point.keys() <= known, "it prices a point that is not registered")


def replaced_result(result: Event, state: State) -> Findings:
    """Each result that replaced another gave a reason, and first reversed all that the other had brought."""
    _, held = state[Auctions].of(result)
    if held.result is None:
        yield from unless(result.type != "RoundRepriced", f"{name_of(result)} has no prices to correct")
        return
    if held.cleared_here and result.type in ("RoundRecorded", "RoundPublished"):
        yield fault(f"{name_of(result)} was cleared here, and yet its result is replaced by one from elsewhere")
    for entry in held.entries:
        if not state[Entries].is_reversed(entry.position):
            yield fault(f"its result was replaced at event {result.position}, but it was not reversed", entry.position)
    if result.type != "RoundPublished" and not result.reason:
        yield fault(f"it replaces the result at event {held.result.position}, and gives no reason")


def bids_in_time(result: Event, state: State) -> Findings:
    """No order is dated after its round cleared."""
    if state[Auctions].of(result)[1].results:
        return
    cleared_at = result.at
    if late := [order for order in state[Orders].of(result).live.values() if order.at > cleared_at]:
        more = f", as are {len(late) - 1:,} more orders" if len(late) > 1 else ""
        yield irregular(f"{late[0].bid} is dated after {name_of(result)} cleared{more}", late[0].position)


def round_from_elsewhere(result: Event, state: State) -> Findings:
    """A round that was cleared elsewhere is taken as recorded, unless it ignores live bids."""
    how = f"is as published in {result.source}" if result.type == "RoundPublished" else "was recorded from elsewhere"
    yield unproved(f"{name_of(result)} {how}: its charges are checked, but not its awards or prices")
    if live := state[Orders].of(result).live:
        yield fault(f"{name_of(result)} {how}, and ignores its {len(live):,} live orders, such as {min(live)}")


def round_repriced(result: Event, state: State) -> Findings:
    """Prices that were set by hand are taken as recorded, but they must leave the MW as they were."""
    yield unproved(f"{name_of(result)} was repriced by hand ({result.reason}): its charges are checked, not its prices")
    before = state[Auctions].of(result)[1].entries
    kept = {award.bid: award for award in of_type(before, "TccAwarded")}
    awards = of_type(state.following, "TccAwarded")
    yield from unless(Counter(each.bid for each in awards) == Counter(kept.keys()), "it adds or drops an award")
    for award in awards:
        if old := kept.get(award.bid):
            same = {name: getattr(old, name) for name in ("participant", "side", "path", "term", "mw")}
            yield from stated(award, "its", award.position, **same)
            yield from unless(not difference(award.movements, old.movements), "it moves other MW", award.position)
