"""Bids to buy, and withdrawals."""

from collections.abc import Iterator
from typing import Literal

from domain.auctions.admission import Admission, BidTerms
from domain.auctions.events import BidRejected, BidSubmitted, BidWithdrawn, TccOffered
from domain.auctions.orders import new_bid_name, standing
from domain.auctions.state import Auctions, Offers
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.errors import require
from domain.core.events import Event
from domain.core.money import ZERO
from domain.core.values import Name


class Bid(BidTerms, Action):
    """Bid to buy. `price` is the most to pay per MW for the whole term, and may be negative."""

    party_field = "bidder"

    action: Literal["bid"] = "bid"
    auction: Name
    round: Name

    def decide(self, books: Books) -> Iterator[Event]:
        admission = books.cached_across((BidSubmitted, BidRejected), Admission, self.auction, self.round)
        name, closed = new_bid_name(books, self.auction, self.round, self.bid), admission.closed_because
        yield admission.rejected(self, name, closed) if closed else admission.judge(self, name)


class WithdrawBid(Action):
    """Withdraw a bid, offer or release before its round clears. If `bidder` is given, it must be that party's."""

    party_field = "bidder"

    action: Literal["withdraw_bid"] = "withdraw_bid"
    auction: Name
    round: Name
    bid: Name
    bidder: Name | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        books[Auctions].named(self.auction).open_round(self.round)
        found = standing(books, self.auction, self.round, self.bid, self.bidder)
        require(found.status == "accepted", f"{self.bid} is already {found.status}")
        order = found.order
        yield BidWithdrawn(
            auction=self.auction,
            round=self.round,
            bid=self.bid,
            participant=order.participant,
            credit_freed=order.credit_used if isinstance(order, BidSubmitted) else ZERO,
        )
        if isinstance(order, TccOffered):
            books[Offers].require_bids_matched(order)
