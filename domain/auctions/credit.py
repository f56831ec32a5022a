"""How much credit a bid needs, and how much a participant has free (19.9.1.1, 19.9.4)."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.auctions.events import BidSubmitted, Order, TccOffered
from domain.auctions.state import Credit, Offers
from domain.core.api import ZERO, Books, require
from domain.participants.state import Participants


class CreditNeeded(NamedTuple):
    amount: Decimal
    self_offered_mw: Decimal


def free_credit(books: Books, participant: str) -> Decimal:
    """It is negative if the participant's limit has been lowered below what it has in use."""
    return books[Credit].free(books[Participants].named(participant), books.today)


def credit_for(mw: Decimal, price: Decimal, floor_per_mw: Decimal) -> Decimal:
    """A bid needs MW x its price, or x the auction's floor if that is more. So a negative bid offsets nothing."""
    return mw * (price if price > floor_per_mw else floor_per_mw)


def credit_beside_own_offers(
    bid: Order, offers: Sequence[TccOffered], earlier_bids: Iterable[BidSubmitted], floor_per_mw: Decimal
) -> CreditNeeded:
    """A bid for TCCs that its bidder is offering needs credit only for what it could pay while they stay unsold.

    Above its reserve price an offer sells, and its proceeds pay for the purchase. That narrows the exclusion of
    19.9.1.1, so that 19.9.5(iv) holds.
    """
    price = bid.price or ZERO
    same_path = (each for each in earlier_bids if _same_market(each, bid) and each.term.overlap(bid.term))
    already_matched_mw = sum((each.self_offered_mw for each in same_path), ZERO)
    amount = self_offered_mw = ZERO
    for offer in sorted((each for each in offers if _sells_before(each, bid)), key=_most_paid_unsold):
        unmatched_mw = max(ZERO, offer.mw - already_matched_mw)
        already_matched_mw -= offer.mw - unmatched_mw
        matched_mw = min(unmatched_mw, bid.mw - self_offered_mw)
        self_offered_mw += matched_mw
        amount += matched_mw * _most_paid_unsold(offer)
    return CreditNeeded(amount + credit_for(bid.mw - self_offered_mw, price, floor_per_mw), self_offered_mw)


def require_bids_still_matched(books: Books, withdrawn: Order) -> None:
    """An offer cannot be taken away from under a bid that needed less credit because of it."""
    register = books[Offers]
    offers = register.offers.get(withdrawn.participant, [])
    bids = [bid for bid in register.matched_bids if _same_market(bid, withdrawn)]
    for index, bid in enumerate(bids):
        needed = credit_beside_own_offers(bid, offers, bids[:index], floor_per_mw=ZERO)
        require(
            needed.self_offered_mw >= bid.self_offered_mw and needed.amount <= bid.credit_used,
            f"bid {bid.bid} needs less credit only because of this offer, so withdraw that bid first (19.9.1.1)",
            "wrong_state",
        )


def _same_market(one: Order, other: Order) -> bool:
    same_round = one.auction == other.auction and one.round == other.round
    return same_round and one.participant == other.participant and one.path == other.path


def _sells_before(offer: TccOffered, bid: Order) -> bool:
    """The offer is sure to sell at some price that the bid accepts. A reserve for another term gives no such surety."""
    if not _same_market(offer, bid):
        return False
    if offer.price is None:
        return offer.term.covers(bid.term)
    return offer.term == bid.term and offer.price < (bid.price or ZERO)


def _most_paid_unsold(offer: TccOffered) -> Decimal:
    return max(ZERO, offer.price or ZERO)
