"""Whether a bid is accepted. One that breaks a rule is recorded as rejected, with its reason (19.9.3)."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from domain.auctions.actions import BidTerms
from domain.auctions.credit import credit_for
from domain.auctions.events import BidRejected, BidSubmitted, Order
from domain.auctions.orders import order_term, require_on_network, require_term_on_sale
from domain.auctions.state import Auctions, Credit, Offers
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import Refused, require
from domain.core.money import ZERO, dollars
from domain.network.state import Points
from domain.participants.events import ParticipantRegistered
from domain.participants.state import Participants

# Says why a bidder cannot bid on a path (POI, POW) for a term, if it cannot.
BidRestriction = Callable[[str, tuple[str, str], Term], str | None]


class Admission:
    """One round's rules. Bids change only credit, so all else is looked up once for a whole run of them."""

    def __init__(self, books: Books, auction: str, round: str) -> None:
        self.books, self.auction = books, books[Auctions].named(auction)
        self.round, self.points = self.auction.round(round), books[Points]
        self.closed_because = self.round.closed_because()
        self._auction_name, self._round_name = auction, round
        self._credit, self._offers, self._floor = books[Credit], books[Offers], self.auction.opened.credit_floor_per_mw
        self._bars = list(books.rules.bid_restrictions(books, self.auction))
        self._prohibited = {
            (self.points.current(poi), self.points.current(pow)) for poi, pow in self.auction.opened.prohibited
        }
        self._bidder, self._point, self._term = cache(self._eligible), cache(self._biddable), cache(self._on_sale)

    def judge(self, bid: BidTerms, name: str, free_credit: Decimal | None = None) -> Order:
        try:
            bidder, term = self._bidder(bid.bidder), self._term(bid.start, bid.end)
            path = self._point(bid.poi), self._point(bid.pow)
            if path[0] == path[1] or self._prohibited or self._bars:
                self._require_open(bid, path, term)
            unmatched_mw = self._offers.unmatched_mw(self._auction_name, self._round_name, bid.bidder, path, term)
            self_offered_mw = unmatched_mw and min(bid.mw, unmatched_mw)
            needed = credit_for(bid.mw - self_offered_mw, bid.price, self._floor)
            if needed and needed > (free := self._credit.free(bidder) if free_credit is None else free_credit):
                raise Refused(
                    f"it needs {dollars(needed)} of credit, and only {dollars(max(free, ZERO))} is free (19.9.4)"
                )
        except Refused as refusal:
            return self.rejected(bid, name, str(refusal))
        fields = self._fields(bid, name, path, term)
        fields["credit_used"], fields["self_offered_mw"] = needed, self_offered_mw
        return BidSubmitted.of_valid(fields)

    def rejected(self, bid: BidTerms, name: str, reason: str) -> BidRejected:
        path = self.points.find(bid.poi) or bid.poi, self.points.find(bid.pow) or bid.pow
        return BidRejected(
            **self._fields(bid, name, path, order_term(self.round.plan, bid.start, bid.end)), reason=reason
        )

    def _fields(self, bid: BidTerms, name: str, path: tuple[str, str], term: Term) -> dict[str, Any]:
        return {
            "auction": self._auction_name,
            "round": self._round_name,
            "bid": name,
            "participant": bid.bidder,
            "poi": path[0],
            "pow": path[1],
            "mw": bid.mw,
            "price": bid.price,
            "start": term[0],
            "end": term[1],
            "after_clearing": False,
        }

    def _eligible(self, name: str) -> ParticipantRegistered:
        bidder = self.books[Participants].named(name)
        require(
            bidder.signed_statement, f"{name} is not eligible: it has no signed statement of ability to pay (19.9.4)"
        )
        return bidder

    def _biddable(self, point: str) -> str:
        key = self.points.key(point)
        require_on_network(self.books, self.round, key)
        return key

    def _on_sale(self, start: date | None, end: date | None) -> Term:
        term = order_term(self.round.plan, start, end)
        require_term_on_sale(self.auction, self.round.plan, term)
        return term

    def _require_open(self, bid: BidTerms, path: tuple[str, str], term: Term) -> None:
        self.points.path(bid.poi, bid.pow)
        if path in self._prohibited:
            raise Refused(f"the path from {bid.poi} to {bid.pow} is prohibited (19.9.2)")
        for bar in self._bars:
            if problem := bar(bid.bidder, path, term):
                raise Refused(problem)
