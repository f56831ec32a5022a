"""When Stage 2 terminates (2000 edition, 9.1)."""

from collections.abc import Iterator

from domain.auctions.auction import Auction, Round
from domain.auctions.events import RoundPlan, StageTwoEnded
from domain.auctions.orders import live_orders
from domain.core.api import Books, Event

TERMINATION_RULE = "(2000 edition, 9.1)"


def terminate_if_due(books: Books, auction: Auction, cleared: RoundPlan) -> Iterator[Event]:
    if reason := why_stage_two_ends(books, auction, cleared):
        yield from terminate(auction, same_stage_two(auction, cleared), reason)


def why_stage_two_ends(books: Books, auction: Auction, cleared: RoundPlan) -> str | None:
    """After one of its rounds has cleared, Stage 2 ends if nobody offered, or if two rounds running traded nothing."""
    if not any(each.order.side == "sell" for each in live_orders(books, auction.name, cleared.round)):
        return f"nobody offered to sell in round {cleared.round} {TERMINATION_RULE}"
    rounds = same_stage_two(auction, cleared)
    so_far = rounds[: rounds.index(auction.rounds[cleared.round]) + 1]
    award_counts = [each.award_count for each in so_far if each.result]
    if award_counts[-2:] == [0, 0]:
        return f"nothing was traded in two consecutive rounds {TERMINATION_RULE}"
    return None


def terminate(auction: Auction, rounds: list[Round], reason: str) -> Iterator[Event]:
    """Cancel those of the rounds that are still open."""
    if waiting := tuple(each.plan.round for each in rounds if not each.closed_because()):
        yield StageTwoEnded(auction=auction.name, rounds=waiting, reason=reason)


def same_stage_two(auction: Auction, plan: RoundPlan) -> list[Round]:
    """Each sub-auction has a Stage 2 of its own."""
    return [
        each
        for each in auction.rounds.values()
        if each.plan.stage == 2 and each.plan.term == plan.term and each.plan.hours == plan.hours
    ]
