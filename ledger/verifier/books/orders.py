"""The bids and offers of each round, and the MW and credit that they tie up."""

from collections import defaultdict

from ledger.verifier.books.auctions import RESULTS
from ledger.verifier.books.points import Points
from ledger.verifier.events import Event, Part
from ledger.verifier.lots import Lot
from ledger.verifier.state import Book, State

OFFERS = ("TccOffered", "TccReleased")
WITHDRAWALS = ("BidWithdrawn", "BidCorrected")


class RoundOrders:
    def __init__(self) -> None:
        self.named: dict[str, Event] = {}
        """The latest statement of every order, by its name, even if it was rejected or withdrawn."""
        self.live: dict[str, Event] = {}
        self.ended_at = 0
        """The position at which the round last cleared or was called off, and so freed its orders' credit."""
        self.cleared: dict[str, Event] = {}
        """Those that were live when the round last cleared."""
        self.on_offer: dict[str, Event] = {}
        """The live offers, until the round clears."""
        self.matched_bids: dict[str, Event] = {}
        """The live bids for MW that their own bidder offers, until the round clears."""


class Orders(Book):
    follows = ("BidSubmitted", "BidRejected", *OFFERS, *WITHDRAWALS, *RESULTS, "StageTwoEnded", "AuctionFinalized")
    serves_with_gaps = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._by_auction: defaultdict[str, defaultdict[str, RoundOrders]] = defaultdict(
            lambda: defaultdict(RoundOrders)
        )

    def see(self, event: Event) -> None:
        if event.type == "AuctionFinalized":
            self._by_auction.pop(event.auction, None)
        elif event.type in RESULTS or event.type == "StageTwoEnded":
            for name in rounds_ended_by(event):
                orders = self._by_auction[event.auction][name]
                orders.on_offer, orders.matched_bids, orders.ended_at = {}, {}, event.position
                if event.type == "RoundCleared":
                    orders.cleared = dict(orders.live)
        elif event.type in WITHDRAWALS:
            orders = self.of(event)
            for standing in (orders.live, orders.on_offer, orders.matched_bids):
                standing.pop(event.bid, None)
        else:
            self._enter(event, self.of(event))

    def _enter(self, order: Event, orders: RoundOrders) -> None:
        orders.named[order.bid] = order
        if order.type == "BidRejected":
            return
        orders.live[order.bid] = order
        if order.type in OFFERS and not order.after_clearing:
            orders.on_offer[order.bid] = order
        elif order.self_offered_mw and not order.after_clearing:
            orders.matched_bids[order.bid] = order

    def of(self, event: Part) -> RoundOrders:
        """Those of the round that the event names, as far as they are open to the reader."""
        return self._by_auction[event.auction][event.round]

    def awarded(self, award: Event) -> Event | None:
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


def rounds_ended_by(event: Event) -> tuple[str, ...]:
    return tuple(event.rounds) if event.type == "StageTwoEnded" else (event.round,)
