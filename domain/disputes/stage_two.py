"""After a rerun, the rule that terminates Stage 2 is applied again (2000 edition, 9.1)."""

from collections.abc import Iterator

from domain.auctions.auction import Auction, Round
from domain.auctions.events import StageTwoEnded, StageTwoResumed
from domain.auctions.stage_two import TERMINATION_RULE, same_stage_two, why_stage_two_ends
from domain.core.api import Books, Event
from domain.disputes.bids import orders_restated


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
