"""Correcting a bid or an offer (19.9.3). In a round that has cleared, it takes effect with the rerun."""

from collections.abc import Iterator
from decimal import Decimal

from domain.auctions.actions import BidTerms
from domain.auctions.admission import Admission
from domain.auctions.closing import entries_in_force
from domain.auctions.credit import credit_for, free_credit, require_bids_still_matched
from domain.auctions.events import BidCorrected, BidRejected, BidSubmitted, Order, TccOffered
from domain.auctions.offers import lots_to_sell
from domain.auctions.orders import Standing, standing, standings
from domain.auctions.state import Auction, Auctions, Credit
from domain.core.books import Books
from domain.core.errors import Refused, require
from domain.core.events import Event
from domain.core.money import ZERO
from domain.disputes.actions import CorrectBid
from domain.holdings.lots import net, take

CHANGES = {"bidder", "poi", "pow", "mw", "price", "start", "end"}


def correct_bid(action: CorrectBid, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    auction.require_not_final()
    cleared = auction.round(action.round).result is not None
    if not cleared:
        auction.open_round(action.round)
    old, changes = standing(books, action.auction, action.round, action.bid), action.model_fields_set & CHANGES
    accepted = old.status == "accepted"
    if action.void:
        require(not changes, "give either void or the corrected fields")
        require(accepted, f"{action.bid} is already {old.status}")
    require(action.void or changes or not accepted, f"{action.bid} stands as accepted: give what changes, or void")
    yield BidCorrected(
        auction=action.auction,
        round=action.round,
        bid=action.bid,
        participant=old.order.participant,
        credit_freed=ZERO if cleared else _credit_of(old),
        reason=action.reason,
    )
    if isinstance(old.order, TccOffered):
        require(changes <= {"mw", "price"}, "only the mw and price of an offer can be corrected")
        if not action.void:
            yield _offer(action, books, auction, old.order, cleared, keeps_lots=accepted)
        require_bids_still_matched(books, old.order)
    elif not action.void:
        yield _bid(action, books, auction, old, cleared)


def _bid(action: CorrectBid, books: Books, auction: Auction, old: Standing, cleared: bool) -> Order:
    kept = old.order.model_dump(include=CHANGES) | {"bidder": old.order.participant}
    bid = BidTerms(**kept | action.model_dump(include=CHANGES, exclude_none=True))
    credit_then = _credit_at_bidding(action, books, auction, old, bid) if cleared else None
    judged = Admission(books, action.auction, action.round).judge(bid, action.bid, credit_then)
    if isinstance(judged, BidRejected):
        raise Refused(f"as corrected, the bid would be rejected: {judged.reason}")
    return judged.model_copy(update={"after_clearing": cleared})


def _credit_at_bidding(action: CorrectBid, books: Books, auction: Auction, old: Standing, bid: BidTerms) -> Decimal:
    """The bidder's free credit with the round's bids in place of its purchases, and never less than the bid had."""
    credit, own = books[Credit], standings(books, action.auction, action.round).values()
    purchases = credit.by_round.get(action.auction, {}).get(action.round, {}).get(bid.bidder, ZERO)
    other_bids = sum((_credit_of(each) for each in own if each.order.participant == bid.bidder), ZERO)
    free = free_credit(books, bid.bidder) + purchases - other_bids
    order = old.order
    if old.status != "accepted" or not isinstance(order, BidSubmitted) or order.participant != bid.bidder:
        return free
    exempt = credit_for(min(order.self_offered_mw, bid.mw), bid.price, auction.opened.credit_floor_per_mw)
    return max(free, order.credit_used) + exempt


def _offer(
    action: CorrectBid, books: Books, auction: Auction, old: TccOffered, cleared: bool, keeps_lots: bool
) -> Order:
    plan, mw = auction.rounds[action.round].plan, action.mw or old.mw
    kept_mw = min(mw, old.mw) if keeps_lots else ZERO
    lots = take(old.lots, kept_mw, old.term, plan.hours)
    if mw > kept_mw:
        # The kept MW are still in the holder's hands, and so would be drawn twice, unless the round sold them.
        awards = (each.event for each in entries_in_force(books, auction, action.round))
        spoken_for = [*lots, *(lot for each in awards if each.tags().ref == action.bid for lot in each.movements)]
        path = old.poi, old.pow
        lots += lots_to_sell(books, auction, plan, old.participant, path, mw - kept_mw, old.term, less=spoken_for)
    price = old.price if action.price is None else action.price
    kind = type(old) if price is None else TccOffered
    return kind(**dict(old) | {"mw": mw, "price": price, "lots": tuple(net(lots)), "after_clearing": cleared})


def _credit_of(found: Standing) -> Decimal:
    return found.order.credit_used if found.status == "accepted" and isinstance(found.order, BidSubmitted) else ZERO
