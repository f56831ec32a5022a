"""Challenges to an auction's awards or a Fixed Price award, and the finality that follows them (19.9.6)."""

from collections.abc import Iterator
from typing import Literal

from domain.auctions.events import AuctionFinalized
from domain.auctions.state import Auctions
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.errors import Refused, require, unknown
from domain.core.events import Event
from domain.core.values import Name, Reason
from domain.disputes.events import DisputeOpened, DisputeResolved, Outcome
from domain.disputes.fixed_price import fixed_price_window
from domain.disputes.state import Disputes
from domain.disputes.windows import DisputeWindow, auction_window, require_no_open_dispute
from domain.participants.state import Participants


class OpenDispute(Action):
    """Challenge an auction's awards, or the award of a Fixed Price `tcc`, within its dispute period."""

    party_field = "participant"

    action: Literal["open_dispute"] = "open_dispute"
    dispute: Name
    auction: Name | None = None
    tcc: Name | None = None
    participant: Name
    reason: Reason

    def decide(self, books: Books) -> Iterator[Event]:
        require((self.auction is None) != (self.tcc is None), "give either an auction or a tcc")
        require(self.dispute not in books[Disputes].by_name, f"there is already a dispute named {self.dispute!r}")
        books[Participants].named(self.participant)
        window, subject = self._window(books), self.auction or self.tcc
        require(not window.final, f"{subject} is final, and can no longer be disputed (19.9.6)")
        require(
            window.opens.date() <= books.today and books.at <= window.until,
            f"the dispute period runs from {window.opens:%Y-%m-%d} to {window.until:%Y-%m-%d %H:%M} (19.9.6)",
        )
        yield DisputeOpened(**self.own_fields())

    def _window(self, books: Books) -> DisputeWindow:
        if self.auction:
            return auction_window(books[Auctions].named(self.auction))
        for window in fixed_price_window(books, self.tcc or "", self.participant):
            return window
        raise Refused(f"{self.tcc!r} is no Fixed Price award; to dispute an auction's award, name the auction")


class ResolveDispute(Action):
    """Record a dispute's outcome. Any correction is an action of its own."""

    action: Literal["resolve_dispute"] = "resolve_dispute"
    dispute: Name
    outcome: Outcome
    reason: Reason

    def decide(self, books: Books) -> Iterator[Event]:
        disputes = books[Disputes].by_name
        if self.dispute not in disputes:
            raise unknown("dispute", self.dispute, disputes)
        require(not disputes[self.dispute].resolved, f"dispute {self.dispute} is already resolved")
        yield DisputeResolved(**{**dict(disputes[self.dispute].opened), "reason": self.reason}, outcome=self.outcome)


class FinalizeAuction(Action):
    """Make an auction's awards and charges final, once its dispute period is over and no dispute is open."""

    action: Literal["finalize_auction"] = "finalize_auction"
    auction: Name

    def decide(self, books: Books) -> Iterator[Event]:
        auction = books[Auctions].named(self.auction)
        require(not auction.final, f"auction {self.auction} is already final")
        until = auction_window(auction).until
        require(books.at >= until, f"the dispute period of {self.auction} runs until {until:%Y-%m-%d %H:%M} (19.9.6)")
        require_no_open_dispute(books, auction=self.auction)
        for name, each in auction.rounds.items():
            require(not each.awaits_rerun, f"a bid in round {name} was corrected after it cleared: rerun_round first")
        yield AuctionFinalized(auction=self.auction)
