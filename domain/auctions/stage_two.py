"""When Stage 2 terminates (2000 edition, 9.1)."""

from collections.abc import Iterator

from domain.auctions.actions import EndStageTwo
from domain.auctions.events import RoundPlan, StageTwoEnded
from domain.auctions.state import Auction, Auctions, Round
from domain.core.books import Books
from domain.core.errors import require
from domain.core.events import Event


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


def end_stage_two(action: EndStageTwo, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    plan = auction.open_round(action.round)
    require(plan.stage == 2, f"round {action.round} is not in Stage 2")
    rounds = _same_stage_two(auction, plan)
    yield from terminate(auction, rounds[rounds.index(auction.rounds[action.round]) :], action.reason)
