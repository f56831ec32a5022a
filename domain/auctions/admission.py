"""Whether a bid is accepted. One that breaks a rule is recorded as rejected, with its reason (19.9.3)."""

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from domain.auctions.actions import BidTerms
from domain.auctions.credit import credit_beside_own_offers, credit_for
from domain.auctions.events import BidRejected, BidSubmitted, Order
from domain.auctions.orders import order_term, require_on_network, require_term_on_sale
from domain.auctions.state import Auctions, Credit, Offers
from domain.core.api import RULEBOOK, ZERO, Books, Refused, Term, dollars, require
from domain.network.state import Points
from domain.participants.events import ParticipantRegistered
from domain.participants.state import Participants

# A restriction says why a bidder cannot bid on a path (POI, POW) for a term, if it cannot.
BidRestriction = Callable[[str, tuple[str, str], Term], str | None]


class Bar(NamedTuple):
    """A bar keeps one bidder from some bids. It may be recorded late, or turn out to be a mistake."""

    bidder: str
    at: datetime
    changed_at: int
    """It was recorded, or else reversed, at this position."""
    is_reversed: bool
    reason: str
    """A bid that it stops is rejected or withdrawn in these words."""
    covers: Callable[[tuple[str, str], Term], bool]


class Admission:
    """These are one round's rules for bids.

    A bid changes nothing but credit, so all else is looked up once for a whole run of bids.
    """

    def __init__(self, books: Books, auction: str, round: str) -> None:
        self._books = books
        self._auction = books[Auctions].named(auction)
        self._round = self._auction.round(round)
        self._auction_name = auction
        self._round_name = round
        self._points = books[Points]
        self._credit = books[Credit]
        self._offers = books[Offers]
        self._floor_per_mw = self._auction.opened.credit_floor_per_mw
        self._prohibited = {self._points.current_path(poi, pow) for poi, pow in self._auction.opened.prohibited}
        self._restrictions = list(books.rules.bid_restrictions(books, self._auction))
        self._eligible_bidder = cache(self._find_eligible_bidder)
        self._point_on_network = cache(self._find_point_on_network)
        self._term_on_sale = cache(self._find_term_on_sale)
        self.closed_because = self._round.closed_because()

    def judge(
        self,
        terms: BidTerms,
        name: str,
        free_credit: Decimal | None = None,
        bidder: ParticipantRegistered | None = None,
    ) -> Order:
        """A correction gives the `free_credit` that the bidder had when it bid, and perhaps its registration then."""
        try:
            bidder = _eligible(bidder) if bidder else self._eligible_bidder(terms.bidder)
            term = self._term_on_sale(terms.start, terms.end)
            path = (self._point_on_network(terms.poi), self._point_on_network(terms.pow))
            self._require_open_path(terms, path, term)
            bid = self._with_credit(terms, name, path, term)
            if bid.credit_used:
                free = self._credit.free(bidder, self._books.today) if free_credit is None else free_credit
                _require_credit(bid.credit_used, free)
        except Refused as refusal:
            return self.rejected(terms, name, str(refusal))
        return bid

    def rejected(self, terms: BidTerms, name: str, reason: str) -> BidRejected:
        term = order_term(self._round.plan, terms.start, terms.end)
        return BidRejected(
            auction=self._auction_name,
            round=self._round_name,
            bid=name,
            participant=terms.bidder,
            poi=self._points.find(terms.poi) or terms.poi,
            pow=self._points.find(terms.pow) or terms.pow,
            mw=terms.mw,
            price=terms.price,
            start=term.start,
            end=term.end,
            reason=reason,
            edition=RULEBOOK,
        )

    def _find_eligible_bidder(self, name: str) -> ParticipantRegistered:
        return _eligible(self._books[Participants].named(name))

    def _find_point_on_network(self, point: str) -> str:
        key = self._points.key(point)
        require_on_network(self._books, self._round, key)
        return key

    def _find_term_on_sale(self, start: date | None, end: date | None) -> Term:
        term = order_term(self._round.plan, start, end)
        require_term_on_sale(self._auction, self._round.plan, term)
        return term

    def _require_open_path(self, terms: BidTerms, path: tuple[str, str], term: Term) -> None:
        poi, pow = path
        if poi == pow:
            raise Refused(f"the POI and the POW are the same point, {self._points.name(poi)}")
        if path in self._prohibited:
            raise Refused(f"the path from {terms.poi} to {terms.pow} is prohibited (19.9.2)", code="not_permitted")
        for restriction in self._restrictions:
            if problem := restriction(terms.bidder, path, term):
                raise Refused(problem, code="not_permitted")

    def _with_credit(self, terms: BidTerms, name: str, path: tuple[str, str], term: Term) -> BidSubmitted:
        poi, pow = path
        # Bids come by the million, and their terms were validated as they arrived.
        bid = BidSubmitted.of_valid(
            {
                "start": term.start,
                "end": term.end,
                "auction": self._auction_name,
                "round": self._round_name,
                "bid": name,
                "participant": terms.bidder,
                "poi": poi,
                "pow": pow,
                "mw": terms.mw,
                "price": terms.price,
                "after_clearing": False,
                "credit_used": credit_for(terms.mw, terms.price, self._floor_per_mw),
                "self_offered_mw": ZERO,
                "edition": RULEBOOK,
            }
        )
        own_offers = self._offers.offers.get(terms.bidder)
        if not own_offers:
            return bid
        needed = credit_beside_own_offers(bid, own_offers, self._offers.matched_bids, self._floor_per_mw)
        return bid.model_copy(update={"credit_used": needed.amount, "self_offered_mw": needed.self_offered_mw})


def require_able_to_pay(bidder: ParticipantRegistered, needed: Decimal, free: Decimal) -> None:
    _eligible(bidder)
    if needed:
        _require_credit(needed, free)


def _eligible(bidder: ParticipantRegistered) -> ParticipantRegistered:
    problem = f"{bidder.participant} is not eligible: it has no signed statement of ability to pay (19.9.4)"
    require(bidder.signed_statement, problem, "not_eligible")
    return bidder


def _require_credit(needed: Decimal, free: Decimal) -> None:
    if needed > free:
        problem = f"it needs {dollars(needed)} of credit, and only {dollars(max(free, ZERO))} is free (19.9.4)"
        raise Refused(problem, code="insufficient_credit")
