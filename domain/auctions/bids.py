"""Bids to buy, and withdrawals."""

from collections.abc import Iterator

from domain.auctions.actions import Bid, WithdrawBid
from domain.auctions.admission import Admission
from domain.auctions.credit import require_bids_still_matched
from domain.auctions.events import BidRejected, BidSubmitted, BidWithdrawn, TccOffered
from domain.auctions.orders import new_bid_name, standing
from domain.auctions.state import Auctions
from domain.core.api import Books, Event, decides, require


@decides(Bid)
def submit_bid(action: Bid, books: Books) -> Iterator[Event]:
    require_hours_of_round(action, books)
    admission = books.cached_across((BidSubmitted, BidRejected), Admission, action.auction, action.round)
    name, closed = new_bid_name(books, action.auction, action.round, action.bid), admission.closed_because
    yield admission.rejected(action, name, closed) if closed else admission.judge(action, name)


def require_hours_of_round(action: Bid, books: Books) -> None:
    if action.hours:
        on_sale = books[Auctions].named(action.auction).round(action.round).plan.hours
        wanted, sold = (hours.replace("_", "-") for hours in (action.hours, on_sale))
        require(wanted == sold, f"the bid is for {wanted} hours, but round {action.round} sells {sold} hours")


@decides(WithdrawBid)
def withdraw_bid(action: WithdrawBid, books: Books) -> Iterator[Event]:
    books[Auctions].named(action.auction).open_round(action.round)
    found = standing(books, action.auction, action.round, action.bid, action.bidder)
    require(found.status == "accepted", f"{action.bid} is already {found.status}", "wrong_state")
    order = found.order
    yield BidWithdrawn.based_on(order, credit_freed=found.credit_used)
    if isinstance(order, TccOffered):
        require_bids_still_matched(books, order)
