"""Bids to buy. One that breaks a rule is recorded as rejected, with its reason (19.9.3)."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, Literal

from domain.actions import Action
from domain.auctions.credit import Credit, credit_for
from domain.auctions.events import BidRejected, BidSubmitted, BidWithdrawn, Order, TccOffered
from domain.auctions.offers import Offers, network_problem
from domain.auctions.orders import new_bid_name, order_term, standing, term_problem
from domain.auctions.register import Auction, Auctions
from domain.books import Books
from domain.calendar import Term
from domain.errors import Refused, require
from domain.events import Event
from domain.hooks import Hook
from domain.money import ZERO, dollars
from domain.network.points import Points
from domain.participants.register import Participants
from domain.values import Day, Mw, Name, Price

# Why a bidder may not bid in an auction on a path (POI, POW) for a term.
bid_bars: Hook[[Books, Auction, str, tuple[str, str], Term], str] = Hook()


class Bid(Action):
    """Bid to buy. `price` is the most to pay per MW for the whole term, and may be negative."""

    party_field = "bidder"

    action: Literal["bid"] = "bid"
    auction: Name
    round: Name
    bidder: Name
    poi: Name
    pow: Name
    mw: Mw
    price: Price
    bid: Name | None = None
    start: Day | None = None
    end: Day | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        auction = books[Auctions].named(self.auction)
        name = new_bid_name(books, self.auction, self.round, self.bid)
        yield self.judged(books, auction, name, auction.round(self.round).closed_because())

    def judged(
        self,
        books: Books,
        auction: Auction,
        name: str,
        closed_because: str | None = None,
        free_credit: Decimal | None = None,
    ) -> Order:
        points, term = books[Points], order_term(auction.round(self.round).plan, self.start, self.end)
        fields: dict[str, Any] = {
            "auction": self.auction,
            "round": self.round,
            "bid": name,
            "participant": self.bidder,
            "poi": points.find(self.poi) or self.poi,
            "pow": points.find(self.pow) or self.pow,
            "mw": self.mw,
            "price": self.price,
            "start": term.start,
            "end": term.end,
        }
        if closed_because:
            return BidRejected(**fields, reason=closed_because)
        try:
            credit_used, self_offered_mw = self._admit(books, auction, term, free_credit)
        except Refused as refusal:
            return BidRejected(**fields, reason=str(refusal))
        return BidSubmitted(**fields, credit_used=credit_used, self_offered_mw=self_offered_mw)

    def _admit(self, books: Books, auction: Auction, term: Term, free: Decimal | None) -> tuple[Decimal, Decimal]:
        bidder, held = books[Participants].named(self.bidder), auction.rounds[self.round]
        if not bidder.signed_statement:
            raise Refused(f"{self.bidder} is not eligible: it has no signed statement of ability to pay (19.9.4)")
        points = books[Points]
        path = points.path(self.poi, self.pow)
        if any(path == (points.current(poi), points.current(pow)) for poi, pow in auction.opened.prohibited):
            raise Refused(f"the path from {self.poi} to {self.pow} is prohibited (19.9.2)")
        problem = term_problem(auction, held.plan, term) or network_problem(books, held, path)
        if problem := problem or next(bid_bars(books, auction, self.bidder, path, term), None):
            raise Refused(problem)
        self_offered_mw = min(self.mw, books[Offers].unmatched_mw(self.auction, self.round, self.bidder, path, term))
        needed = credit_for(self.mw - self_offered_mw, self.price, auction.opened.credit_floor_per_mw)
        free = books[Credit].free(bidder) if free is None else free
        if needed and needed > free:
            raise Refused(f"it needs {dollars(needed)} of credit, and only {dollars(max(free, ZERO))} is free (19.9.4)")
        return needed, self_offered_mw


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
