"""When Stage 2 terminates (2000 edition, 9.1). A rerun decides that again."""

from ledger.format.events import Offer, RoundCleared, RoundResult, RoundsReopened, StageTwoEnded, StageTwoResumed
from ledger.verifier.auctions.books import Auction, Auctions, Round, name_of
from ledger.verifier.auctions.order_books import Orders
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import Book, State, amended, check, check_in_evidence
from ledger.verifier.core.verdicts import CHECKED, Findings, Inconsistent, fault, given, unless


class EndedByRule(Book):
    """The rounds that were called off because of a round's result, and not by the ISO's own choice."""

    rounds: set[tuple[str, str]] = set()

    def see(self, event: RoundCleared | RoundsReopened | StageTwoResumed) -> None:
        if isinstance(event, StageTwoResumed):
            self.rounds -= {(event.auction, name) for name in event.rounds}
        elif isinstance(event, RoundsReopened):
            auction = self.state[Auctions].by_name[event.auction]
            later = (each for name in event.rounds for each in _later(auction, auction.rounds[name]))
            self.rounds -= {(event.auction, each.plan.round) for each in later}
        elif self.state[Auctions].of(event)[1].plan.stage == 2 and _terminates(event, self.state):
            self.rounds |= {(event.auction, name) for name in _named(self.state, StageTwoEnded)}


@check
@check_in_evidence
def stage_two_ended(event: StageTwoEnded, state: State) -> Findings:
    """Only Stage 2 rounds that had not been held were called off, each with all that came after it."""
    auction = state[Auctions].by_name[event.auction]
    yield from unless(event.rounds, "it calls off no round")
    for name in event.rounds:
        held = auction.rounds[name]
        if held.plan.stage != 2 or held.cancelled or (held.result and not is_undone(state, event, held)):
            yield fault(f"round {name} is not an open round of Stage 2")
        for later in _later(auction, held):
            detail = f"it leaves {later.plan.round} open"
            yield from unless(not later.is_open or later.plan.round in event.rounds, detail)


@check
def stage_two_resumed(event: StageTwoResumed, state: State) -> Findings:
    """Stage 2 resumed only with rounds that a result since corrected, or the ISO itself, had called off."""
    auction = state[Auctions].by_name[event.auction]
    if event.rounds and all(_was_called_off_by_choice(auction, name, state) for name in event.rounds):
        yield from unless(not auction.closed, f"{event.auction} had closed")
        return
    results = (result for held in auction.rounds.values() for result in held.results)
    rerun = given(max(results, key=lambda each: each.position, default=None), "the result that it follows")
    rerun_round = auction.rounds[rerun.round]
    is_due = len(rerun_round.results) > 1 and not auction.finalized and not _terminates(rerun, state)
    yield from unless(event.rounds and is_due, "no rerun has just shown that Stage 2 should go on")
    for name in event.rounds:
        held = auction.rounds[name]
        if held not in _later(auction, rerun_round) or not _may_resume(auction, held, state):
            yield fault(f"round {name} was not called off by the result that was replaced")


@check
def stage_two_goes_on(result: RoundCleared, state: State) -> Findings:
    """Stage 2 terminated once nobody offered to sell, or nothing was traded in two consecutive rounds."""
    auction, held = state[Auctions].of(result)
    if held.plan.stage != 2:
        return
    yield CHECKED
    state[Orders].require_whole()
    later, terminates = _later(auction, held), _terminates(result, state)
    for each in later:
        name = each.plan.round
        if terminates and not each.cancelled and name not in _named(state, StageTwoEnded):
            yield fault(f"Stage 2 should have terminated with {name_of(result)}, but round {name} is open")
        elif not terminates and _may_resume(auction, each, state) and _may_resume(auction, later[0], state):
            yield from unless(name in _named(state, StageTwoResumed), f"Stage 2 should go on with round {name}")


def _terminates(result: RoundResult, state: State) -> bool:
    auction, held = state[Auctions].of(result)
    if held not in (alike := _sub_auction(auction, held)):
        raise Inconsistent(f"{name_of(result)} is not in Stage 2")
    counts = [*(each.result.award_count for each in alike[: alike.index(held)] if each.result), result.award_count]
    return counts[-2:] == [0, 0] or not any(
        isinstance(order, Offer) for order in state[Orders].of(result).live.values()
    )


@amended
def is_undone(state: State, event: StageTwoEnded, held: Round) -> bool:
    """A rerun can show that a round should not have been held. It has then reversed that round's entries."""
    by_rule = (event.auction, held.plan.round) in state[EndedByRule].rounds
    return by_rule and all(state[Entries].is_reversed(entry.position) for entry in held.entries)


def _was_called_off_by_choice(auction: Auction, name: str, state: State) -> bool:
    held = auction.rounds[name]
    by_rule = (auction.opened.auction, name) in state[EndedByRule].rounds
    return held.plan.stage == 2 and held.cancelled and not by_rule


def _may_resume(auction: Auction, held: Round, state: State) -> bool:
    """A closed auction takes no more bids, so only a round that was once held can be held again in it."""
    by_rule = (auction.opened.auction, held.plan.round) in state[EndedByRule].rounds
    return by_rule and bool(held.results or not auction.closed)


def _sub_auction(auction: Auction, held: Round) -> list[Round]:
    own = 2, held.plan.term, held.plan.hours
    return [each for each in auction.rounds.values() if (each.plan.stage, each.plan.term, each.plan.hours) == own]


def _later(auction: Auction, held: Round) -> list[Round]:
    alike = _sub_auction(auction, held)
    return alike[alike.index(held) + 1 :] if held in alike else []


def _named(state: State, kind: type[StageTwoEnded] | type[StageTwoResumed]) -> set[str]:
    """The rounds that events of this type name, straight after the result in hand."""
    return {name for event in state.following if isinstance(event, kind) for name in event.rounds}
