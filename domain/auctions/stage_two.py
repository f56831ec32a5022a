"""When Stage 2 terminates (2000 edition, 9.1)."""

from collections.abc import Iterator
from typing import Literal

from domain.auctions.events import RoundPlan, StageTwoEnded
from domain.auctions.state import Auction, Auctions, Round
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.errors import require
from domain.core.events import Event
from domain.core.values import Name, Reason


def _same_stage_two(auction: Auction, plan: RoundPlan) -> list[Round]:
    alike = (2, plan.term, plan.hours)
    return [each for each in auction.rounds.values() if (each.plan.stage, each.plan.term, each.plan.hours) == alike]


def terminate(auction: Auction, rounds: list[Round], reason: str) -> Iterator[Event]:
    if waiting := tuple(each.plan.round for each in rounds if not each.closed_because()):
        yield StageTwoEnded(auction=auction.name, rounds=waiting, reason=reason)


def terminate_if_due(auction: Auction, cleared: RoundPlan, offered: bool) -> Iterator[Event]:
    rounds = _same_stage_two(auction, cleared)
    if not offered:
        yield from terminate(auction, rounds, f"nobody offered to sell in round {cleared.round} (2000 edition, 9.1)")
    elif [each.award_count for each in rounds if each.result][-2:] == [0, 0]:
        yield from terminate(auction, rounds, "nothing was traded in two consecutive rounds (2000 edition, 9.1)")


class EndStageTwo(Action):
    """The ISO ends a sub-auction's Stage 2 by its own criteria, before `round`."""

    action: Literal["end_stage_two"] = "end_stage_two"
    auction: Name
    round: Name
    reason: Reason

    def decide(self, books: Books) -> Iterator[Event]:
        auction = books[Auctions].named(self.auction)
        plan = auction.open_round(self.round)
        require(plan.stage == 2, f"round {self.round} is not in Stage 2")
        rounds = _same_stage_two(auction, plan)
        yield from terminate(auction, rounds[rounds.index(auction.rounds[self.round]) :], self.reason)
