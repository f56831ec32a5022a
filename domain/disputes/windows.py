"""The period in which an award may be disputed (19.9.6)."""

from datetime import datetime
from typing import NamedTuple

from domain.auctions.state import Auction
from domain.core.books import Books
from domain.core.errors import Refused, require
from domain.disputes.state import Disputes


class DisputeWindow(NamedTuple):
    opens: datetime
    until: datetime
    """The last moment at which a dispute may open."""
    final: bool


def require_no_open_dispute(books: Books, *, auction: str | None = None, tcc: str | None = None) -> None:
    still_open = [
        name
        for name, each in books[Disputes].by_name.items()
        if not each.resolved and (each.opened.auction, each.opened.tcc) == (auction, tcc)
    ]
    require(not still_open, f"{auction or tcc} cannot be final while dispute {', '.join(still_open)} is open (19.9.6)")


def auction_window(auction: Auction) -> DisputeWindow:
    if auction.closed_at is None or auction.disputes_until is None:
        raise Refused(f"auction {auction.name} has not closed, so its dispute period has not begun (19.9.6)")
    return DisputeWindow(auction.closed_at, auction.disputes_until, auction.final)
