"""How far each auction has come. All of it is announced, so every role may know it."""

from datetime import datetime
from typing import NamedTuple

from domain.auctions.auction import Auction


class AuctionStage(NamedTuple):
    name: str
    kind: str
    open_rounds: list[str]
    next_rounds: list[str]
    """These open rounds wait for no other."""
    priced_rounds: list[str]
    rounds_to_rerun: list[str]
    has_network: bool
    disputes_until: datetime | None
    """It is known once the auction has closed."""
    final: bool

    @property
    def status(self) -> str:
        if self.final:
            return "final"
        if self.disputes_until:
            return "closed"
        return "open" if self.open_rounds else "cleared"


def stage_of(auction: Auction) -> AuctionStage:
    rounds = auction.rounds
    open_rounds = [name for name, each in rounds.items() if not each.closed_because()]

    def is_next(name: str) -> bool:
        return all(each.round not in open_rounds for each in auction.rounds_before(rounds[name].plan))

    return AuctionStage(
        name=auction.name,
        kind=auction.opened.kind,
        open_rounds=open_rounds,
        next_rounds=list(filter(is_next, open_rounds)),
        priced_rounds=[name for name, each in rounds.items() if each.result],
        rounds_to_rerun=[name for name, each in rounds.items() if each.awaits_rerun],
        has_network=bool(auction.opened.networks),
        disputes_until=auction.disputes_until,
        final=auction.final,
    )
