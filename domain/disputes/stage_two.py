"""Ending Stage 2 by the ISO's choice, and deciding again after a rerun whether it goes on (2000 edition, 9.1)."""

from collections.abc import Iterator

from domain.auctions.actions import EndStageTwo
from domain.auctions.auction import Auction, Round
from domain.auctions.events import StageTwoEnded, StageTwoResumed
from domain.auctions.stage_two import TERMINATION_RULE, same_stage_two, terminate, why_stage_two_ends
from domain.auctions.state import Auctions
from domain.core.api import Books, Event, decides, require
from domain.disputes.bids import orders_restated


@decides(EndStageTwo)
def end_stage_two(action: EndStageTwo, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    round = auction.round(action.round)
    require(round.plan.stage == 2, f"round {action.round} is not in Stage 2", "wrong_state")
    rounds = same_stage_two(auction, round.plan)
    onward = rounds[rounds.index(round) :]
    if action.resume:
        _require_ended_by_choice(auction, round, earlier=rounds[: rounds.index(round)])
        yield from _resumed(books, auction, onward, action.reason)
    else:
        auction.open_round(action.round)
        yield from terminate(auction, onward, action.reason)


def _require_ended_by_choice(auction: Auction, round: Round, earlier: list[Round]) -> None:
    name = round.plan.round
    auction.require_not_final()
    require(not auction.closed_at, f"{auction.name} has closed: use open_auction to hold more rounds", "too_late")
    require(round.cancelled, f"round {name} has not been called off", "wrong_state")
    problem = f"Stage 2 terminated by its own rule before round {name}: use correct_bid on the round that ended it"
    require(not _ended_by_rule(round), problem, "wrong_state")
    for each in earlier:
        require(not each.cancelled, f"give end_stage_two round {each.plan.round}, which comes first", "wrong_state")


def stage_two_decided_again(books: Books, auction: Auction, round: Round, reason: str) -> Iterator[Event]:
    rounds = same_stage_two(auction, round.plan)
    later = rounds[rounds.index(round) + 1 :]
    if why := why_stage_two_ends(books, auction, round.plan):
        # A later round that was held should not have been. The rerun has already reversed its entries.
        if to_cancel := tuple(each.plan.round for each in later if not each.cancelled):
            books.notes.append(f"Stage 2 of {auction.name} now terminates before round {to_cancel[0]}: {why}")
            yield StageTwoEnded(auction=auction.name, rounds=to_cancel, reason=why)
    elif later and _ended_by_rule(later[0]):
        yield from _resumed(books, auction, [each for each in later if _ended_by_rule(each)], reason)


def stage_two_undecided(books: Books, auction: Auction, rounds: list[Round], reason: str) -> Iterator[Event]:
    """These rounds have been reopened, so their results no longer end Stage 2."""
    for round in (each for each in rounds if each.plan.stage == 2):
        alike = same_stage_two(auction, round.plan)
        yield from _resumed(
            books, auction, [each for each in alike[alike.index(round) :] if _ended_by_rule(each)], reason
        )


def _ended_by_rule(round: Round) -> bool:
    """The ISO may also end Stage 2 by its own criteria, and no rerun undoes that."""
    return round.cancelled is not None and round.cancelled.endswith(TERMINATION_RULE)


def _resumed(books: Books, auction: Auction, cancelled: list[Round], reason: str) -> Iterator[Event]:
    never_held = [each for each in cancelled if not each.first_result]
    if auction.closed_at and never_held:
        books.notes.append(
            f"Stage 2 would now have gone on to round {never_held[0].plan.round}, but {auction.name} has closed"
        )
        cancelled = [each for each in cancelled if each.first_result]
        never_held = []
    if cancelled:
        names = tuple(each.plan.round for each in cancelled)
        books.notes.append(f"Stage 2 of {auction.name} goes on after all, with round {names[0]}")
        yield StageTwoResumed(auction=auction.name, rounds=names, reason=reason)
    for round in never_held:
        yield from orders_restated(books, auction, round, "Stage 2 goes on after all")
