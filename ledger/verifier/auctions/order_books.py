"""The bids and offers of each round, and the MW and credit that they tie up."""

from collections import defaultdict
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from ledger.format import events
from ledger.verifier.auctions.books import InRound
from ledger.verifier.core.quantities import ZERO, Lot
from ledger.verifier.core.state import Book
from ledger.verifier.network.points import Points


class RoundOrders(Struct):
    named: dict[str, events.Order] = {}
    """The latest statement of every order, by its name, even if it was rejected or withdrawn."""
    first_stated: dict[str, events.Order] = {}
    """The first statement of each order that has had several."""
    live: dict[str, events.Order] = {}
    ended_at: int = 0
    """The position at which the round last cleared or was called off, and so freed its orders' credit."""
    cleared: dict[str, events.Order] = {}
    """Those that were live when the round last cleared."""
    on_offer: dict[str, events.Offer] = {}
    """The live offers, until the round clears."""
    matched_bids: dict[str, events.BidSubmitted] = {}
    """The live bids for MW that their own bidder offers, until the round clears."""


class Orders(Book):
    in_evidence = "with_gaps"
    _by_auction: defaultdict[str, defaultdict[str, RoundOrders]] = defaultdict(lambda: defaultdict(RoundOrders))

    def see(
        self,
        event: events.Order | events.RoundResult | events.Withdrawal | events.AuctionFinalized | events.StageTwoEnded,
    ) -> None:
        if isinstance(event, events.AuctionFinalized):
            self._by_auction.pop(event.auction, None)
        elif isinstance(event, events.RoundResult | events.StageTwoEnded):
            for name in rounds_ended_by(event):
                orders = self._by_auction[event.auction][name]
                orders.on_offer, orders.matched_bids, orders.ended_at = {}, {}, event.position
                if isinstance(event, events.RoundCleared):
                    orders.cleared = dict(orders.live)
        elif isinstance(event, events.Withdrawal):
            orders = self.of(event)
            for standing in (orders.live, orders.on_offer, orders.matched_bids):
                standing.pop(event.bid, None)
        else:
            self._enter(event, self.of(event))

    def _enter(self, order: events.Order, orders: RoundOrders) -> None:
        if order.bid in orders.named:
            orders.first_stated.setdefault(order.bid, orders.named[order.bid])
        orders.named[order.bid] = order
        if isinstance(order, events.BidRejected):
            return
        orders.live[order.bid] = order
        if isinstance(order, events.Offer) and not order.after_clearing:
            orders.on_offer[order.bid] = order
        elif isinstance(order, events.BidSubmitted) and order.self_offered_mw and not order.after_clearing:
            orders.matched_bids[order.bid] = order

    def of(self, event: InRound) -> RoundOrders:
        """Those of the round that the event names, as far as they are open to the reader."""
        return self.of_round(event.auction, event.round)

    def of_round(self, auction: str, round: str) -> RoundOrders:
        return self._by_auction[auction][round]

    def awarded(self, award: events.TccAwarded) -> events.Order | None:
        """The order that an award answers, if its round was cleared here."""
        order = self.of(award).cleared.get(award.bid)
        if order is None:
            self.require_whole(award.participant)
        return order

    def on_offer(self, owner: str | None = None) -> list[Lot]:
        """The MW that are pledged to rounds that have not cleared."""
        self.require_whole(owner)
        rounds = (orders for auction in self._by_auction.values() for orders in auction.values())
        offers = (offer for orders in rounds for offer in orders.on_offer.values())
        points = self.state[Points]
        return [points.lot(lot) for offer in offers if owner in (None, offer.participant) for lot in offer.lots]


def side_of(order: events.Order) -> Literal["buy", "sell"]:
    return "sell" if isinstance(order, events.Offer) else "buy"


def credit_of(order: events.Order) -> Decimal:
    return order.credit_used if isinstance(order, events.BidSubmitted) else ZERO


def rounds_ended_by(event: events.RoundResult | events.RoundsReopened | events.StageTwoEnded) -> tuple[str, ...]:
    return (event.round,) if isinstance(event, events.RoundResult) else event.rounds
