"""Correcting a bid or an offer (19.9.3). In a round that has cleared, it takes effect with the rerun."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from domain.auctions.actions import BidTerms
from domain.auctions.admission import Admission
from domain.auctions.auction import Auction, Round
from domain.auctions.closing import entries_in_force
from domain.auctions.credit import credit_beside_own_offers, credit_for, free_credit, require_bids_still_matched
from domain.auctions.events import BidCorrected, BidRejected, BidSubmitted, Order, TccOffered, TccReleased
from domain.auctions.offers import lots_to_sell
from domain.auctions.orders import Standing, live_orders, require_on_sale, standing
from domain.auctions.selling import owned, unpledged
from domain.auctions.state import Auctions, Credit
from domain.core.action_dates import require_not_before_input
from domain.core.api import ZERO, Books, Event, Refused, Term, decides, require
from domain.core.remaking import place_of
from domain.disputes.actions import CorrectBid
from domain.holdings.lots import net, opposites, take
from domain.network.state import Points
from domain.participants.state import Participants
from domain.trading.state import Titles

CORRECTABLE_FIELDS = {"bidder", "poi", "pow", "mw", "price", "start", "end"}


@decides(CorrectBid)
def correct_bid(action: CorrectBid, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    auction.require_not_final()
    round = auction.round(action.round)
    if not round.result:
        auction.open_round(action.round)
    old = standing(books, action.auction, action.round, action.bid)
    require_not_before_input(books, books.record(old.position))
    _require_a_change(action, old)
    yield BidCorrected.based_on(old.order, reason=action.reason, credit_freed=ZERO if round.result else old.credit_used)
    if isinstance(old.order, TccOffered):
        if not action.void:
            kept_mw = old.order.mw if old.status == "accepted" else ZERO
            yield _corrected_offer(action, books, auction, old.order, kept_mw)
        require_bids_still_matched(books, old.order)
    elif not action.void:
        yield _corrected_bid(action, books, auction, old)


def orders_restated(books: Books, auction: Auction, round: Round, reason: str) -> Iterator[Event]:
    """The orders of a closed round tie up no credit and no MW. If it opens again, they must too."""
    live = live_orders(books, auction.name, round.plan.round)
    # Offers go first, because a bid for the same TCCs may need less credit.
    for old in sorted(live, key=lambda each: not isinstance(each.order, TccOffered)):
        order = old.order
        unchanged = CorrectBid(auction=order.auction, round=order.round, bid=order.bid, reason=reason)
        yield BidCorrected.based_on(order, reason=reason)
        try:
            if isinstance(order, TccOffered):
                yield _corrected_offer(unchanged, books, auction, order, kept_mw=_mw_still_free(books, order))
            else:
                yield _corrected_bid(unchanged, books, auction, old)
        except Refused as refusal:
            books.notes.append(f"dropped {order.bid} from round {order.round}: {refusal}")


def _mw_still_free(books: Books, offer: TccOffered) -> Decimal:
    """An offer keeps the TCCs that it had, if its holder is still free to sell all of those."""
    free = unpledged(books, owned(books, offer.participant, offer.path))
    return offer.mw if all(lot.mw > 0 for lot in net([*free, *opposites(offer.lots)])) else ZERO


def _require_a_change(action: CorrectBid, old: Standing) -> None:
    changes = action.model_fields_set & CORRECTABLE_FIELDS
    if action.void:
        require(not changes, "give either void or the corrected fields")
        require(old.status == "accepted", f"{action.bid} is already {old.status}", "wrong_state")
    elif old.status == "accepted":
        require(changes, f"{action.bid} stands as accepted: give what changes, or void")


def _corrected_bid(action: CorrectBid, books: Books, auction: Auction, old: Standing) -> Order:
    order = old.order
    bid = BidTerms(
        bidder=action.bidder or order.participant,
        poi=action.poi or order.poi,
        pow=action.pow or order.pow,
        mw=action.mw or order.mw,
        price=(order.price or ZERO) if action.price is None else action.price,
        start=action.start or order.start,
        end=action.end or order.end,
    )
    has_cleared = auction.rounds[action.round].result is not None
    credit = _credit_at_bidding(books, auction, old, bid) if has_cleared else None
    judged = Admission(books, action.auction, action.round).judge(bid, action.bid, credit)
    if isinstance(judged, BidRejected):
        way_on = "give correct_bid other terms or `void`, or mend the bidder's registration with register_participant"
        raise Refused(f"as corrected, the bid would be rejected: {judged.reason}; {way_on}", code="not_eligible")
    return judged.model_copy(update={"after_clearing": has_cleared})


def _credit_at_bidding(books: Books, auction: Auction, old: Standing, bid: BidTerms) -> Decimal:
    """Give the free credit with the round's bids in place of its purchases, and never less than the bid had."""
    order = old.order
    purchases = books[Credit].in_round(auction.name, order.round, bid.bidder)
    orders = live_orders(books, auction.name, order.round)
    other_bids = sum((each.credit_used for each in orders if each.order.participant == bid.bidder), ZERO)
    free = (
        free_credit(books, bid.bidder)
        + purchases
        - other_bids
        + _elected_since(books, auction.rounds[order.round], bid.bidder)
    )
    if old.status == "accepted" and isinstance(order, BidSubmitted) and order.participant == bid.bidder:
        free = max(free, order.credit_used)
    return free + _credit_waived(books, auction, order, bid, orders)


def _elected_since(books: Books, round: Round, buyer: str) -> Decimal:
    """An election that came after the round gives way to it, and is decided again on the credit that is left."""
    elections = books[Titles].elections.get(buyer, {})
    ahead = (each for each in books[Credit].purchases_ahead(buyer, books.today) if each.position in elections)
    return sum(
        (each.amount for each in ahead if place_of(books.record(each.position)) > (round.first_result or 0)), ZERO
    )


def _credit_waived(books: Books, auction: Auction, old: Order, bid: BidTerms, orders: Sequence[Standing]) -> Decimal:
    """The round's offers are no longer open, but the bid still needs less credit for the TCCs that it was offering."""
    if not isinstance(old, BidSubmitted) or not old.self_offered_mw or old.participant != bid.bidder:
        return ZERO
    if books[Points].path(bid.poi, bid.pow) != old.path:
        return ZERO
    offers = [each.order for each in orders if isinstance(each.order, TccOffered)]
    other_bids = [each.order for each in orders if isinstance(each.order, BidSubmitted)]
    corrected = old.model_copy(update={"mw": bid.mw, "price": bid.price, "start": bid.start, "end": bid.end})
    floor = auction.opened.credit_floor_per_mw
    return credit_for(bid.mw, bid.price, floor) - credit_beside_own_offers(corrected, offers, other_bids, floor).amount


def _corrected_offer(action: CorrectBid, books: Books, auction: Auction, old: TccOffered, kept_mw: Decimal) -> Order:
    """Up to `kept_mw` stay on their lots, unless the holder, the path or the term changes. Others are drawn afresh."""
    round = auction.rounds[action.round]
    holder = books[Participants].named(action.bidder or old.participant).participant
    old_path = books[Points].current_path(*old.path)
    path = books[Points].path(action.poi or old.poi, action.pow or old.pow) if action.poi or action.pow else old_path
    term = Term(action.start or old.start, action.end or old.end)
    if (holder, path, term) != (old.participant, old_path, old.term):
        require_on_sale(books, auction, round, path, term)
        kept_mw = ZERO
    mw = action.mw or old.mw
    lots = take(old.lots, min(mw, kept_mw), term, round.plan.hours)
    if mw > kept_mw:
        # The kept MW are still in the holder's hands, and so would be drawn twice, unless the round sold them.
        entries = [each.event for each in entries_in_force(books, auction, action.round)]
        moved = (lot for each in entries if each.tags().ref == old.bid for lot in each.movements)
        sold = [lot for lot in moved if (lot.owner, books[Points].current_path(*lot.path)) == (holder, path)]
        lots += lots_to_sell(books, auction, round.plan, holder, path, mw - kept_mw, term, less=[*lots, *sold])
    price = old.price if action.price is None else action.price
    kind = TccReleased if price is None else TccOffered
    return kind.based_on(
        old,
        participant=holder,
        poi=path[0],
        pow=path[1],
        start=term.start,
        end=term.end,
        mw=mw,
        price=price,
        lots=tuple(net(lots)),
        after_clearing=round.result is not None,
        reason=None,
    )
