"""How far each auction has come. All of it is announced, so every role may know it."""

from domain.auctions.auction import Auction


class AuctionStage:
    def __init__(self, auction: Auction) -> None:
        rounds = auction.rounds
        self.name = auction.name
        self.kind = auction.opened.kind
        self.open_rounds = [name for name, each in rounds.items() if not each.closed_because()]
        self.next_rounds = [name for name in self.open_rounds if self._is_next(auction, name)]
        """These open rounds wait for no other."""
        self.priced_rounds = [name for name, each in rounds.items() if each.result]
        self.rounds_to_rerun = [name for name, each in rounds.items() if each.awaits_rerun]
        self.has_network = bool(auction.opened.networks)
        self.disputes_until = auction.disputes_until
        """It is known once the auction has closed."""
        self.final = auction.final

    @property
    def status(self) -> str:
        if self.final:
            return "final"
        if self.disputes_until:
            return "closed"
        return "open" if self.open_rounds else "cleared"

    def _is_next(self, auction: Auction, round: str) -> bool:
        return all(each.round not in self.open_rounds for each in auction.rounds_before(auction.rounds[round].plan))
