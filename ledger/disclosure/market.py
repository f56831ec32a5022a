"""The facts that decide who sees an event: whom it names, and how far the market has come."""

from datetime import date, datetime
from functools import cached_property

from msgspec import Struct, json

from domain.auctions.events import AuctionReopened, BidCorrected, BidWithdrawn, Order
from domain.auctions.orders import standings
from domain.auctions.state import Auctions
from domain.core.books import Books
from ledger.format.parts import Stored
from projections.reports.postings import first_day_posted


class Names(Struct, gc=False):
    """The fields of an event that decide who sees it."""

    auction: str | None = None
    round: str | None = None
    bid: str | None = None
    price: object = None
    participant: str | None = None
    counterparty: str | None = None
    seller: str | None = None
    buyer: str | None = None

    def parties(self) -> tuple[str | None, ...]:
        return self.participant, self.counterparty, self.seller, self.buyer


names_in = json.Decoder(Names).decode


class Market:
    """What the policy needs to know of the market today."""

    def __init__(self, books: Books) -> None:
        self._books = books
        self._due: dict[tuple[str | None, str], bool] = {}

    def has_closed(self, auction: str | None) -> bool:
        found = self._books[Auctions].by_name.get(auction or "")
        # What was posted at a close stays posted, even if the close is reversed.
        return bool(found and (found.closed_at or self._books.latest(AuctionReopened, auction=auction)))

    def bidder_of(self, names: Names, bid: str | None) -> str | None:
        order = self._books.latest(Order, auction=names.auction, round=names.round, ref=bid)
        return order.event.participant if order else None

    def has_posted(self, order: Stored, names: Names) -> bool:
        """Exactly the orders of `posted-bids` and `posted-offers`: those that have a price, stand, and are due."""
        submitted_at = order.at
        if names.price is None:
            return False
        if last := self._last_withdrawals.get((names.auction, names.round, names.bid)):
            position, was_corrected = last
            if order.position < position:
                return False
            if was_corrected and names.auction and names.round and names.bid:
                standing = standings(self._books, names.auction, names.round, names.bid)[names.bid]
                submitted_at = standing.submitted_at.isoformat()
        return self._is_due(names.auction, submitted_at)

    def _is_due(self, auction: str | None, submitted_at: str) -> bool:
        key = auction, submitted_at.partition("T")[0]
        if key not in self._due:
            found = self._books[Auctions].by_name.get(auction or "")
            first_day = first_day_posted(found, datetime.fromisoformat(submitted_at)) if found else date.max
            self._due[key] = first_day <= self._books.today
        return self._due[key]

    @cached_property
    def _last_withdrawals(self) -> dict[tuple[str | None, ...], tuple[int, bool]]:
        return {
            (event.auction, event.round, event.bid): (position, isinstance(event, BidCorrected))
            for position, _, event, *_ in self._books.records(BidWithdrawn)
        }
